// Package metrics tells a platform how an instance is: /healthz, /readyz and
// /metrics. None of them names a model or an address, so none needs a token.
package metrics

import (
	"cmp"
	"context"
	"net/http"
	"runtime"
	runtimemetrics "runtime/metrics"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"github.com/heatcheck/heatcheck/internal/delivery"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/query"
	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/rules"
)

// The upper bounds of the time to a verdict, in seconds.
var buckets = [...]float64{0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 900}

// Metrics is the handler for /metrics. It is safe for concurrent use.
type Metrics struct {
	Log     eventlog.Log
	DB      *store.DB
	Logger  zerolog.Logger
	Version string

	mu      sync.Mutex
	tally   tally
	trouble map[string]string
}

// tally is what this instance's validator has done.
type tally struct {
	outcomes   map[query.Status]int
	rejections map[string]int
	within     [len(buckets)]int
	count      int
	seconds    float64
}

// OnCommit is for consumer.Validator.
func (m *Metrics) OnCommit(last *model.Result, appended time.Time) {
	// The broker's clock may be ahead of ours.
	seconds := max(time.Since(appended).Seconds(), 0)
	m.mu.Lock()
	defer m.mu.Unlock()
	t := &m.tally
	if t.count++; t.count == 1 {
		t.outcomes, t.rejections = map[query.Status]int{}, map[string]int{}
	}
	t.outcomes[query.StatusOf(last)]++
	t.rejections[last.Data.Code]++
	t.seconds += seconds
	first, _ := slices.BinarySearch(buckets[:], seconds)
	for i := first; i < len(buckets); i++ {
		t.within[i]++
	}
}

// ServeHTTP leaves out what cannot be read in an outage, and says which side is down.
func (m *Metrics) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	out := &exposition{}
	m.writeProcess(out)
	m.writeCommits(out)

	var changes, results []int64
	logUp := m.probe(r.Context(), partLog, func(ctx context.Context) (err error) {
		if changes, err = m.Log.Ends(ctx, eventlog.Changes); err == nil {
			results, err = m.Log.Ends(ctx, eventlog.Results)
		}
		return err
	})
	stored := &exposition{}
	databaseUp := m.probe(r.Context(), partDatabase, func(ctx context.Context) error {
		return cmp.Or(m.writeLag(ctx, stored, changes), m.writeBacklogs(ctx, stored), m.writeDeliveries(ctx, stored, results))
	})
	if databaseUp {
		out.Write(stored.Bytes())
	}
	out.single(gauge, "heatcheck_log_up", "Whether the log answered this scrape.", truth(logUp))
	out.single(gauge, "heatcheck_database_up", "Whether the database answered this scrape.", truth(databaseUp))
	w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
	_, _ = w.Write(out.Bytes())
}

func (m *Metrics) writeProcess(out *exposition) {
	out.family(gauge, "heatcheck_build_info", "The release and its ruleset.")
	out.sample("", 1, "version", m.Version, "ruleset", strconv.Itoa(rules.Ruleset))
	out.single(gauge, "go_goroutines", "Number of goroutines.", float64(runtime.NumGoroutine()))
	memory := []runtimemetrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	runtimemetrics.Read(memory)
	out.single(gauge, "heatcheck_memory_bytes", "Memory that the Go runtime holds.", float64(memory[0].Value.Uint64()-memory[1].Value.Uint64()))
}

