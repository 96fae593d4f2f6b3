package backend

import (
	"context"
	"errors"
	"math"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/heatcheck/heatcheck/internal/cloudevent"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/sequence"
	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
	"github.com/heatcheck/heatcheck/producer"
)

// Direct is a Backend on the log itself.
type Direct struct {
	Log eventlog.Log
	// DB is the validator's database, if this process can reach it. Without it,
	// NotesDir, if set, keeps what this publisher last sent.
	DB       *store.DB
	NotesDir string
	// Validate, if set, brings a partition up to date, for there may be no other validator.
	Validate func(ctx context.Context, partition int) error
}

var errEnough = errors.New("enough has been read")

func (d *Direct) partition(modelName string) int {
	return eventlog.PartitionOf(modelName, d.Log.Partitions())
}

func (d *Direct) resultsEnd(ctx context.Context, modelName string) (int64, error) {
	ends, err := d.Log.Ends(ctx, eventlog.Results)
	if err != nil {
		return 0, err
	}
	return ends[d.partition(modelName)], nil
}

func (d *Direct) Submit(ctx context.Context, change *model.Change, wait bool) (Outcome, error) {
	from, err := d.resultsEnd(ctx, change.Subject)
	if err != nil {
		return nil, err
	}
	if err := producer.Publish(ctx, d.Log, change); err != nil {
		return nil, err
	}
	if d.Validate != nil {
		if err := d.Validate(context.WithoutCancel(ctx), d.partition(change.Subject)); err != nil {
			return nil, err
		}
	}
	if !wait {
		return nil, nil
	}
	if d.DB != nil {
		// It is there if this process validated it, or a twin of it has won a race.
		if outcome, err := d.Outcome(context.WithoutCancel(ctx), change.Subject, change.Data.Commit); err != nil || ends(outcome, change) {
			return outcome, err
		}
	}
	var outcome Outcome
	err = d.commits(ctx, change.Subject, from, math.MaxInt64, func(o Outcome, next int64) error {
		if !ends(o, change) {
			return nil
		}
		outcome, from = o, next
		return errEnough
	})
	if outcome == nil && errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return nil, ErrNoVerdict
	} else if outcome == nil {
		return nil, err
	}
	d.takeNotes(change, outcome, from)
	return outcome, nil
}

// ends reports whether an outcome is the one that a submission waits for.
func ends(o Outcome, change *model.Change) bool {
	if len(o) == 0 || o.Last().Commit != change.Data.Commit {
		return false
	}
	return o.Applied() || pipeline.AttemptOf("", o.Last().Attempt) == pipeline.AttemptOf("", change.Data.Attempt)
}

func (d *Direct) Outcome(ctx context.Context, modelName, commit string) (found Outcome, err error) {
	if d.DB != nil {
		return d.DB.Outcome(ctx, modelName, commit)
	}
	end, err := d.resultsEnd(ctx, modelName)
	if err != nil {
		return nil, err
	}
	err = d.commits(ctx, modelName, 0, end, func(o Outcome, _ int64) error {
		if o.Last().Commit == commit {
			found = o
		}
		return nil
	})
	return found, err
}

func (d *Direct) Results(ctx context.Context, modelName string, follow bool, visit func(model.Recorded) error) error {
	ends, err := d.Log.Ends(ctx, eventlog.Results)
	if err != nil {
		return err
	}
	var turn sync.Mutex
	readers, ctx := errgroup.WithContext(ctx)
	if !follow {
		readers.SetLimit(1)
	}
	for partition, end := range ends {
		if modelName != "" && partition != d.partition(modelName) {
			continue
		}
		if follow {
			end = math.MaxInt64
		}
		readers.Go(func() error {
			return d.scan(ctx, modelName, partition, 0, end, func(r model.Recorded, _ int64) error {
				turn.Lock()
				defer turn.Unlock()
				return visit(r)
			})
		})
	}
	return readers.Wait()
}

// commits calls visit for each of a model's commits that ends between two
// offsets, with the offset after it.
func (d *Direct) commits(ctx context.Context, modelName string, from, end int64, visit func(Outcome, int64) error) error {
	var outcome Outcome
	return d.scan(ctx, modelName, d.partition(modelName), from, end, func(r model.Recorded, next int64) error {
		if len(outcome) > 0 && outcome.Last().Seq+1 != r.Data.Seq {
			outcome = nil // a late repeat of some earlier commit's start
		}
		if outcome = append(outcome, r); !r.EndsCommit() {
			return nil
		}
		whole := outcome
		outcome = nil
		return visit(whole, next)
	})
}

// scan drops repeats, and what is no result: if one was damaged, the gap shows it.
func (d *Direct) scan(ctx context.Context, modelName string, partition int, from, end int64, visit func(model.Recorded, int64) error) error {
	filter := sequence.Filter{Midway: from > 0}
	return eventlog.Scan(ctx, d.Log, eventlog.Results, partition, from, end, func(record eventlog.Record) error {
		if modelName != "" && string(record.Key) != modelName {
			return nil
		}
		result, invalid := cloudevent.Result(record)
		if invalid != nil {
			return nil
		}
		if fresh, err := filter.Admit(result); !fresh {
			return err
		}
		return visit(result, record.Offset+1)
	})
}
