// Package sources drives the built binary from real Git repositories, from fake
// forges that serve them, and from folders.
package sources

import (
	"archive/zip"
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/cli"
	"github.com/heatcheck/heatcheck/internal/testenv/story"
	"github.com/heatcheck/heatcheck/model"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	return string(text)
}

func write(t testing.TB, path, text string) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o750))
	must(t, os.WriteFile(path, []byte(text), 0o755))
}

// revision returns the text of the story's nth file, from 1.
func revision(t testing.TB, n int) string { return read(t, story.Steps(t)[n-1].Path) }

// another returns a model that shares nothing with the story's.
func another(t testing.TB) string {
	return read(t, filepath.Join(testenv.Root(t), "examples", "plant-room-1.ifc"))
}

func zipped(t testing.TB, text string) string {
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	member, err := archive.Create("model.ifc")
	must(t, err)
	_, err = member.Write([]byte(text))
	must(t, err)
	must(t, archive.Close())
	return out.String()
}

func holds(t testing.TB, text string, wanted ...string) {
	t.Helper()
	for _, want := range wanted {
		if !strings.Contains(text, want) {
			t.Errorf("want %q in:\n%s", want, text)
		}
	}
}

func equal[T comparable](t testing.TB, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

// history is the commits of every model, as heatcheck results prints them.
type history map[string][][]*model.Result

func historyOf(s *cli.Shell) history {
	s.T.Helper()
	byModel := map[string][]*model.Result{}
	for _, r := range story.Parse(s.T, s.Run("results", "--format", "json").Stdout) {
		byModel[r.Subject] = append(byModel[r.Subject], r)
	}
	h := history{}
	for name, results := range byModel {
		h[name] = story.Commits(results)
	}
	return h
}

func await(s *cli.Shell, name string, commits int) (h history) {
	s.T.Helper()
	testenv.Eventually(s.T, "the commits of "+name, func() bool {
		h = historyOf(s)
		return len(h[name]) >= commits
	})
	return h
}

func (h history) all(name string) []*model.Result { return slices.Concat(h[name]...) }

func (h history) last(t testing.TB, name string) *model.ResultData {
	t.Helper()
	results := h.all(name)
	if len(results) == 0 {
		t.Fatalf("%s has no commit; there are %v", name, h.models())
	}
	return &results[len(results)-1].Data
}

func (h history) models() string {
	var names []string
	for name := range h {
		names = append(names, name)
	}
	slices.Sort(names)
	return strings.Join(names, ", ")
}

// tells reports how many violations each commit left open, in a word each.
func (h history) tells(name string) string {
	var words []string
	for _, commit := range h[name] {
		word := commit[len(commit)-1].Data.Code
		if v := commit[len(commit)-1].Data.Verdict; v != nil {
			word = strconv.Itoa(v.Open.Total())
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}

func (h history) closedAsRemoved(t testing.TB, name string) {
	t.Helper()
	commit := h[name][len(h[name])-1]
	if len(commit) < 2 || h.last(t, name).Open.Total() != 0 {
		t.Fatalf("%s: the last commit did not close the violations: %s", name, h.tells(name))
	}
	for _, r := range commit[:len(commit)-1] {
		equal(t, "reason", r.Data.Reason, model.ReasonRemoved)
	}
}

// clone is a Git repository called tower, and a shell in it.
type clone struct{ *cli.Shell }

func newClone(t *testing.T, env ...string) clone {
	testenv.Tool(t, "git")
	home := t.TempDir()
	write(t, filepath.Join(home, "gitconfig"), "[user]\nname = HVAC Design\nemail = hvac@example.com\n[init]\ndefaultBranch = main\n[core]\nautocrlf = false\n[gc]\nauto = 0\n")
	c := clone{cli.New(t, append(env, "GIT_CONFIG_GLOBAL="+filepath.Join(home, "gitconfig"), "GIT_CONFIG_NOSYSTEM=1", "HEATCHECK_PARTITIONS=2")...)}
	c.git("init", "-q", "tower")
	return c.in("tower")
}

// in returns a shell in another folder.
func (c clone) in(dir string) clone {
	shell := *c.Shell
	shell.Dir, shell.Env = filepath.Join(c.Dir, dir), slices.Clone(c.Env)
	return clone{&shell}
}

func (c clone) command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	// The settings are for heatcheck's own commands: a hook must have remembered them.
	cmd.Dir, cmd.Env = c.Dir, slices.DeleteFunc(append(os.Environ(), c.Env...), func(v string) bool { return strings.HasPrefix(v, "HEATCHECK_") })
	return cmd
}

func (c clone) git(args ...string) string {
	c.T.Helper()
	out, err := c.command("git", args...).CombinedOutput()
	if err != nil {
		c.T.Fatalf("git %s: %v\n%s", strings.Join(args, " "), err, out)
	}
	return strings.TrimSpace(string(out))
}

func (c clone) head() string { return c.git("rev-parse", "HEAD") }

func (c clone) write(path, text string) { write(c.T, filepath.Join(c.Dir, path), text) }

// commit writes files, given as path and text, commits all and returns what Git printed.
func (c clone) commit(message string, files ...string) string {
	c.T.Helper()
	for file := range slices.Chunk(files, 2) {
		c.write(file[0], file[1])
	}
	c.git("add", "-A")
	return c.git("commit", "-q", "--allow-empty", "-m", message)
}

// unhooked runs Git with no hook, as when heatcheck cannot start.
func (c clone) unhooked() clone {
	quiet := c.in(".")
	quiet.Env = append(quiet.Env, "GIT_CONFIG_COUNT=1", "GIT_CONFIG_KEY_0=core.hooksPath", "GIT_CONFIG_VALUE_0="+c.T.TempDir())
	return quiet
}

func (c clone) useLFS(pattern string) {
	testenv.Tool(c.T, "git-lfs")
	c.git("lfs", "install", "--local")
	c.git("lfs", "track", pattern)
}

// lfsObject returns where a file's LFS object is stored.
func (c clone) lfsObject(text string) string {
	oid := model.Link([]byte(text))
	return filepath.Join(c.Dir, ".git", "lfs", "objects", oid[:2], oid[2:4], oid)
}