func (m *Metrics) writeCommits(out *exposition) {
	m.mu.Lock()
	defer m.mu.Unlock()
	t := &m.tally
	out.family(counter, "heatcheck_commits_total", "Commits that this instance has ended, policies and waivers among them.")
	for _, status := range []query.Status{query.Passed, query.Failed, query.Rejected} {
		out.sample("", float64(t.outcomes[status]), "outcome", string(status))
	}
	out.family(counter, "heatcheck_commit_rejections_total", "Commits that this instance has rejected.")
	for _, code := range []string{model.CodeUnreadable, model.CodeStaleBase, model.CodeMassRemoval, model.CodeIncomplete, model.CodeInvalid, model.CodeLimit, model.CodeInternal} {
		out.sample("", float64(t.rejections[code]), "code", code)
	}
	out.family(histogram, "heatcheck_commit_to_verdict_seconds", "Time from a commit's last record entering the log to its verdict being stored.")
	for i, bound := range buckets {
		out.sample("_bucket", float64(t.within[i]), "le", number(bound))
	}
	out.sample("_bucket", float64(t.count), "le", "+Inf")
	out.sample("_sum", t.seconds)
	out.sample("_count", float64(t.count))
}

// writeLag goes by the database's offsets, which are the authority.
func (m *Metrics) writeLag(ctx context.Context, out *exposition, ends []int64) error {
	applied := map[int]int64{}
	err := m.DB.Query(ctx, "SELECT id, next_offset FROM partitions", nil, func(row store.Row) error {
		var partition int
		var next int64
		err := row.Scan(&partition, &next)
		applied[partition] = next
		return err
	})
	out.family(gauge, "heatcheck_consumer_lag_records", "Records of the changes that no validator has applied.")
	for partition, end := range ends {
		out.sample("", float64(max(end-applied[partition], 0)), "partition", strconv.Itoa(partition))
	}
	return err
}

func (m *Metrics) writeBacklogs(ctx context.Context, out *exposition) error {
	var waiting, oldest, letters int64
	now := time.Now().UnixMilli()
	_, err := m.DB.Get(ctx, `SELECT COUNT(*), COALESCE(MIN(created_at), ?), (SELECT COUNT(*) FROM dead_letters) FROM outbox`, []any{now}, &waiting, &oldest, &letters)
	out.single(gauge, "heatcheck_outbox_entries", "Commits and dead letters that are stored but not yet published.", float64(waiting))
	out.single(gauge, "heatcheck_outbox_age_seconds", "Age of the oldest of them, or 0.", float64(max(now-oldest, 0))/1000)
	out.single(counter, "heatcheck_dead_letters_total", "Records that could never be processed.", float64(letters))
	return err
}

func (m *Metrics) writeDeliveries(ctx context.Context, out *exposition, ends []int64) error {
	all, err := delivery.ReadHealth(ctx, m.DB, time.Now())
	each := func(k kind, name, help string, value func(delivery.Health) float64) {
		out.family(k, name, help)
		for _, h := range all {
			out.sample("", value(h), "destination", h.Name, "kind", h.Kind)
		}
	}
	each(counter, "heatcheck_deliveries_total", "Issues written and messages sent.", func(h delivery.Health) float64 { return float64(h.Delivered) })
	each(counter, "heatcheck_delivery_failures_total", "Attempts at a delivery that failed.", func(h delivery.Health) float64 { return float64(h.Failed) })
	each(counter, "heatcheck_deliveries_dropped_total", "Deliveries that were given up.", func(h delivery.Health) float64 { return float64(h.Dropped) })
	each(gauge, "heatcheck_delivery_backlog", "Issues and messages that wait.", func(h delivery.Health) float64 { return float64(h.Backlog) })
	each(gauge, "heatcheck_destination_running", "Whether some instance delivers to the destination.", func(h delivery.Health) float64 { return truth(h.Running) })
	if ends != nil {
		var total int64
		for _, end := range ends {
			total += end
		}
		each(gauge, "heatcheck_delivery_lag_records", "Records of the results that the destination has not read.", func(h delivery.Health) float64 { return float64(max(total-h.Read, 0)) })
	}
	out.family(gauge, "heatcheck_destination_state", "1 for the state that the destination is in.")
	for _, h := range all {
		for _, state := range []delivery.State{delivery.StateOK, delivery.StateThrottled, delivery.StateDegraded, delivery.StateFailing} {
			out.sample("", truth(h.State == state), "destination", h.Name, "kind", h.Kind, "state", string(state))
		}
	}
	return err
}
