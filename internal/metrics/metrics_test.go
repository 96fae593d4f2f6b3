package metrics

import (
	"context"
	"errors"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"

	"github.com/heatcheck/heatcheck/consumer"
	"github.com/heatcheck/heatcheck/internal/delivery"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/eventlog/embeddedlog"
	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/producer"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// faultyLog stands for a broker that takes no results, or does not answer at all.
type faultyLog struct {
	eventlog.Log
	full, down bool
}

func (l *faultyLog) Append(ctx context.Context, topic eventlog.Topic, partition int, records []eventlog.Record) (int64, error) {
	if l.full && topic != eventlog.Changes {
		return 0, errors.New("broker.example is full")
	}
	return l.Log.Append(ctx, topic, partition, records)
}

func (l *faultyLog) Ends(ctx context.Context, topic eventlog.Topic) ([]int64, error) {
	if l.down {
		return nil, errors.New("broker.example is down")
	}
	return l.Log.Ends(ctx, topic)
}

func start(t *testing.T) (*Metrics, *faultyLog) {
	dir := t.TempDir()
	db, err := store.OpenSQLite(t.Context(), filepath.Join(dir, "heatcheck.db"))
	must(t, err)
	embedded, err := embeddedlog.Open(t.Context(), db, dir, 1)
	must(t, err)
	t.Cleanup(func() { _, _ = embedded.Close(), db.Close() })
	log := &faultyLog{Log: embedded}
	return &Metrics{Log: log, DB: db, Version: "a \"b\"\\\n"}, log
}

func ask(t *testing.T, h http.Handler, status int, lines ...string) string {
	t.Helper()
	w := httptest.NewRecorder()
	h.ServeHTTP(w, httptest.NewRequest(http.MethodGet, "/", nil))
	text := w.Body.String()
	if w.Code != status || strings.Contains(text, "tower") || strings.Contains(text, "example") {
		t.Errorf("got %d:\n%s", w.Code, text)
	}
	for _, line := range lines {
		if !strings.Contains("\n"+text, "\n"+line+"\n") {
			t.Errorf("%q is not in:\n%s", line, text)
		}
	}
	return text
}

func scrape(t *testing.T, m *Metrics, lines ...string) string {
	t.Helper()
	text := ask(t, m, 200, lines...)
	if problems, err := promlint.New(strings.NewReader(text)).Lint(); err != nil || len(problems) > 0 {
		t.Errorf("Prometheus says %v, %v", err, problems)
	}
	return text
}

func TestMetricsFollowCommitsFromTheLogToTheResults(t *testing.T) {
	m, log := start(t)
	ctx, validator := t.Context(), &consumer.Validator{Log: log, DB: m.DB, OnCommit: m.OnCommit}
	must(t, delivery.NewWorker(delivery.Destination{Name: "chat", Kind: "slack"}, delivery.Options{DB: m.DB, Log: log}).Register(ctx))
	must(t, producer.Publish(ctx, log, producer.NewChange(model.TypePolicyApplied, "tower", model.ChangeData{Policy: &model.Policy{}})))
	must(t, producer.Publish(ctx, log, producer.NewChange(model.TypeModelUnreadable, "tower", model.ChangeData{})))
	_, err := log.Append(ctx, eventlog.Changes, 0, []eventlog.Record{{Key: []byte("tower"), Value: []byte("x")}})
	must(t, err)
	scrape(t, m, `heatcheck_consumer_lag_records{partition="0"} 3`, `heatcheck_commits_total{outcome="passed"} 0`, "heatcheck_outbox_age_seconds 0")

	log.full = true
	if validator.Drain(ctx, 0) == nil {
		t.Fatal("the results were published")
	}
	must(t, m.DB.Write(ctx, func(tx *store.Tx) error {
		_, err := tx.Exec("UPDATE outbox SET created_at = created_at - 900000000")
		return err
	}))
	text := scrape(t, m, `heatcheck_consumer_lag_records{partition="0"} 0`, "heatcheck_outbox_entries 3", "heatcheck_dead_letters_total 1",
		`heatcheck_commits_total{outcome="passed"} 1`, `heatcheck_commits_total{outcome="rejected"} 1`, `heatcheck_commit_rejections_total{code="unreadable"} 1`,
		"heatcheck_commit_to_verdict_seconds_count 2")
	if !strings.Contains(text, "\nheatcheck_outbox_age_seconds 900") {
		t.Errorf("the outbox is not old in:\n%s", text)
	}

	log.full = false
	must(t, validator.Drain(ctx, 0))
	scrape(t, m, "heatcheck_outbox_entries 0", "heatcheck_outbox_age_seconds 0", `heatcheck_delivery_lag_records{destination="chat",kind="slack"} 2`,
		`heatcheck_destination_state{destination="chat",kind="slack",state="ok"} 1`)
}

func TestTheHistogramIsCumulative(t *testing.T) {
	m, _ := start(t)
	for _, age := range []time.Duration{-time.Hour, 6 * time.Minute, time.Hour} {
		m.OnCommit(&model.Result{}, time.Now().Add(-age))
	}
	const bucket = "heatcheck_commit_to_verdict_seconds_bucket"
	scrape(t, m, bucket+`{le="0.01"} 1`, bucket+`{le="300"} 1`, bucket+`{le="900"} 2`, bucket+`{le="+Inf"} 3`)
}

func TestAnOutageIsUnreadyButAlive(t *testing.T) {
	m, log := start(t)
	ask(t, m.Readiness(), 200, "ok")
	log.down = true
	ask(t, m.Readiness(), 503, "the log does not answer")
	if text := scrape(t, m, "heatcheck_log_up 0", "heatcheck_database_up 1"); strings.Contains(text, "\nheatcheck_consumer_lag") {
		t.Error("the lag is given without the log")
	}
	log.down = false
	must(t, m.DB.Close())
	ask(t, m.Readiness(), 503, "the database does not answer")
	if text := scrape(t, m, "heatcheck_database_up 0"); strings.Contains(text, "\nheatcheck_outbox") {
		t.Error("the outbox is given without the database")
	}
	ask(t, m.Health(), 200, "ok")
}
