package store_test

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/heatcheck/heatcheck/internal/cloudevent"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/overlay"
	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/internal/testenv/services"
	"github.com/heatcheck/heatcheck/internal/testenv/workload"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
	"github.com/heatcheck/heatcheck/producer"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// onBoth gives a test a way to open one new database any number of times.
func onBoth(t *testing.T, test func(t *testing.T, open func() (*store.DB, error))) {
	t.Parallel()
	run := func(t *testing.T, open func() (*store.DB, error)) {
		test(t, func() (*store.DB, error) {
			db, err := open()
			if err == nil {
				t.Cleanup(func() { _ = db.Close() })
			}
			return db, err
		})
	}
	t.Run("sqlite", func(t *testing.T) {
		path := filepath.Join(t.TempDir(), "a folder #1 100%", "state.db")
		run(t, func() (*store.DB, error) { return store.OpenSQLite(t.Context(), path) })
	})
	t.Run("postgres", func(t *testing.T) {
		address := services.Postgres(t)
		run(t, func() (*store.DB, error) { return store.OpenPostgres(t.Context(), address) })
	})
}

func withDB(t *testing.T, test func(*testing.T, *store.DB)) {
	onBoth(t, func(t *testing.T, open func() (*store.DB, error)) {
		db, err := open()
		must(t, err)
		test(t, db)
	})
}

func partition(t *testing.T, db *store.DB) *store.Partition {
	t.Helper()
	p, err := db.Partition(t.Context(), 0)
	must(t, err)
	return p
}

func apply(t *testing.T, p *store.Partition, offset int64, record pipeline.Record) {
	t.Helper()
	effect, err := pipeline.Process(p.State(record.Subject), record)
	must(t, err)
	if effect != nil {
		p.Apply(offset, record, effect, 0)
	}
}

func change(t *testing.T, eventType string, data model.ChangeData) pipeline.Record {
	c := producer.NewChange(eventType, "m", data)
	value, err := model.Marshal(c)
	must(t, err)
	return pipeline.Record{Change: c, Value: value}
}

func pumps(t *testing.T, count int) pipeline.Record {
	data := model.ChangeData{Part: 1, Parts: 1, Mode: model.Delta, Schema: "IFC4"}
	for i := range count {
		data.Upserts = append(data.Upserts, &model.Object{Class: "IfcPump", Position: &model.Point{float64(i)}})
	}
	return change(t, model.TypeModelChanged, data)
}

func ship(t *testing.T, db *store.DB) (results, letters [][]byte) {
	t.Helper()
	for {
		s, err := db.Unpublished(t.Context(), 0)
		must(t, err)
		if s.Empty() {
			return results, letters
		}
		for _, r := range s.Results {
			results = append(results, r.Value)
		}
		for _, l := range s.Letters {
			letters = append(letters, l.Value)
		}
		must(t, db.Published(t.Context(), s, 0))
	}
}

func TestBatchingAndRestartsDoNotChangeTheResults(t *testing.T) {
	withDB(t, func(t *testing.T, db *store.DB) {
		random, p := rand.New(rand.NewPCG(1, 1)), partition(t, db)
		memory := map[string]*overlay.Overlay{}
		var wantResults, wantLetters [][]byte
		records := workload.New(t, 7, 3, 30).Records()
		for i, r := range records {
			offset, raw := int64(i), eventlog.Record{Key: []byte("\x00\xff"), Value: r.Value}
			if record, invalid := cloudevent.Change(raw, 0, 1); invalid != nil {
				must(t, p.Bury(offset, raw, "bad \x00\xff", false))
				wantLetters = append(wantLetters, r.Value)
			} else {
				if random.IntN(2) == 0 {
					must(t, p.Prefetch(slices.Repeat([]pipeline.Record{record}, 4)))
				}
				apply(t, p, offset, record)
				if memory[r.Model] == nil {
					memory[r.Model] = overlay.New(pipeline.Empty())
				}
				effect, err := pipeline.Process(memory[r.Model], record)
				if must(t, err); effect != nil {
					memory[r.Model].Apply(record, effect)
					for _, result := range effect.Results {
						wantResults = append(wantResults, result.Value)
					}
				}
			}
			if draw := random.IntN(6); draw < 2 || i == len(records)-1 {
				if must(t, p.Commit(offset+1)); draw == 0 {
					p = partition(t, db)
				}
			}
		}
		results, letters := ship(t, db)
		if !slices.EqualFunc(results, wantResults, bytes.Equal) || !slices.EqualFunc(letters, wantLetters, bytes.Equal) || len(results) < 100 || len(letters) == 0 {
			t.Errorf("the outbox has %d results and %d letters, or other bytes; want %d and %d", len(results), len(letters), len(wantResults), len(wantLetters))
		}
	})
}

