package sources

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/report"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/story"
)

// news returns each file that check reports, with its findings' rules.
func (c clone) news(status int, args ...string) string {
	c.T.Helper()
	var files []string
	for line := range strings.Lines(c.Expect(status, append([]string{"check", "--format", "json"}, args...)...).Stdout) {
		var r struct {
			File, Error string
			Findings    []struct{ Rule string }
		}
		must(c.T, json.Unmarshal([]byte(line), &r))
		words := []string{r.File}
		for _, f := range r.Findings {
			words = append(words, f.Rule)
		}
		if r.Error != "" {
			words = append(words, "refused")
		}
		slices.Sort(words[1:])
		files = append(files, strings.Join(slices.Compact(words), " "))
	}
	return strings.Join(files, "; ")
}

func TestSinceReportsWhatTheStoryOpens(t *testing.T) {
	t.Parallel()
	c := newClone(t)
	c.commit("Start")
	for _, step := range story.Steps(t) {
		c.write("hvac.ifc", read(t, step.Path))
		if step.Refused != "" {
			equal(t, step.Name, c.news(2, "--since", "HEAD"), "hvac.ifc refused")
			continue
		}
		want := []string{"hvac.ifc"}
		for _, opened := range step.Opened {
			want = append(want, opened[0])
		}
		want = slices.Compact(want)
		status := min(len(step.Opened), 1)
		equal(t, step.Name, c.news(status, "--since", "HEAD", "--fail-on", "info"), strings.Join(want, " "))
		c.commit(step.Name)
		equal(t, step.Name, c.news(status, "--since", "HEAD~", "--revision", "HEAD", "--fail-on", "info"), strings.Join(want, " "))
	}
}

func TestSinceFollowsRenamesFromAnyFolder(t *testing.T) {
	t.Parallel()
	c := newClone(t)
	c.useLFS("*.ifc")
	c.commit("First", "a/hvac.ifc", revision(t, 4), "a/plant.ifc", another(t))
	equal(t, "with no change", c.news(0, "--since", "main"), "")
	for _, format := range report.Formats {
		c.Expect(0, "check", "--since", "main", "--format", format)
	}
	must(t, os.Remove(filepath.Join(c.Dir, "a/hvac.ifc")))
	c.write("b/lüftung 2.ifc", revision(t, 6))
	equal(t, "from the top", c.news(1, "--since", "main"), "b/lüftung 2.ifc correct-type-assigned")
	equal(t, "from below", c.in("a").news(1, "--since", "main"), "../b/lüftung 2.ifc correct-type-assigned")
	equal(t, "by name", c.in("a").news(0, "--since", "main", "plant.ifc"), "plant.ifc")
	holds(t, c.Expect(1, "check", "--since", "main").Stdout, "not counting 8 that it already had at main")
	holds(t, c.news(1, "--since", strings.Repeat("0", 40)), "a/plant.ifc ", "ports-missing")

	holds(t, c.Expect(2, "check", "--since", "nowhere").Stderr, `no commit "nowhere"`)
	holds(t, c.Expect(2, "check", "--since", "main", "../x.ifc").Stderr, "outside the repository")
	equal(t, "a file that is not there", c.news(2, "--revision", "main", "x.ifc"), "x.ifc refused")
	holds(t, c.Expect(2, "check").Stderr, "name a file")
}

func TestPreReceiveHookOfTheDocs(t *testing.T) {
	t.Parallel()
	_, script, _ := strings.Cut(read(t, filepath.Join(testenv.Root(t), "docs", "sources.md")), "```sh\n#!/bin/sh")
	script, _, found := strings.Cut(script, "```")
	if !found {
		t.Fatal("the docs have no hook")
	}
	c := newClone(t)
	c.Env = append(c.Env, "PATH="+filepath.Dir(c.Binary)+string(os.PathListSeparator)+os.Getenv("PATH"))
	c.git("init", "-q", "--bare", "../tower.git")
	c.git("remote", "add", "origin", "../tower.git")
	c.write("../tower.git/hooks/pre-receive", "#!/bin/sh"+script)
	refused := func(ref string, wanted ...string) {
		t.Helper()
		out, err := c.command("git", "push", "origin", ref).CombinedOutput()
		if err == nil {
			t.Fatalf("the push went through:\n%s", out)
		}
		holds(t, string(out), wanted...)
	}
	c.commit("First", "my models/hvac.ifc", revision(t, 4))
	refused("main", "correct-predefined-type")
	c.git("push", "--receive-pack", "git -c core.hooksPath=none receive-pack", "origin", "main")

	c.git("checkout", "-qb", "move")
	c.git("mv", "my models", "models")
	c.commit("Move")
	c.git("tag", "v1")
	c.git("push", "origin", "move", "v1")
	c.commit("Break", "models/hvac.ifc", revision(t, 6))
	refused("move", "correct-type-assigned", "models/hvac.ifc")
	refused("move:refs/heads/new", "correct-type-assigned")
	c.commit("Cut", "models/hvac.ifc", revision(t, 5))
	refused("move", "truncated")
	c.git("push", "origin", ":move")
}
