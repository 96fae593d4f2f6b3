// Package audit runs a history again to verify it or to restore a database,
// and moves a history between logs.
package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/overlay"
	"github.com/heatcheck/heatcheck/pipeline"
)

// graceTime is how long an audit waits, in all, for a running validator to
// answer the latest changes.
const graceTime = 3 * time.Second

// Replay audits the topics, for one model or with "" for all. It writes nothing.
func Replay(ctx context.Context, log eventlog.Log, only string) (*Summary, error) {
	summary := &Summary{}
	var deadline time.Time
	err := eachPartition(ctx, log, func(r *replayer, results *topicSource) error {
		if only != "" && r.partition != eventlog.PartitionOf(only, r.partitions) {
			return nil
		}
		r.summary, r.keeper, r.results.only = summary, memory{}, only
		r.results.more = func() (bool, error) {
			if deadline.IsZero() {
				deadline = time.Now().Add(graceTime)
			}
			return results.grow(ctx, deadline)
		}
		return r.run(ctx)
	})
	return summary, cmp.Or(err, found(summary, only))
}

// ReplayFile audits an export.
func ReplayFile(ctx context.Context, file io.ReaderAt, only string) (*Summary, error) {
	r := &replayer{
		partitions: 1, changes: openLines(file, eventlog.Changes), resultsEnd: math.MaxInt64,
		results: &recorded{source: openLines(file, eventlog.Results), only: only},
		keeper:  memory{}, summary: &Summary{},
	}
	if err := r.run(ctx); err != nil {
		return nil, err
	}
	if r.summary.Models == 0 && only == "" && len(r.results.broken) == 0 {
		return nil, errors.New("the file holds no change and no result: is it the output of heatcheck log export?")
	}
	return r.summary, found(r.summary, only)
}

// found keeps an audit of nothing from passing.
func found(s *Summary, only string) error {
	switch {
	case s.Models > 0 || len(s.Differences) > 0:
		return nil
	case only != "":
		return fmt.Errorf("the history has no model %q", only)
	}
	return errors.New("the log holds no commit, so there is nothing to audit: check --data, or --brokers and --topic-prefix")
}

func eachPartition(ctx context.Context, log eventlog.Log, replay func(*replayer, *topicSource) error) error {
	// In this order, every result that is read has its change.
	resultsEnds, err := log.Ends(ctx, eventlog.Results)
	if err != nil {
		return err
	}
	changesEnds, err := log.Ends(ctx, eventlog.Changes)
	for partition := 0; err == nil && partition < log.Partitions(); partition++ {
		changes := openTopic(log, eventlog.Changes, partition, changesEnds[partition])
		results := openTopic(log, eventlog.Results, partition, resultsEnds[partition])
		err = replay(&replayer{
			partition: partition, partitions: log.Partitions(), changes: changes, results: &recorded{source: results}, resultsEnd: results.end,
		}, results)
		_, _ = changes.cursor.Close(), results.cursor.Close()
	}
	return err
}

// memory keeps each model in an overlay that is never written.
type memory map[string]*overlay.Overlay

func (m memory) State(name string) pipeline.State {
	if m[name] == nil {
		m[name] = overlay.New(pipeline.Empty())
	}
	return m[name]
}

func (m memory) Apply(_ int64, record pipeline.Record, effect *pipeline.Effect, _ int) {
	m[record.Subject].Apply(record, effect)
}

func (memory) Passed(eventlog.Record, error) error { return nil }