func TestAnInstanceThatIsBehindWritesNothing(t *testing.T) {
	withDB(t, func(t *testing.T, db *store.DB) {
		for offset := range int64(2) {
			owner, stale := partition(t, db), partition(t, db)
			apply(t, stale, offset, change(t, model.TypeModelChanged, model.ChangeData{Part: 1, Parts: 2, Mode: model.Delta}))
			apply(t, owner, offset, pumps(t, 0))
			must(t, owner.Commit(offset+1))
			if err := stale.Commit(offset + 1); !errors.Is(err, store.ErrMoved) {
				t.Fatalf("got %v", err)
			}
			head, err := db.State(t.Context(), "m").Head()
			if err != nil || head.Seq != offset+1 || len(head.Unfinished) > 0 {
				t.Errorf("got %+v, %v", head, err)
			}
		}
	})
}

func TestALargeCommitLeavesTheOutboxInPiecesAndInOrder(t *testing.T) {
	withDB(t, func(t *testing.T, db *store.DB) {
		p := partition(t, db)
		for offset, count := range []int{0, 2600, 0} {
			apply(t, p, int64(offset), pumps(t, count))
		}
		must(t, p.Commit(3))
		unacknowledged, err := db.Unpublished(t.Context(), 0)
		must(t, err)
		results, _ := ship(t, db)
		if len(results) != 2*2600+3 || len(unacknowledged.Results) >= len(results) {
			t.Fatalf("got %d results, %d of them at once", len(results), len(unacknowledged.Results))
		}
		for i := 1; i < len(results); i++ {
			if !bytes.Contains(results[i], []byte(model.Link(results[i-1]))) {
				t.Fatalf("result %d does not follow the one before", i+1)
			}
		}
	})
}

func TestWhatIsOverdue(t *testing.T) {
	withDB(t, func(t *testing.T, db *store.DB) {
		p, now := partition(t, db), time.Now()
		apply(t, p, 0, pumps(t, 1))
		apply(t, p, 1, change(t, model.TypeModelChanged, model.ChangeData{Commit: "open", Part: 1, Parts: 2, Mode: model.Delta}))
		apply(t, p, 2, change(t, model.TypeWaiverGranted, model.ChangeData{Commit: "w", Waive: &model.WaiverRequest{All: true, Until: now.Add(3 * time.Hour).Format(time.RFC3339)}}))
		must(t, p.Commit(3))
		for hours, want := range map[time.Duration]int{0: 0, 2: 1, 4: 2} {
			overdue, err := db.Overdue(t.Context(), 0, now.Add(hours*time.Hour), time.Hour)
			others, _ := db.Overdue(t.Context(), 1, now.Add(hours*time.Hour), time.Hour)
			if err != nil || len(overdue) != want || len(others) > 0 {
				t.Errorf("after %d hours: %v, %v, %v", hours, overdue, others, err)
			}
		}
	})
}

func TestADatabaseKeepsToItsLog(t *testing.T) {
	withDB(t, func(t *testing.T, db *store.DB) {
		must(t, db.Bind(t.Context(), "one", 3))
		must(t, db.Bind(t.Context(), "one", 3))
		if db.Bind(t.Context(), "other", 3) == nil || db.Bind(t.Context(), "one", 4) == nil {
			t.Error("another log or count was accepted")
		}
		must(t, db.Reset(t.Context()))
		must(t, db.Bind(t.Context(), "other", 4))
	})
}

func TestInstancesMayStartTogetherButNotOnALaterDatabase(t *testing.T) {
	onBoth(t, func(t *testing.T, open func() (*store.DB, error)) {
		var all sync.WaitGroup
		for range 3 {
			all.Go(func() {
				if _, err := open(); err != nil {
					t.Error(err)
				}
			})
		}
		all.Wait()
		db, err := open()
		must(t, err)
		must(t, db.Write(t.Context(), func(tx *store.Tx) error {
			_, err := tx.Exec("INSERT INTO goose_db_version (version_id, is_applied) VALUES (9999, true)")
			return err
		}))
		if _, err := open(); err == nil || !strings.Contains(err.Error(), "upgrade heatcheck") {
			t.Errorf("got %v", err)
		}
	})
}

func TestAFullDiskIsAnErrorAndLosesNothing(t *testing.T) {
	db, err := store.OpenSQLite(t.Context(), filepath.Join(t.TempDir(), "state.db"))
	must(t, err)
	defer db.Close()
	limit := func(pages string) {
		must(t, db.Write(t.Context(), func(tx *store.Tx) error {
			_, err := tx.Exec("PRAGMA max_page_count = " + pages)
			return err
		}))
	}
	record := pumps(t, 300)
	try := func() error {
		p := partition(t, db)
		apply(t, p, p.Next(), record)
		return p.Commit(p.Next() + 1)
	}
	limit("1")
	if err := try(); err == nil || !strings.Contains(err.Error(), "full") {
		t.Fatalf("got %v", err)
	}
	limit("1000000")
	must(t, try())
	if results, _ := ship(t, db); len(results) != 601 || partition(t, db).Next() != 1 {
		t.Errorf("got %d results", len(results))
	}
}

func TestAPasswordIsNotQuoted(t *testing.T) {
	for _, address := range []string{"postgres://u:hunter2@127.0.0.1:1/db", "postgres://u:hunter2 %zz@127.0.0.1:1/db", "host=127.0.0.1 port=x password=hunter2"} {
		if _, err := store.OpenPostgres(t.Context(), address); err == nil || strings.Contains(err.Error(), "hunter2") {
			t.Errorf("got %v", err)
		}
	}
}
