package folder

import (
	"bytes"
	"compress/gzip"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"github.com/heatcheck/heatcheck/consumer"
	"github.com/heatcheck/heatcheck/internal/backend"
	"github.com/heatcheck/heatcheck/internal/eventlog/embeddedlog"
	"github.com/heatcheck/heatcheck/internal/source"
	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/internal/testenv/story"
	"github.com/heatcheck/heatcheck/model"
)

const quiet, patience = 5 * time.Second, 10 * time.Minute

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// rig is a watcher on the embedded log, with a clock of its own.
type rig struct {
	*Watcher
	t     *testing.T
	now   time.Time
	saved []byte
	// before and after fail a submission on either side of its effect.
	before, after error
}

func newRig(t *testing.T) *rig {
	t.Parallel()
	data := t.TempDir()
	db, err := store.OpenSQLite(t.Context(), filepath.Join(data, "db"))
	must(t, err)
	t.Cleanup(func() { _ = db.Close() })
	log, err := embeddedlog.Open(t.Context(), db, data, 1)
	must(t, err)
	t.Cleanup(func() { _ = log.Close() })
	validator := &consumer.Validator{Log: log, DB: db, Logger: zerolog.Nop()}
	r := &rig{t: t, now: time.Now(), saved: []byte("{}")}
	r.Watcher = &Watcher{Dir: filepath.Join(t.TempDir(), "share"), Backend: &backend.Direct{Log: log, DB: db, Validate: validator.Drain}}
	r.restart()
	return r
}

// restart keeps only what was saved.
func (r *rig) restart() {
	w := &Watcher{Dir: r.Dir, Backend: r.Backend, Prefix: "p", Quiet: quiet, Patience: patience, Logger: zerolog.Nop()}
	must(r.t, model.Unmarshal(r.saved, &w.Files))
	w.Save = func() (err error) {
		r.saved, err = model.Marshal(w.Files)
		return err
	}
	w.Submit = func(change source.Change) (*backend.Receipt, error) {
		if r.before != nil {
			return nil, r.before
		}
		receipt, err := source.Submit(r.t.Context(), w.Backend, change)
		return receipt, errors.Join(err, r.after)
	}
	r.Watcher = w
}

// pass polls a few times while so much time goes by.
func (r *rig) pass(d time.Duration) {
	for range 4 {
		r.poll(r.t.Context(), func() time.Time { return r.now })
		r.now = r.now.Add(d / 3)
	}
}

func (r *rig) write(name string, text []byte) {
	path := filepath.Join(r.Dir, name)
	must(r.t, os.MkdirAll(filepath.Dir(path), 0o750))
	must(r.t, os.WriteFile(path, text, 0o600))
	must(r.t, os.Chtimes(path, r.now, r.now))
}

// want checks how many violations each commit of any model left open.
func (r *rig) want(want string) {
	r.t.Helper()
	var words []string
	must(r.t, r.Backend.Results(r.t.Context(), "", false, func(result model.Recorded) error {
		if d := result.Data; d.Verdict != nil {
			words = append(words, strconv.Itoa(d.Open.Total()))
		} else if result.EndsCommit() {
			words = append(words, d.Code)
		}
		return nil
	}))
	if got := strings.Join(words, " "); got != want {
		r.t.Fatalf("commits: got %q, want %q", got, want)
	}
}

func (r *rig) revision(n int) []byte {
	text, err := os.ReadFile(story.Steps(r.t)[n-1].Path)
	must(r.t, err)
	return text
}

func TestNoStartOfAFileIsCommitted(t *testing.T) {
	for _, packed := range []bool{false, true} {
		t.Run(strconv.FormatBool(packed), func(t *testing.T) {
			r := newRig(t)
			text := r.revision(1)
			cuts := []int{0, 1, 30, bytes.LastIndex(text, []byte("ENDSEC;")) + 8}
			if packed {
				var out bytes.Buffer
				w := gzip.NewWriter(&out)
				_, err := w.Write(text)
				must(t, errors.Join(err, w.Close()))
				text, cuts = out.Bytes(), cuts[:3]
			}
			for _, cut := range append(cuts, len(text)/2, len(text)-3) {
				r.write("a.ifc", text[:cut])
				r.pass(patience / 2)
			}
			r.want("")
			r.write("a.ifc", text)
			r.pass(quiet / 2)
			r.want("")
			r.pass(quiet)
			r.want("10")
		})
	}
}

