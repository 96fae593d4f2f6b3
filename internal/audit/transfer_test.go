package audit

import (
	"bytes"
	"path/filepath"
	"testing"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/eventlog/embeddedlog"
	"github.com/heatcheck/heatcheck/internal/store"
)

func TestAnExportKeepsAModelInOrderWhenItsPartitionHasMoved(t *testing.T) {
	dir := t.TempDir()
	db, err := store.OpenSQLite(t.Context(), filepath.Join(dir, "test.db"))
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	log, err := embeddedlog.Open(t.Context(), db, dir, 3)
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	put := func(topic eventlog.Topic, partition int, record eventlog.Record) {
		if _, err := log.Append(t.Context(), topic, partition, []eventlog.Record{record}); err != nil {
			t.Fatal(err)
		}
	}
	state := memory{}
	before, verdict := answered(t, state, "m")
	after, _ := answered(t, state, "m")
	put(eventlog.Changes, 1, before)
	put(eventlog.Results, 1, verdict)
	put(eventlog.Changes, 0, after)

	var export bytes.Buffer
	if _, err := Export(t.Context(), log, &export); err != nil {
		t.Fatal(err)
	}
	if want := bytes.Join([][]byte{before.Value, after.Value, verdict.Value, nil}, []byte("\n")); !bytes.Equal(export.Bytes(), want) {
		t.Errorf("got\n%swant\n%s", &export, want)
	}
}
