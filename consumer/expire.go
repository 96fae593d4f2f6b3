package consumer

import (
	"cmp"
	"context"
	"time"

	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/producer"
)

const defaultCommitTimeout = 10 * time.Minute

// expirer is the only place where a clock decides anything, and it does so by
// appending an event, so that a replay agrees.
type expirer struct {
	v         *Validator
	partition int
	// sent spares the log a repeat while the validator has not come to the event.
	sent map[store.Overdue]bool
}

func (e *expirer) expire(ctx context.Context) error {
	overdue, err := e.v.DB.Overdue(ctx, e.partition, time.Now(), cmp.Or(e.v.CommitTimeout, defaultCommitTimeout))
	if err != nil {
		return err
	}
	sent := make(map[store.Overdue]bool, len(overdue))
	for _, o := range overdue {
		if !e.sent[o] {
			if err := producer.Publish(ctx, e.v.Log, expiry(o)); err != nil {
				return err
			}
		}
		sent[o] = true
	}
	e.sent = sent
	return nil
}

func expiry(o store.Overdue) *model.Change {
	if o.Waiver != "" {
		return producer.NewChange(model.TypeWaiverExpired, o.Model, model.ChangeData{Waiver: o.Waiver})
	}
	change := producer.NewChange(model.TypeCommitExpired, o.Model, model.ChangeData{Commit: o.Commit, Attempt: o.Number})
	change.ID += "/expired"
	return change
}
