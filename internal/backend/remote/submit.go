package remote

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/heatcheck/heatcheck/internal/backend"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
	"github.com/heatcheck/heatcheck/producer"
)

// A commit's parts go in requests of at most this size, which is nginx's default limit.
const postBytes = 1 << 20

func (b *Backend) Submit(ctx context.Context, change *model.Change, wait bool) (backend.Outcome, error) {
	values, err := producer.Encode(change)
	if err != nil {
		return nil, err
	}
	for len(values) > 0 {
		var body []byte
		var sent int
		for ; sent < len(values) && (sent == 0 || len(body)+len(values[sent]) < postBytes); sent++ {
			body = append(append(body, values[sent]...), '\n')
		}
		var answer struct {
			Accepted int `json:"accepted"`
		}
		if err := b.do(ctx, "/events", body, &answer); err != nil {
			return nil, err
		} else if answer.Accepted != sent {
			return nil, b.stranger()
		}
		values = values[sent:]
	}
	if !wait {
		return nil, nil
	}
	outcome, err := b.await(ctx, change)
	if err != nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return nil, backend.ErrNoVerdict
	}
	return outcome, err
}

// commit is as much of the API's answer as leads to a commit's results.
type commit struct {
	Seq     int64  `json:"seq"`
	Results events `json:"results"`
}

func commitPath(modelName, id string) string {
	return fmt.Sprintf("%s/commits/%s?limit=%d", modelPath(modelName), segment(id), pageSize)
}

func (b *Backend) await(ctx context.Context, change *model.Change) (backend.Outcome, error) {
	attempt := pipeline.AttemptOf(change.Data.Commit, change.Data.Attempt)
	path := fmt.Sprintf("%s&attempt=%d&wait=%s", commitPath(change.Subject, attempt.Commit), attempt.Number, pollTime)
	for {
		var c commit
		began := time.Now()
		if err := b.persist(ctx, path, &c); err == nil {
			return b.outcome(ctx, change.Subject, c)
		} else if !absent(err) {
			return nil, err
		}
		// A server that is stopping does not wait.
		if !sleep(ctx, pause-time.Since(began)) {
			return nil, ctx.Err()
		}
	}
}

func (b *Backend) Outcome(ctx context.Context, modelName, id string) (backend.Outcome, error) {
	var c commit
	if err := b.do(ctx, commitPath(modelName, id), nil, &c); absent(err) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return b.outcome(ctx, modelName, c)
}

func (b *Backend) outcome(ctx context.Context, modelName string, c commit) (outcome backend.Outcome, err error) {
	for page := c.Results; ; {
		if err := page.each(func(r model.Recorded) error {
			outcome = append(outcome, r)
			return nil
		}); err != nil {
			return nil, err
		}
		if !page.More {
			break
		}
		path := fmt.Sprintf("%s&through=%d", resultsPath(modelName, page.Last), c.Seq)
		page = events{}
		if err := b.persist(ctx, path, &page); err != nil {
			return nil, err
		}
	}
	if len(outcome) == 0 || !outcome[len(outcome)-1].EndsCommit() {
		return nil, b.stranger()
	}
	return outcome, nil
}
