//go:build unix

// Package faults feeds one seeded workload to the built binary while things
// break, and requires the results of an undisturbed run, byte for byte.
package faults

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/heatcheck/heatcheck/internal/deadletter"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/eventlog/embeddedlog"
	"github.com/heatcheck/heatcheck/internal/eventlog/kafkalog"
	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/cli"
	"github.com/heatcheck/heatcheck/internal/testenv/services"
	"github.com/heatcheck/heatcheck/internal/testenv/workload"
	"github.com/heatcheck/heatcheck/model"
)

const (
	partitions = 3
	models     = 20
	rounds     = 12
)

// seed is 1 unless HEATCHECK_TEST_SEED gives another.
func seed() uint64 {
	n, _ := strconv.ParseUint(os.Getenv("HEATCHECK_TEST_SEED"), 10, 64)
	return max(n, 1)
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// run is one pass of the workload through a log.
type run struct {
	*cli.Shell
	*workload.Workload
	t      *testing.T
	log    eventlog.Log
	random *rand.Rand
}

func newRun(t *testing.T, env ...string) *run {
	env = append(env, fmt.Sprint("HEATCHECK_PARTITIONS=", partitions), "HEATCHECK_ROLES=validator")
	return &run{Shell: cli.New(t, env...), Workload: workload.New(t, seed(), models, rounds), t: t, random: rand.New(rand.NewPCG(seed(), 1))}
}

func embedded(t *testing.T) *run {
	r := newRun(t)
	dir := filepath.Join(r.Dir, ".heatcheck")
	db, err := store.OpenSQLite(t.Context(), filepath.Join(dir, "heatcheck.db"))
	must(t, err)
	r.log, err = embeddedlog.Open(t.Context(), db, dir, partitions)
	must(t, err)
	t.Cleanup(func() { _, _ = r.log.Close(), db.Close() })
	return r
}

func onKafka(t *testing.T, broker services.Broker, env ...string) *run {
	r := newRun(t, append([]string{"HEATCHECK_BROKERS=" + strings.Join(broker.Brokers, ","), "HEATCHECK_TOPIC_PREFIX=" + broker.Prefix}, env...)...)
	log, err := kafkalog.Open(t.Context(), kafkalog.Config{Brokers: broker.Brokers, TopicPrefix: broker.Prefix, Partitions: partitions, SessionTimeout: time.Minute})
	must(t, err)
	r.log = log
	t.Cleanup(func() { _ = log.Close() })
	return r
}

// feed appends records as a publisher would: again, until the log has them.
func (r *run) feed(records []workload.Record) {
	r.t.Helper()
	batches := make([][]eventlog.Record, partitions)
	for _, record := range records {
		p := eventlog.PartitionOf(record.Model, partitions)
		batches[p] = append(batches[p], eventlog.Record{Key: []byte(record.Model), Value: record.Value})
	}
	for p, batch := range batches {
		testenv.Eventually(r.t, "the log takes the records", func() bool {
			if len(batch) == 0 {
				return true
			}
			_, err := r.log.Append(r.t.Context(), eventlog.Changes, p, batch)
			return err == nil
		})
	}
}

func (r *run) feedRounds(from, to int) {
	r.t.Helper()
	for _, round := range r.Rounds[from:to] {
		r.feed(round)
	}
}

// pause picks the moment of a fault. No test depends on its length.
func (r *run) pause(most time.Duration) { time.Sleep(time.Duration(r.random.Int64N(int64(most)))) }

// settle waits until all that was fed has been answered, by a commit on each
// partition behind it.
func (r *run) settle() {
	r.t.Helper()
	for p := range partitions {
		name := ""
		for i := 0; name == "" || eventlog.PartitionOf(name, partitions) != p; i++ {
			name = fmt.Sprint("probe-", i)
		}
		r.Expect(0, "policy", "apply", "--reset", "--model", name)
	}
}

// outcome is each model's results without repeats, and the dead letters' bytes.
type outcome struct {
	results map[string]string
	letters map[string]bool
	commits int
}

func (r *run) outcome() outcome {
	r.t.Helper()
	o := outcome{results: map[string]string{}, letters: map[string]bool{}}
	for line := range strings.Lines(r.Expect(0, "results", "--format", "json").Stdout) {
		result, err := model.DecodeResult([]byte(line))
		if must(r.t, err); !strings.HasPrefix(result.Subject, "probe-") {
			if o.results[result.Subject] += line; result.EndsCommit() {
				o.commits++
			}
		}
	}
	must(r.t, deadletter.List(context.Background(), r.log, func(l deadletter.Letter) error {
		o.letters[l.Key+string(l.Value)] = true
		return nil
	}))
	return o
}

var undisturbed struct {
	sync.Mutex
	outcome
}

func reference(t *testing.T) outcome {
	undisturbed.Lock()
	defer undisturbed.Unlock()
	if undisturbed.results == nil {
		r := embedded(t)
		r.feed(r.Records())
		r.settle()
		undisturbed.outcome = r.outcome()
	}
	if o := undisturbed.outcome; o.commits < 300 || len(o.results) != models || len(o.letters) == 0 {
		t.Fatalf("the workload is too thin: %d commits of %d models, %d dead letters", o.commits, len(o.results), len(o.letters))
	}
	return undisturbed.outcome
}

// verify is the end of every test.
func (r *run) verify() {
	r.t.Helper()
	r.settle()
	got, want := r.outcome(), reference(r.t)
	for _, name := range r.Models {
		if got.results[name] != want.results[name] {
			r.t.Errorf("%s: the results differ from an undisturbed run's (%d bytes against %d)", name, len(got.results[name]), len(want.results[name]))
		}
	}
	testenv.Eventually(r.t, "every dead letter is published", func() bool { return len(r.outcome().letters) == len(want.letters) })
	r.Expect(0, "replay")
}
