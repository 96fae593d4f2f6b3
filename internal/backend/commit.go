package backend

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/producer"
)

// Request is a file to commit.
type Request struct {
	Model string
	// Path is the file on this machine. With Deleted there is none, and the
	// commit removes all of the model's objects.
	Path    string
	Deleted bool
	// Commit, if set, makes the request idempotent: a commit that was applied is
	// not submitted again, nor one that was rejected unless Retry is set.
	Commit string
	Retry  bool
	model.Origin
	// Coverage is widened to what the model's policy needs, where that can be learnt.
	Coverage     model.Coverage
	AllowRemoval bool
	NoWait       bool
	// Timeout, if set, bounds each wait for the log and the verdict, not the reading.
	Timeout  time.Duration
	Progress func(done, total int64)
}

// Receipt is what became of a Request.
type Receipt struct {
	Commit  string
	Outcome Outcome
	// Repeated says that the commit had already ended, and nothing was submitted.
	Repeated bool
	// Reading is nil unless the file was read. Unreadable is why it could not be.
	Reading    *producer.Reading
	Unreadable error
}

// CommitFile commits a file: as a delta where the backend knows the model's
// head, else as a snapshot. A file that cannot be understood is a rejected
// commit, not an error. With ErrNoVerdict the receipt lacks only its outcome.
func CommitFile(ctx context.Context, b Backend, request Request) (*Receipt, error) {
	c := &committer{Backend: b, Request: request}
	c.receipt.Commit = cmp.Or(request.Commit, producer.NewCommitID())
	if request.Commit != "" {
		earlier, err := b.Outcome(ctx, request.Model, request.Commit)
		if err != nil {
			return nil, err
		}
		if earlier != nil && (earlier.Applied() || (!request.Retry && earlier.Final())) {
			return repeat(ctx, b, request.Model, earlier)
		}
		// Parts that an interrupted try left behind must not mix with these.
		c.attempt, c.untried = time.Now().UnixMicro(), earlier == nil
	}
	if request.Deleted {
		c.AllowRemoval = true
		return &c.receipt, c.remove(ctx)
	}
	baseline, err := b.Baseline(ctx, request.Model)
	if err != nil {
		return nil, err
	}
	if err := c.commit(ctx, baseline); err != nil {
		return &c.receipt, err
	}
	// The verdict may be the first that the publisher hears of the policy.
	if outcome := c.receipt.Outcome; outcome.Applied() && len(outcome.Last().Unchecked) > 0 {
		if wanted := outcome.Last().Wanted; wanted != nil && !c.Coverage.Union(*wanted).Equal(c.Coverage) {
			c.receipt.Commit += coveredSuffix
			return &c.receipt, c.commit(ctx, producer.Baseline{Wanted: wanted})
		}
	}
	return &c.receipt, nil
}

// coveredSuffix names the commit that follows one with what the policy needed beyond it.
const coveredSuffix = "+covered"

// repeat returns what the first run of a request did.
func repeat(ctx context.Context, b Backend, modelName string, earlier Outcome) (*Receipt, error) {
	if earlier.Applied() && len(earlier.Last().Unchecked) > 0 {
		covered, err := b.Outcome(ctx, modelName, earlier.Last().Commit+coveredSuffix)
		if err != nil {
			return nil, err
		}
		if covered != nil {
			earlier = covered
		}
	}
	return &Receipt{Commit: earlier.Last().Commit, Outcome: earlier, Repeated: true}, nil
}

// Final reports whether the commit was applied, or would be rejected again.
func (o Outcome) Final() bool {
	return o.Last().Code != model.CodeStaleBase && o.Last().Code != model.CodeIncomplete
}

type committer struct {
	Backend
	Request
	attempt int64
	// untried says that no attempt at a commit that was given its ID has ended.
	untried bool
	receipt Receipt
}

func (c *committer) commit(ctx context.Context, baseline producer.Baseline) (err error) {
	c.Coverage = model.Coverage{Scope: model.ScopeThermal}.Union(c.Coverage)
	if baseline.Wanted != nil {
		c.Coverage = c.Coverage.Union(*baseline.Wanted)
	}
	if c.receipt.Reading, err = producer.Read(ctx, c.Path, c.Coverage, c.Progress); err == nil {
		err = c.publish(ctx, c.receipt.Reading.Data, baseline)
	}
	if data, unreadable := producer.Unreadable(err); unreadable {
		if c.receipt.Unreadable = err; c.untried {
			c.attempt = 0 // so that tries which wait in the log together give one rejection
		}
		return c.submit(ctx, model.TypeModelUnreadable, data)
	}
	return err
}

func (c *committer) publish(ctx context.Context, snapshot model.ChangeData, baseline producer.Baseline) error {
	if c.NoWait {
		// Nobody would hear that the base was stale.
		return c.submit(ctx, model.TypeModelChanged, snapshot)
	}
	narrowed := producer.Narrow(snapshot, baseline)
	err := c.submit(ctx, model.TypeModelChanged, narrowed)
	unanswered := narrowed.Base != "" && errors.Is(err, ErrNoVerdict)
	if !unanswered && (err != nil || c.receipt.Outcome.Last().Code != model.CodeStaleBase) {
		return err
	}
	// The snapshot applies in place of a stale delta, and is otherwise a duplicate.
	c.attempt, c.NoWait = max(c.attempt, 1)+1, unanswered
	return cmp.Or(c.submit(ctx, model.TypeModelChanged, snapshot), err)
}

// remove is an empty snapshot of everything. It has no objects, so any schema serves.
func (c *committer) remove(ctx context.Context) error {
	return c.submit(ctx, model.TypeModelChanged, model.ChangeData{
		Part: 1, Parts: 1, Mode: model.Snapshot, Schema: "IFC4", Coverage: &model.Coverage{Scope: model.ScopeAll},
	})
}

func (c *committer) submit(ctx context.Context, eventType string, data model.ChangeData) (err error) {
	data.Commit, data.Attempt, data.Origin = c.receipt.Commit, c.attempt, c.Origin
	data.AllowRemoval = c.AllowRemoval && eventType == model.TypeModelChanged
	if c.Timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, c.Timeout)
		defer cancel()
	}
	c.receipt.Outcome, err = c.Submit(ctx, producer.NewChange(eventType, c.Model, data), !c.NoWait)
	return err
}
