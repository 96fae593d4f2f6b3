package e2e

import (
	"bytes"
	"compress/gzip"
	"flag"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/testenv/story"
)

var storeAs = flag.String("store", "", "add what this version stores to testdata/stored, under this name")

const storedModel = "tower/hvac"

// Each folder of testdata/stored is the same history, as some release stored it:
// five steps of the story, an IDS policy, a waiver, a dead letter and half a commit.
func TestWhatEarlierReleasesStoredOpensWhole(t *testing.T) {
	if *storeAs != "" {
		storeHistory(t, filepath.Join("testdata", "stored", *storeAs))
	}
	t.Parallel()
	folders, err := filepath.Glob(filepath.Join("testdata", "stored", "*"))
	if err != nil || len(folders) == 0 {
		t.Fatal("nothing is stored", err)
	}
	for _, folder := range folders {
		export := unpack(t, filepath.Join(folder, "export.jsonl.gz"))
		t.Run(filepath.Base(folder)+"/database", func(t *testing.T) {
			s := embedded(t)
			s.write(".heatcheck/heatcheck.db", unpack(t, filepath.Join(folder, "heatcheck.db.gz")))
			equal(t, "the export", s.Expect(0, "log", "export").Stdout, export)
			contains(t, s.Expect(0, "dead-letters").Stdout, "not an event")
			s.carryOn()
		})
		t.Run(filepath.Base(folder)+"/export", func(t *testing.T) {
			s := embedded(t)
			s.Expect(0, "replay", "--file", s.write("export.jsonl", export))
			equal(t, "import", s.Pipe(export, "log", "import").Status, 0)
			s.Expect(0, "replay", "--rebuild")
			s.carryOn()
		})
	}
}

// carryOn leans on every kind of stored state.
func (s *site) carryOn() {
	t, steps := s.t, story.Steps(s.t)
	equal(t, "a repeated commit", last(s.commit(storedModel, steps[0].Path, "--commit", steps[0].Name)).Seq, 11)
	next := s.commit(storedModel, steps[5].Path)
	contains(t, summary(next), "opened correct-type-assigned", "opened ids/described")
	equal(t, "objects added: the storey, and not those that were stored", last(next).Objects.Added, 1)
	contains(t, summary(s.decide("waive", "--withdraw", s.waiverInForce())), "opened beam-energy-balance")
	s.Expect(0, "replay")
}

func (s *site) waiverInForce() string {
	return strings.Fields(strings.Split(s.Expect(0, "waive", "--model", storedModel, "--list").Stdout, "\n")[1])[0]
}

func storeHistory(t *testing.T, folder string) {
	s := embedded(t).with("HEATCHECK_AUTHOR=HVAC design", "HEATCHECK_BY=BIM management")
	t.Run("history", func(t *testing.T) {
		s.t = t
		for _, step := range story.Steps(t)[:5] {
			s.commit(storedModel, step.Path, "--commit", step.Name)
		}
		s.write("storeys.ids", storeysHaveDescriptions)
		s.decide("policy", "apply", "--ids", "storeys.ids")
		s.append(s.log(), eventlog.PartitionOf(storedModel, partitions), eventlog.Record{Value: []byte("not an event")},
			eventlog.Record{Key: []byte(storedModel), Value: []byte(event(storedModel, "unfinished", `"part":1,"parts":2`))})
		s.decide("waive", "--rule", "beam-energy-balance", "--reason", "measured on site", "--until", "2999-01-01")
	})
	s.t = t
	must(t, os.MkdirAll(filepath.Dir(folder), 0o750))
	must(t, os.Mkdir(folder, 0o750))
	pack(t, filepath.Join(folder, "export.jsonl.gz"), s.Expect(0, "log", "export").Stdout)
	pack(t, filepath.Join(folder, "heatcheck.db.gz"), read(t, filepath.Join(s.Dir, ".heatcheck", "heatcheck.db")))
}

func pack(t *testing.T, path, content string) {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := io.WriteString(w, content)
	must(t, err)
	must(t, w.Close())
	must(t, os.WriteFile(path, packed.Bytes(), 0o600))
}

func unpack(t *testing.T, path string) string {
	r, err := gzip.NewReader(strings.NewReader(read(t, path)))
	must(t, err)
	content, err := io.ReadAll(r)
	must(t, err)
	return string(content)
}