func TestAFileOfFullSizeIsFilledInAnyOrder(t *testing.T) {
	r := newRig(t)
	text, path, stamp := r.revision(1), filepath.Join(r.Dir, "a.ifc"), r.now
	filled := make([]byte, len(text))
	// The last gap is within a line, and the file's time never moves.
	gap := bytes.Index(text, []byte("IFCPROPERTYSET("))
	for _, part := range [][2]int{{0, 0}, {len(text) / 2, len(text)}, {0, gap}, {gap + 70, len(text)}, {0, len(text)}} {
		r.want("")
		copy(filled[part[0]:part[1]], text[part[0]:])
		r.write("a.ifc", filled)
		must(t, os.Chtimes(path, stamp, stamp))
		r.pass(patience / 2)
	}
	r.want("10")
}

func TestAFileThatIsStillOpenWaits(t *testing.T) {
	r := newRig(t)
	r.write("a.ifc", r.revision(1))
	path := filepath.Join(r.Dir, "a.ifc")
	writer, err := os.OpenFile(path, os.O_WRONLY, 0)
	must(t, err)
	defer writer.Close()
	if !openForWriting(path) {
		t.Log("this file system on " + runtime.GOOS + " does not tell of writers")
		r.pass(2 * quiet)
		r.want("10")
		return
	}
	r.pass(patience / 2)
	must(t, writer.Truncate(500))
	r.pass(3 * patience)
	r.want("")
	must(t, writer.Close())
	r.pass(patience)
	r.want("unreadable")
}

func TestABrokenFileIsRejectedOnce(t *testing.T) {
	r := newRig(t)
	r.write("a.ifc", r.revision(5))
	r.pass(patience * 2 / 3)
	r.want("")
	r.pass(2 * patience)
	r.restart()
	r.write("a.ifc", r.revision(5))
	r.pass(2 * patience)
	r.want("unreadable")
}

func TestGoingBackAndSavingAgain(t *testing.T) {
	r := newRig(t)
	for _, n := range []int{1, 1, 4, 1, 4, 4} {
		// An exporter writes another file and renames it.
		r.write("a.ifc.tmp", r.revision(n))
		r.pass(2 * quiet)
		must(t, os.Rename(filepath.Join(r.Dir, "a.ifc.tmp"), filepath.Join(r.Dir, "a.ifc")))
		r.pass(2 * quiet)
		r.restart()
	}
	r.want("10 8 10 8")

	for _, n := range []int{4, 1} {
		r.saved = []byte("{}") // the notes are lost
		r.restart()
		r.write("a.ifc", r.revision(n))
		r.pass(2 * quiet)
	}
	r.want("10 8 10 8 10")
}

func TestFailedSubmissions(t *testing.T) {
	r := newRig(t)
	r.write("a.ifc", r.revision(1))
	r.before = errors.New("no broker")
	r.pass(patience)
	r.want("")
	r.before, r.after = nil, errors.New("no answer")
	r.pass(patience)
	r.after = nil
	r.pass(patience)
	r.want("10")

	// The old file comes back while the watcher does not know that the new one went in.
	r.after = errors.New("no answer")
	r.write("a.ifc", r.revision(4))
	r.pass(2 * quiet)
	r.after = nil
	r.restart()
	r.write("a.ifc", r.revision(1))
	r.pass(2 * quiet)
	r.want("10 8 10")
}

func TestOnlyADeletionClosesViolations(t *testing.T) {
	r := newRig(t)
	r.write("notes.txt", nil)
	r.write("mount/a.ifc", r.revision(1))
	r.pass(2 * quiet)
	for _, dir := range []string{r.Dir, filepath.Join(r.Dir, "mount")} {
		away := filepath.Join(t.TempDir(), "away")
		must(t, os.Rename(dir, away))
		if dir == r.Dir {
			r.pass(3 * patience)
		}
		must(t, os.Mkdir(dir, 0o750))
		r.pass(3 * patience)
		must(t, errors.Join(os.Remove(dir), os.Rename(away, dir)))
		r.pass(patience)
	}
	must(t, os.RemoveAll(filepath.Join(r.Dir, "mount")))
	r.pass(patience / 2)
	r.want("10")
	r.pass(3 * patience)
	r.want("10 0")
	r.write("mount/a.ifc", r.revision(1))
	r.pass(2 * quiet)
	r.want("10 0 10")
}

func TestLockAndTemporaryFilesAreIgnored(t *testing.T) {
	r := newRig(t)
	for _, name := range []string{"~$a.ifc", ".~lock.a.ifc#", "._a.ifc", "a.ifc.crdownload", "a.TMP.ifc", ".sync/a.ifc", "$RECYCLE.BIN/a.ifc",
		"a (laptop's conflicted copy 2026-03-02).ifc", "a.sync-conflict-20260302.ifc", "a.ifc.lock", "a.rvt", "b@v2.IFC"} {
		r.write(name, r.revision(1))
	}
	r.pass(2 * patience)
	r.want("10")
	if r.Files["b%40v2.IFC"] == nil {
		t.Errorf("committed %v", r.Files)
	}
}
