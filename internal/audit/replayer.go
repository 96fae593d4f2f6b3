package audit

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/heatcheck/heatcheck/internal/cloudevent"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/pipeline"
	"github.com/heatcheck/heatcheck/rules"
)

// keeper holds the state that a replay builds.
type keeper interface {
	State(modelName string) pipeline.State
	// Apply is told how many of the effect's results are already published.
	Apply(offset int64, record pipeline.Record, effect *pipeline.Effect, published int)
	// Passed is called after every record, with why it is a dead letter if it is one.
	Passed(record eventlog.Record, invalid error) error
}

// replayer runs one partition's changes beside its recorded results.
type replayer struct {
	partition, partitions int
	changes               source
	results               *recorded
	// resultsEnd is where the results ended when the changes' end was taken:
	// each before it has its change.
	resultsEnd int64
	keeper     keeper
	// rebuilding gives commits with no verdict one; an audit finds it missing.
	rebuilding bool

	summary *Summary
	models  map[string]bool
	differs map[string]bool
}

func (r *replayer) run(ctx context.Context) error {
	r.models, r.differs = map[string]bool{}, map[string]bool{}
	r.results.queues, r.results.broken = map[string][]placed{}, map[string]Difference{}
	for {
		raw, err := r.changes.next(ctx)
		if errors.Is(err, io.EOF) {
			return r.finish(ctx)
		} else if err != nil {
			return err
		}
		record, invalid := cloudevent.Change(raw, r.partition, r.partitions)
		if invalid == nil && !r.differs[record.Subject] && (r.results.only == "" || record.Subject == r.results.only) {
			r.models[record.Subject] = true
			if err := r.step(ctx, raw.Offset, record); err != nil {
				return err
			}
		}
		if err := r.keeper.Passed(raw, invalid); err != nil {
			return err
		}
	}
}

func (r *replayer) step(ctx context.Context, offset int64, record pipeline.Record) error {
	name, state := record.Subject, r.keeper.State(record.Subject)
	// A repeat has no results, and looking for them could read all the rest.
	if repeat, err := state.Settled(pipeline.AttemptOf(record.Data.Commit, record.Data.Attempt)); repeat || err != nil {
		return err
	}
	commit, err := r.results.peek(ctx, name)
	if err != nil {
		return err
	}
	foreign := whole(commit) && commit[len(commit)-1].Data.Ruleset != rules.Ruleset
	var effect *pipeline.Effect
	if foreign {
		effect, err = pipeline.Adopt(state, record, unplaced(commit))
	} else {
		effect, err = pipeline.Process(state, record)
	}
	switch {
	case err != nil && !r.rebuilding:
		r.differ(Difference{Model: name, Seq: r.nextSeq(name, commit), Commit: record.Data.Commit, Problem: "cannot be replayed: " + err.Error()})
		return nil
	case err != nil || effect == nil:
		return err
	case len(effect.Results) == 0:
		r.keeper.Apply(offset, record, effect, 0)
		return nil
	}
	if !whole(commit) {
		if commit, err = r.results.await(ctx, name); err != nil {
			return err
		}
	} else if n := commit[len(commit)-1].Data.Inherited; !foreign && n > 0 && n < len(commit) {
		if effect, err = r.resume(offset, record, commit[:n]); err != nil {
			return err
		}
		commit = commit[n:]
	}
	return r.compare(offset, record, effect, commit, foreign)
}

func (r *replayer) nextSeq(name string, commit []placed) int64 {
	if len(commit) > 0 {
		return commit[0].Data.Seq
	}
	return r.results.filter.Last(name) + 1
}

// compare keeps the effect of a record that ends a commit, if it agrees with what was recorded.
func (r *replayer) compare(offset int64, record pipeline.Record, effect *pipeline.Effect, commit []placed, foreign bool) error {
	name, same := record.Subject, 0
	for same < min(len(commit), len(effect.Results)) && bytes.Equal(commit[same].Value, effect.Results[same].Value) {
		same++
	}
	d := Difference{Model: name, Seq: r.nextSeq(name, commit) + int64(same), Commit: record.Data.Commit}
	broken, isBroken := r.results.broken[name]
	change := r.changes.where(offset)
	switch {
	case len(commit) > 0 && commit[0].Data.Commit != record.Data.Commit:
		d.Seq, d.Commit = commit[0].Data.Seq, commit[0].Data.Commit
		d.Problem = fmt.Sprintf("has no change before it: the next to end is commit %s, at %s; a change is missing or was put in", record.Data.Commit, change)
	case same == len(effect.Results) && foreign:
		r.summary.notRecomputed(effect.Results[same-1])
	case same == len(effect.Results):
		r.summary.Recomputed++
	case r.rebuilding && !whole(commit) && !isBroken:
		return r.complete(offset, record, effect, commit, same)
	case same < len(commit):
		d.Problem = fmt.Sprintf("is not what its change gives: either it (%s) or the change (%s) was altered", r.results.source.where(commit[same].offset), change)
		d.Recorded, d.Replayed = around(commit[same].Value, effect.Results[same].Value)
	case isBroken && broken.Seq == d.Seq-1:
		// The result before was just recomputed, so the fault is in this one's link.
		d.Problem = "was altered: its prev is not the hash of the result before"
	case isBroken:
		d = broken
	default:
		d.Problem = fmt.Sprintf("is missing: it was removed, or no validator has come to the change at %s", change)
	}
	if d.Problem != "" {
		r.differ(d)
		return nil
	}
	r.results.take(name, same)
	r.keeper.Apply(offset, record, effect, same)
	return nil
}

// complete gives a commit the results that were never published.
func (r *replayer) complete(offset int64, record pipeline.Record, effect *pipeline.Effect, start []placed, same int) (err error) {
	if same < len(start) {
		if effect, err = r.resume(offset, record, start); err != nil {
			return err
		}
		same = 0
	}
	r.results.take(record.Subject, same)
	r.keeper.Apply(offset, record, effect, same)
	r.summary.New++
	return nil
}

// resume returns the rest of a commit that other rules began. What they published stands.
func (r *replayer) resume(offset int64, record pipeline.Record, start []placed) (*pipeline.Effect, error) {
	state := r.keeper.State(record.Subject)
	effect, err := pipeline.AdoptStart(state, unplaced(start))
	if err != nil {
		return nil, err
	}
	r.keeper.Apply(offset, record, effect, len(start))
	r.results.take(record.Subject, len(start))
	return pipeline.Process(state, record)
}

func (r *replayer) differ(d Difference) {
	if !r.differs[d.Model] {
		r.differs[d.Model] = true
		r.summary.Differences = append(r.summary.Differences, d)
	}
}

// finish finds the results that no change gave.
func (r *replayer) finish(ctx context.Context) error {
	if err := r.results.readAll(ctx); err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(r.results.queues)) {
		if left := r.results.queues[name]; len(left) > 0 && left[0].offset < r.resultsEnd {
			r.models[name] = true
			r.differ(Difference{Model: name, Seq: left[0].Data.Seq, Commit: left[0].Data.Commit,
				Problem: "has no change: one of that commit's is missing or damaged, or the result (" + r.results.source.where(left[0].offset) + ") was put in"})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.results.broken)) {
		r.differ(r.results.broken[name])
	}
	if !r.rebuilding {
		// A stray harms no state; had it been a result, a chain would be broken.
		r.summary.Differences = append(r.summary.Differences, r.results.strays...)
	}
	r.summary.Models += len(r.models)
	r.summary.Results += r.results.verified
	return nil
}
