package audit

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/heatcheck/heatcheck/internal/cloudevent"
	"github.com/heatcheck/heatcheck/internal/sequence"
	"github.com/heatcheck/heatcheck/model"
)

const maxStrays = 20

// recorded hands out each model's results commit by commit, verifying the
// chain as it reads. Results come in the order of their changes, so it seldom
// holds more than one commit.
type recorded struct {
	source source
	only   string
	// more, if set, waits for the source to grow and reports whether it has.
	more func() (bool, error)

	filter sequence.Filter
	queues map[string][]placed
	// broken holds where a model's chain ends; what came before stays queued.
	broken map[string]Difference
	// strays are records that are no result at all.
	strays   []Difference
	verified int
}

type placed struct {
	model.Recorded
	offset int64
}

// peek returns a model's next commit, which lacks its end if the record does.
func (r *recorded) peek(ctx context.Context, name string) ([]placed, error) {
	for checked := 0; ; {
		queue := r.queues[name]
		if at := slices.IndexFunc(queue[checked:], func(p placed) bool { return p.EndsCommit() }); at >= 0 {
			return queue[:checked+at+1], nil
		}
		checked = len(queue)
		if _, broken := r.broken[name]; broken {
			return queue, nil
		}
		if err := r.read(ctx); errors.Is(err, io.EOF) {
			return queue, nil
		} else if err != nil {
			return nil, err
		}
	}
}

// await is peek for a commit that is known to be due.
func (r *recorded) await(ctx context.Context, name string) ([]placed, error) {
	for {
		commit, err := r.peek(ctx, name)
		if _, broken := r.broken[name]; err != nil || broken || whole(commit) || r.more == nil {
			return commit, err
		}
		if grown, err := r.more(); !grown {
			return commit, err
		}
	}
}

func whole(commit []placed) bool { return len(commit) > 0 && commit[len(commit)-1].EndsCommit() }

func (r *recorded) take(name string, n int) {
	clear(r.queues[name][:n])
	r.queues[name] = r.queues[name][n:]
}

func (r *recorded) read(ctx context.Context) error {
	record, err := r.source.next(ctx)
	if err != nil {
		return err
	}
	result, invalid := cloudevent.Result(record)
	if invalid != nil {
		if len(r.strays) < maxStrays {
			r.strays = append(r.strays, Difference{Problem: fmt.Sprintf("%s is no result event: %v", r.source.where(record.Offset), invalid)})
		}
		return nil
	}
	if _, broken := r.broken[result.Subject]; broken || (r.only != "" && result.Subject != r.only) {
		return nil
	}
	fresh, err := r.filter.Admit(result)
	if fault := new(sequence.Break); errors.As(err, &fault) {
		r.broken[fault.Model] = Difference{Model: fault.Model, Seq: fault.Seq, Problem: fault.Problem + ", at " + r.source.where(record.Offset)}
	} else if fresh {
		r.queues[result.Subject] = append(r.queues[result.Subject], placed{result, record.Offset})
		r.verified++
	}
	return nil
}

func (r *recorded) readAll(ctx context.Context) error {
	for {
		if err := r.read(ctx); errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
	}
}

func unplaced(commit []placed) []model.Recorded {
	results := make([]model.Recorded, len(commit))
	for i, p := range commit {
		results[i] = p.Recorded
	}
	return results
}
