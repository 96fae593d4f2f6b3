package audit

import (
	"context"
	"errors"

	"github.com/heatcheck/heatcheck/internal/deadletter"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/producer"
)

const rebuildBatchBytes = 32 << 20

// Rebuild makes the database anew from the topics, and then publishes what they
// lack. If the history is not whole, the summary says where, and the database
// is left as it was.
func Rebuild(ctx context.Context, log eventlog.Log, db *store.DB) (*Summary, error) {
	// A dry run first, so that a damaged log does not cost a sound database.
	dry := &Summary{}
	err := eachPartition(ctx, log, func(r *replayer, _ *topicSource) error {
		r.summary, r.keeper, r.rebuilding = dry, memory{}, true
		return r.run(ctx)
	})
	if err != nil || len(dry.Differences) > 0 {
		return dry, err
	}
	if err := refuseWrongTopics(ctx, log, db, dry); err != nil {
		return nil, err
	}
	buried, err := deadLetters(ctx, log)
	if err != nil {
		return nil, err
	}
	if err := db.Reset(ctx); err != nil {
		return nil, err
	}
	if err := db.Bind(ctx, log.ID(), log.Partitions()); err != nil {
		return nil, err
	}
	summary := &Summary{}
	err = eachPartition(ctx, log, func(r *replayer, results *topicSource) error {
		p, err := db.Partition(ctx, r.partition)
		if err != nil {
			return err
		}
		keeper := &database{Partition: p, id: r.partition, buried: buried}
		r.summary, r.keeper, r.rebuilding = summary, keeper, true
		if err := r.run(ctx); err != nil || len(summary.Differences) > 0 {
			return err
		}
		if err := p.Commit(keeper.next); err != nil {
			return err
		}
		if err := db.KnowsResults(ctx, r.partition, results.end); err != nil {
			return err
		}
		return producer.Relay(ctx, db, log, r.partition)
	})
	if errors.Is(err, store.ErrMoved) {
		err = errors.New("a validator is writing to this database: stop it, and rebuild again")
	}
	return summary, err
}

// refuseWrongTopics keeps a mistyped prefix, which makes new topics, from emptying a database.
func refuseWrongTopics(ctx context.Context, log eventlog.Log, db *store.DB, found *Summary) error {
	bound, err := db.BoundTo(ctx, log.ID())
	if bound || found.Models > 0 || err != nil {
		return err
	}
	if used, err := db.HasModels(ctx); !used {
		return err
	}
	return errors.New("these topics are empty, and the database holds the models of others: check --brokers and --topic-prefix")
}

// origin is a record's place on the changes topic.
type origin struct {
	partition int
	offset    int64
}

func deadLetters(ctx context.Context, log eventlog.Log) (map[origin]bool, error) {
	buried := map[origin]bool{}
	return buried, deadletter.List(ctx, log, func(l deadletter.Letter) error {
		buried[origin{l.Partition, l.Offset}] = true
		return nil
	})
}

// database keeps a partition's state as the validator would have.
type database struct {
	*store.Partition
	id     int
	buried map[origin]bool
	next   int64
	bytes  int
}

func (d *database) Passed(record eventlog.Record, invalid error) error {
	d.next = record.Offset + 1
	if invalid != nil {
		letter := deadletter.New(record, d.id, invalid.Error())
		if err := d.Bury(record.Offset, letter, invalid.Error(), d.buried[origin{d.id, record.Offset}]); err != nil {
			return err
		}
	}
	if d.bytes += len(record.Value); d.bytes < rebuildBatchBytes {
		return nil
	}
	d.bytes = 0
	return d.Commit(d.next)
}
