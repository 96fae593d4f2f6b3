// Package consumer reads the topics: it runs the validator on the changes, and
// the deliveries on the results.
package consumer

import (
	"context"
	"errors"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/sync/errgroup"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/retry"
	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/producer"
)

// validatorGroup is the validators' consumer group, without the topic prefix.
const validatorGroup = "validator"

const (
	// drainTime is how long work in hand may go on after a stop or a rebalance.
	drainTime = 20 * time.Second
	// choreInterval paces the looks at the clock and at the outbox.
	choreInterval = time.Second
)

// Validator applies change events to the database and publishes their results.
// Any number may share a log and a database: each record takes effect once.
type Validator struct {
	Log    eventlog.Log
	DB     *store.DB
	Logger zerolog.Logger
	// CommitTimeout is how long an unfinished commit may go without a new part.
	// The default is ten minutes.
	CommitTimeout time.Duration
	// OnCommit, if set, is called from any goroutine once a commit's last result
	// is stored, with the time at which the log took its last record.
	OnCommit func(last *model.Result, appended time.Time)
}

// Run validates the partitions that the group gives it until ctx ends, and then
// finishes the work in hand. It waits out outages. It returns an error only
// where going on would be wrong, and that error says what to do.
func (v *Validator) Run(ctx context.Context) error {
	return v.Log.Consume(ctx, validatorGroup, eventlog.Changes, v.own)
}

// Drain validates what a partition holds now, ends what is overdue there and
// publishes the results, without joining the group. It does not wait out outages.
func (v *Validator) Drain(ctx context.Context, partition int) error {
	if err := (&expirer{v: v, partition: partition}).expire(ctx); err != nil {
		return err
	}
	ends, err := v.Log.Ends(ctx, eventlog.Changes)
	if err != nil {
		return err
	}
	for err = store.ErrMoved; errors.Is(err, store.ErrMoved); {
		s := session{v: v, partition: partition, until: ends[partition], stored: func(int64) {}}
		err = s.run(ctx, ctx)
	}
	if err != nil {
		return err
	}
	return producer.Relay(ctx, v.DB, v.Log, partition)
}

// own runs a partition until it is lost. Validating, publishing and expiring go
// on apart, so an outage of one does not hold up the others.
func (v *Validator) own(ctx context.Context, claim eventlog.Claim) error {
	logger := v.Logger.With().Int("partition", claim.Partition).Logger()
	tasks, ctx := errgroup.WithContext(ctx)
	draining, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(drainTime, cancel) })()

	stored := make(chan struct{}, 1)
	s := session{v: v, partition: claim.Partition, until: never, stored: func(next int64) {
		claim.Report(next)
		select {
		case stored <- struct{}{}:
		default:
		}
	}}
	tasks.Go(func() error {
		defer close(stored)
		return retry.Forever(ctx, logger, "validate", func() (err error) {
			for err = store.ErrMoved; errors.Is(err, store.ErrMoved) && ctx.Err() == nil; {
				err = s.run(ctx, draining)
			}
			return err
		})
	})
	tasks.Go(func() error {
		ticker := time.NewTicker(choreInterval)
		defer ticker.Stop()
		for open := true; open; {
			select {
			case _, open = <-stored:
			case <-ticker.C:
			}
			_ = retry.Forever(ctx, logger, "publish results", func() error { return producer.Relay(draining, v.DB, v.Log, claim.Partition) })
		}
		return nil
	})
	tasks.Go(func() error {
		expirer := expirer{v: v, partition: claim.Partition}
		return every(ctx, choreInterval, func() error {
			return retry.Forever(ctx, logger, "end overdue commits and waivers", func() error { return expirer.expire(ctx) })
		})
	})
	return tasks.Wait()
}

// every calls do after each interval, until it fails or ctx ends.
func every(ctx context.Context, interval time.Duration, do func() error) error {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-ticker.C:
			if err := do(); err != nil {
				return err
			}
		}
	}
}
