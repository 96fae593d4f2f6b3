package metrics

import (
	"context"
	"io"
	"net/http"
	"time"

	"github.com/heatcheck/heatcheck/internal/eventlog"
)

const (
	partLog      = "log"
	partDatabase = "database"
	// Two probes in a row stay within Prometheus' default timeout of 10 s.
	probeTime = 3 * time.Second
)

// Health returns the handler for /healthz, which says only that the process
// answers: a restart would not mend an outage of the log or the database.
func (m *Metrics) Health() http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "ok\n") })
}

// Readiness returns the handler for /readyz.
func (m *Metrics) Readiness() http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch {
		case !m.probe(r.Context(), partDatabase, m.DB.Ping):
			http.Error(w, "the database does not answer", http.StatusServiceUnavailable)
		case !m.probe(r.Context(), partLog, m.pingLog):
			http.Error(w, "the log does not answer", http.StatusServiceUnavailable)
		default:
			_, _ = io.WriteString(w, "ok\n")
		}
	})
}

func (m *Metrics) pingLog(ctx context.Context) error {
	_, err := m.Log.Ends(ctx, eventlog.Changes)
	return err
}

// probe reports whether a read succeeds in time. The cause goes to the log, when it changes.
func (m *Metrics) probe(ctx context.Context, part string, read func(context.Context) error) bool {
	bounded, cancel := context.WithTimeout(ctx, probeTime)
	defer cancel()
	err := read(bounded)
	m.mu.Lock()
	defer m.mu.Unlock()
	if err == nil {
		delete(m.trouble, part)
	} else if m.trouble[part] != err.Error() && ctx.Err() == nil {
		if m.trouble == nil {
			m.trouble = map[string]string{}
		}
		m.trouble[part] = err.Error()
		m.Logger.Warn().Err(err).Msg("the " + part + " does not answer")
	}
	return err == nil
}
