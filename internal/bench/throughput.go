package main

import (
	"fmt"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/heatcheck/heatcheck/internal/eventlog"
)

// smallModel is the elements of each model that takes one-element commits.
const smallModel = 40

// largeCommitRate gives the validator and the passthrough the same backlog of
// first commits, in which every object is new.
func (b *bench) largeCommitRate() error {
	_, commits, err := b.fleet(b.largeCommits, b.elements)
	if err != nil {
		return err
	}
	size, _, objects := totals(commits)
	b.table.note("Large commits: %d of %d objects and %.1f MB each (%d bytes an object).",
		len(commits), objects/len(commits), mb(size)/float64(len(commits)), size/int64(objects))
	return b.eachStore(func(store string) error {
		var ours, lz4, plain []time.Duration
		var last backlogRun
		for range b.repeats {
			if last, err = b.drainBacklog(store, commits); err != nil {
				return err
			}
			b.say("large, %s: validator %s (CPU %s), passthrough %s with lz4 and %s without", store, brief(last.ours), brief(last.cpu), brief(last.lz4), brief(last.plain))
			ours, lz4, plain = append(ours, last.ours), append(lz4, last.lz4), append(plain, last.plain)
		}
		best := min(median(lz4), median(plain))
		rate := func(d time.Duration) string { return fmt.Sprintf("%.0f MB/s", mb(size)/d.Seconds()) }
		b.table.add("Validator, large commits, "+storeName(store), rate(median(ours)), "passthrough "+rate(best),
			"%.2f of it", ratio(best, median(ours)), target{bound: 1.0 / 3, words: "≥ 1/3"})
		b.table.note("After them %s holds %d bytes an object.", storeName(store), last.state/int64(objects))
		return nil
	})
}

// backlogRun has the spans from joining the group to the broker's taking the last output.
type backlogRun struct {
	ours, cpu, lz4, plain time.Duration
	state                 int64
}

func (b *bench) drainBacklog(store string, commits []*commit) (r backlogRun, err error) {
	defer b.cleanUp(len(b.cleanups))
	s, err := b.newSite()
	if err != nil {
		return r, err
	}
	if err := s.publish(commits...); err != nil {
		return r, err
	}
	if r.lz4, err = s.passBacklog(kafka.Lz4, commits); err != nil {
		return r, err
	}
	if r.plain, err = s.passBacklog(0, commits); err != nil {
		return r, err
	}
	w, err := s.startValidator(store)
	if err != nil {
		return r, err
	}
	results, err := s.settle(w.ctx, "large-"+store, nil, commits, func() error { return nil })
	if err != nil {
		return r, err
	}
	w.stop()
	r.ours, r.cpu = results.last.Sub(w.joined), w.cpu
	r.state, err = s.stateBytes(store)
	return r, err
}

func (s *site) passBacklog(codec kafka.Compression, commits []*commit) (time.Duration, error) {
	defer s.cleanUp(len(s.cleanups))
	to, err := s.newSite()
	if err != nil {
		return 0, err
	}
	size, records, _ := totals(commits)
	w, err := passthrough{codec, records}.start(s, to)
	if err != nil {
		return 0, err
	}
	if err := to.awaitResults(w.ctx, int64(records)); err != nil {
		return 0, err
	}
	copied, err := to.scan(eventlog.Results, make([]int64, to.log.Partitions()), func(eventlog.Record) error { return nil })
	if err == nil && copied.bytes != size {
		err = fmt.Errorf("the passthrough copied %d bytes of %d", copied.bytes, size)
	}
	return copied.last.Sub(w.joined), err
}

// smallCommitRate publishes one-element commits as fast as Kafka takes them.
func (b *bench) smallCommitRate() error {
	return b.eachStore(func(store string) error {
		fleet, first, err := b.fleet(b.models, smallModel)
		if err != nil {
			return err
		}
		s, w, err := b.validated(store, first)
		if err != nil {
			return err
		}
		before, err := s.stateBytes(store)
		if err != nil {
			return err
		}
		var spans []time.Duration
		var changes, results int64
		for range b.repeats {
			commits, err := edits(fleet, b.commits)
			if err != nil {
				return err
			}
			from, err := s.log.Ends(b.ctx, eventlog.Results)
			if err != nil {
				return err
			}
			var began time.Time
			out, err := s.settle(w.ctx, "small-"+store, from, commits, func() error {
				began = time.Now()
				return s.publish(commits...)
			})
			if err != nil {
				return err
			}
			changes, _, _ = totals(commits)
			spans, results = append(spans, out.last.Sub(began)), out.bytes
			b.say("small, %s: %s", store, brief(out.last.Sub(began)))
		}
		b.table.add(fmt.Sprintf("One-element commits across %d models, %s", b.models, storeName(store)),
			fmt.Sprintf("%d in %s", b.commits, brief(median(spans))), "", "%.0f a second", float64(b.commits)/median(spans).Seconds(), atLeast(5000))
		after, err := s.stateBytes(store)
		n := int64(b.commits)
		if store == "postgres" { // SQLite's size hangs on its write-ahead log
			b.table.note("A one-element commit adds %d bytes to the changes and %d to the results, before compression, and %d to PostgreSQL.",
				changes/n, results/n, (after-before)/n/int64(b.repeats))
		}
		return err
	})
}
