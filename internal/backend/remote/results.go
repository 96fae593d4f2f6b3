package remote

import (
	"context"
	"fmt"
	"net/url"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/heatcheck/heatcheck/internal/sequence"
	"github.com/heatcheck/heatcheck/model"
)

const pageSize = 5000

// events is a page of results, byte for byte.
type events struct {
	Items []jsontext.Value `json:"items"`
	Last  int64            `json:"last"`
	More  bool             `json:"more"`
}

func (e *events) each(visit func(model.Recorded) error) error {
	for _, value := range e.Items {
		result, err := model.DecodeResult(value)
		if err != nil {
			return fmt.Errorf("read the server's results: %w", err)
		}
		if err := visit(model.Recorded{Result: result, Value: value}); err != nil {
			return err
		}
	}
	return nil
}

func resultsPath(modelName string, after int64) string {
	return fmt.Sprintf("%s/results?limit=%d&after=%d", modelPath(modelName), pageSize, after)
}

// reading is one pass over the results. It checks their links as a reader of the topic does.
type reading struct {
	*Backend
	visit     func(model.Recorded) error
	positions map[string]*sequence.Position
	// following is set once the server has answered, and its outages are then waited out.
	following bool
	version   int64
}

func (b *Backend) Results(ctx context.Context, modelName string, follow bool, visit func(model.Recorded) error) error {
	r := &reading{Backend: b, visit: visit, positions: map[string]*sequence.Position{}}
	for wait := ""; ; wait = "&wait=" + pollTime {
		began, before := time.Now(), r.version
		var err error
		if modelName == "" {
			err = r.all(ctx, wait)
		} else {
			err = r.one(ctx, modelName, wait)
			r.version = r.position(modelName).Seq
		}
		if err != nil || !follow {
			return err
		}
		// A server that is stopping does not wait.
		if r.following && r.version == before && !sleep(ctx, pause-time.Since(began)) {
			return ctx.Err()
		}
		r.following = true
	}
}

func (r *reading) get(ctx context.Context, path string, into any) error {
	if r.following {
		return r.persist(ctx, path, into)
	}
	return r.do(ctx, path, nil, into)
}

func (r *reading) position(modelName string) *sequence.Position {
	if r.positions[modelName] == nil {
		r.positions[modelName] = &sequence.Position{}
	}
	return r.positions[modelName]
}

func (r *reading) one(ctx context.Context, modelName, wait string) error {
	position := r.position(modelName)
	for more := true; more; {
		var page events
		if err := r.get(ctx, resultsPath(modelName, position.Seq)+wait, &page); absent(err) {
			return nil
		} else if err != nil {
			return err
		}
		if err := page.each(func(result model.Recorded) error {
			if fresh, err := position.Advance(result); !fresh {
				return err
			}
			return r.visit(result)
		}); err != nil {
			return err
		}
		more = page.More
	}
	return nil
}

func (r *reading) all(ctx context.Context, wait string) error {
	list := fmt.Sprintf("/models?limit=%d", pageSize)
	for path, first := fmt.Sprintf("%s&version=%d%s", list, r.version, wait), true; ; first = false {
		var page struct {
			Items []struct {
				Name string `json:"name"`
				Seq  int64  `json:"seq"`
			} `json:"items"`
			Next    string `json:"next"`
			Version int64  `json:"version"`
		}
		if err := r.get(ctx, path, &page); err != nil {
			return err
		}
		if first {
			r.version = page.Version
		}
		for _, m := range page.Items {
			if m.Seq <= r.position(m.Name).Seq {
				continue
			}
			if err := r.one(ctx, m.Name, ""); err != nil {
				return err
			}
		}
		if page.Next == "" {
			return nil
		}
		path = list + "&after=" + url.QueryEscape(page.Next)
	}
}
