package embeddedlog

import (
	"path/filepath"
	"testing"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/eventlog/logtest"
	"github.com/heatcheck/heatcheck/internal/store"
)

// Each log has a database handle of its own, as another process would.
func TestContract(t *testing.T) {
	logtest.Run(t, func(t *testing.T) logtest.Open {
		dir := t.TempDir()
		return func() (eventlog.Log, error) {
			db, err := store.OpenSQLite(t.Context(), filepath.Join(dir, "heatcheck.db"))
			if err != nil {
				return nil, err
			}
			t.Cleanup(func() { _ = db.Close() })
			return Open(t.Context(), db, dir, 3)
		}
	})
}
