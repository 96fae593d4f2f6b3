package consumer

import (
	"context"
	"fmt"

	"github.com/heatcheck/heatcheck/internal/cloudevent"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/retry"
)

// Verify refuses a database that does not go with the log: one that belongs to
// other topics, or lacks results that they hold.
func (v *Validator) Verify(ctx context.Context) error {
	if err := v.DB.Bind(ctx, v.Log.ID(), v.Log.Partitions()); err != nil {
		return err
	}
	for partition := range v.Log.Partitions() {
		if err := v.verifyPartition(ctx, partition); err != nil {
			return err
		}
	}
	return nil
}

// verifyPartition reads the results that the database has not vouched for. A
// result is stored before it is published, so a sound database has them all.
func (v *Validator) verifyPartition(ctx context.Context, partition int) error {
	progress, err := v.DB.Progress(ctx, partition)
	if err != nil {
		return err
	}
	ends, err := v.Log.Ends(ctx, eventlog.Results)
	if err != nil {
		return err
	}
	if progress.ResultsEnd > ends[partition] {
		return retry.Fatal(fmt.Errorf("partition %d of the results topic ends at offset %d, but had reached %d: it was cut or made anew; "+
			"restore it, or run heatcheck replay --rebuild to publish what it lacks", partition, ends[partition], progress.ResultsEnd))
	}
	known := map[string]int64{}
	return eventlog.Scan(ctx, v.Log, eventlog.Results, partition, progress.ResultsEnd, ends[partition], func(record eventlog.Record) error {
		result, invalid := cloudevent.Result(record)
		if invalid != nil || result.Data.Seq <= known[result.Subject] {
			return nil
		}
		head, err := v.DB.State(ctx, result.Subject).Head()
		if known[result.Subject] = head.Seq; err != nil || result.Data.Seq <= head.Seq {
			return err
		}
		return retry.Fatal(fmt.Errorf("the database is behind the results topic: it has %d results of model %q, and the topic has result %d; "+
			"run heatcheck replay --rebuild with the same flags, or if other validators use these topics, share their --database",
			head.Seq, result.Subject, result.Data.Seq))
	})
}
