// Package backend is how commands, hooks and the API talk to the validator,
// wherever it runs.
package backend

import (
	"context"
	"errors"

	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/producer"
)

// Backend takes commits and gives results. It is safe for concurrent use.
type Backend interface {
	// Submit publishes a whole commit. With wait it returns the commit's results,
	// or ErrNoVerdict if ctx ends first. The attempt must be a new one: one that
	// has already ended gets no second verdict.
	Submit(ctx context.Context, change *model.Change, wait bool) (Outcome, error)
	// Outcome returns the results of a commit's last attempt that has ended, or nil.
	Outcome(ctx context.Context, modelName, commit string) (Outcome, error)
	// Baseline returns what can be learnt of a model's head, which may be nothing.
	Baseline(ctx context.Context, modelName string) (producer.Baseline, error)
	// Results calls visit for each of a model's results, once and in order. With
	// follow it goes on until ctx ends. An empty name stands for all models.
	Results(ctx context.Context, modelName string, follow bool, visit func(model.Recorded) error) error
}

// ErrNoVerdict says that a commit is in the log but its verdict did not come in time.
var ErrNoVerdict = errors.New("the commit is in the log and will be checked, but no verdict came in time: is heatcheck serve running on these topics?")

// Outcome is one commit's results, ending with its verdict or rejection. It is
// nil where nobody waited for them.
type Outcome []model.Recorded

// Last returns the verdict or the rejection.
func (o Outcome) Last() *model.ResultData { return &o[len(o)-1].Data }

// Applied reports whether the commit was checked, be the verdict good or bad.
func (o Outcome) Applied() bool { return len(o) > 0 && o.Last().Verdict != nil }

// Results returns the results without their bytes.
func (o Outcome) Results() []*model.Result {
	results := make([]*model.Result, len(o))
	for i, r := range o {
		results[i] = r.Result
	}
	return results
}
