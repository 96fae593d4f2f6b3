package sources

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/heatcheck/heatcheck/internal/testenv/cli"
	"github.com/heatcheck/heatcheck/internal/testenv/story"
)

func watch(s *cli.Shell, patience string) *cli.Process {
	p := s.Start("watch", "exports", "--interval", "10ms", "--quiet-period", "30ms", "--patience", patience)
	p.Await("watching")
	return p
}

func TestStoryThroughAFolderWrittenToSlowly(t *testing.T) {
	t.Parallel()
	s := cli.New(t)
	const name = "exports/Level 2/hvac.ifc"
	path := filepath.Join(s.Dir, name)
	write(t, filepath.Join(s.Dir, "exports", "~$lock.ifc"), "locked")
	must(t, os.Mkdir(filepath.Dir(path), 0o750))
	for i, step := range story.Steps(t) {
		if step.Refused != "" {
			// It is saved while nobody watches, and stays broken.
			write(t, path, read(t, step.Path))
			p := watch(s, "200ms")
			await(s, name, i+1)
			p.Kill()
			continue
		}
		p := watch(s, "1h")
		file, err := os.Create(path)
		must(t, err)
		for piece := range slices.Chunk([]byte(read(t, step.Path)), 2000) {
			// The writer stalls, with the first piece, until the watcher has read the file.
			if written, _ := file.Seek(0, 1); written > 0 {
				p.Await("waiting for the file to be finished")
				time.Sleep(10 * time.Millisecond)
			}
			_, err := file.Write(piece)
			must(t, err)
		}
		must(t, file.Close())
		await(s, name, i+1)
		equal(t, "exit status", p.Stop(), 0)
	}
	h := historyOf(s)
	story.Verify(t, h.all(name))
	equal(t, "models", h.models(), name)
	if last := h.last(t, name); last.Author == "" || last.Message == "" || last.Revision == "" || last.File != "Level 2/hvac.ifc" {
		t.Errorf("origin: %+v", last.Origin)
	}
	holds(t, s.Expect(2, "watch", "mistyped").Stderr, "mistyped")
}
