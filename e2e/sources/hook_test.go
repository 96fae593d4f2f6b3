package sources

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/services"
	"github.com/heatcheck/heatcheck/internal/testenv/story"
)

const hvac = "tower/hvac.ifc@main"

func hooked(t *testing.T) clone {
	t.Parallel()
	c := newClone(t)
	c.Expect(0, "hook", "install")
	return c
}

func TestStoryThroughTheHook(t *testing.T) {
	const path, name = "Étage 2/HVAC [ß] model.IFC", "tower/Étage 2/HVAC [ß] model.IFC@main"
	tell := func(t *testing.T, c clone, pack func(testing.TB, string) string, path, name string) {
		c.Expect(0, "hook", "install")
		for _, step := range story.Steps(t) {
			c.write(path, pack(t, read(t, step.Path)))
			c.git("add", "-A")
			c.write(path, "not what is committed")
			holds(t, c.git("commit", "-q", "-m", step.Name), name, map[bool]string{true: "Failed", false: "Rejected"}[step.Refused == ""])
		}
		c.git("checkout", ".")
		equal(t, "a run with nothing new", c.git("heatcheck"), "")
		equal(t, "a commit with no model", c.commit("Say hello", "README", "hello"), "")
		h := historyOf(c.Shell)
		story.Verify(t, h.all(name))
		equal(t, "origin", fmt.Sprint(h.last(t, name).Origin), fmt.Sprintf("{HVAC Design 6-fault-returns.ifc %s %s}", c.git("rev-parse", "HEAD~"), path))
		equal(t, "git status", c.git("status", "--porcelain"), "")
		equal(t, "data in Git", c.git("ls-files", ".heatcheck"), "")
	}
	plain := func(_ testing.TB, text string) string { return text }
	t.Parallel()
	t.Run("plain", func(t *testing.T) {
		t.Parallel()
		tell(t, newClone(t), plain, path, name)
	})
	t.Run("zipped in LFS", func(t *testing.T) {
		t.Parallel()
		c := newClone(t)
		c.useLFS("*.ifcZIP")
		tell(t, c, zipped, "hvac.ifcZIP", "tower/hvac.ifcZIP@main")
		holds(t, c.git("show", "HEAD:hvac.ifcZIP"), "git-lfs")
	})
	t.Run("kafka", func(t *testing.T) {
		t.Parallel()
		broker := services.Kafka(t)
		c := newClone(t, "HEATCHECK_BROKERS="+strings.Join(broker.Brokers, ","), "HEATCHECK_TOPIC_PREFIX="+broker.Prefix, "HEATCHECK_TIMEOUT=2m")
		c.in("..").Serve()
		tell(t, c, plain, path, name)
	})
	t.Run("server", func(t *testing.T) {
		t.Parallel()
		c := newClone(t)
		write(t, filepath.Join(c.Dir, "..", "token"), "a-token-SECRET-that-is-long-enough\n")
		server := addressOf(t, c.in("..").Serve("--token-file", "token"))
		c.Env = append(c.Env, "HEATCHECK_SERVER="+server, "HEATCHECK_TOKEN_FILE=../token", "HEATCHECK_TIMEOUT=2m")
		tell(t, c, plain, path, name)
	})
}

func TestGoingBackIsANewCommit(t *testing.T) {
	c := hooked(t)
	c.commit("First", "hvac.ifc", revision(t, 1))
	first := c.head()
	c.commit("Fix", "hvac.ifc", revision(t, 4))
	second := c.head()
	for _, commit := range []string{first, second, first, second} {
		c.git("reset", "-q", "--hard", commit)
		c.git("heatcheck")
		c.git("heatcheck")
	}
	c.git("revert", "--no-edit", "HEAD")
	c.write("hvac.ifc", revision(t, 6))
	holds(t, c.git("commit", "-qa", "--amend", "-m", "Amended"), `"Amended"`)
	h := historyOf(c.Shell)
	equal(t, "open", h.tells(hvac), "10 8 10 8 10 8 10 9")
	equal(t, "a third visit", h[hvac][4][0].Data.Commit, first[:12]+".3")
}

func TestMissedCommitsAreCaughtUpInOrder(t *testing.T) {
	t.Parallel()
	c := newClone(t)
	c.commit("First", "hvac.ifc", revision(t, 1))
	holds(t, c.Expect(0, "hook", "install").Stdout, "tower/PATH@main", "already here")
	c.unhooked().commit("Again", "hvac.ifc", revision(t, 2))

	// The database cannot be opened.
	database := filepath.Join(c.Dir, ".heatcheck", "heatcheck.db")
	must(t, os.Mkdir(database, 0o750))
	holds(t, c.commit("Edit", "hvac.ifc", revision(t, 3)), "catches up")
	must(t, os.Remove(database))

	c.git("clone", "-q", ".", "../other")
	other := c.in("../other")
	for n := 4; n <= 6; n++ {
		other.commit("Elsewhere", "hvac.ifc", revision(t, n))
	}
	c.git("pull", "-q", "../other", "main")
	story.Verify(t, historyOf(c.Shell).all(hvac))
}

func TestRenamesKeepTheModel(t *testing.T) {
	c := hooked(t)
	c.commit("First", "hvac.ifc", revision(t, 1))
	c.git("mv", "hvac.ifc", "moved.ifc")
	c.commit("Move")
	c.git("rm", "-q", "moved.ifc")
	c.commit("Export again, zipped", "P02/hvac.ifczip", zipped(t, revision(t, 2)))
	for range 20 {
		c.unhooked().git("commit", "--allow-empty", "-qm", "Nothing")
	}
	c.commit("Another model takes the old name", "hvac.ifc", another(t))
	c.commit("Fix", "P02/hvac.ifczip", zipped(t, revision(t, 4)))
	h := historyOf(c.Shell)
	equal(t, "models", h.models(), hvac+", tower/hvac.ifc~2@main")
	equal(t, "open", h.tells(hvac), "10 10 10 8")

	// A new clone finds the same names, and that the log has its files already.
	c.git("clone", "-q", ".", "../other")
	other := c.in("../other")
	other.Expect(0, "hook", "install", "--data", "../tower/.heatcheck")
	other.git("rm", "-q", "P02/hvac.ifczip")
	other.commit("Delete")
	h = historyOf(c.Shell)
	equal(t, "open", h.tells(hvac), "10 10 10 8 0")
	h.closedAsRemoved(t, hvac)
	equal(t, "commits of the other model", len(h["tower/hvac.ifc~2@main"]), 1)

	// One file for another is no rename.
	other.git("rm", "-q", "hvac.ifc")
	other.commit("Swap", "new.ifc", revision(t, 1))
	h = historyOf(c.Shell)
	h.closedAsRemoved(t, "tower/hvac.ifc~2@main")
	equal(t, "open", h.tells("tower/new.ifc@main"), "10")
}

func TestBranchesMergesRebasesAndWorktrees(t *testing.T) {
	c := hooked(t)
	c.commit("First", "hvac.ifc", revision(t, 1), "plant.ifc", another(t))
	c.git("worktree", "add", "-q", "-b", "fix/coils", "../second")
	second := c.in("../second")
	second.commit("Edit", "hvac.ifc", revision(t, 3))
	second.commit("Fix", "hvac.ifc", revision(t, 4))
	c.commit("Meanwhile", "README", "hello")
	holds(t, second.git("rebase", "main"), "tower/hvac.ifc@fix/coils")
	equal(t, "open on main", historyOf(c.Shell).tells(hvac), "10")
	holds(t, c.git("merge", "--no-ff", "-m", "Take the fix", "fix/coils"), `"Take the fix"`)
	c.git("checkout", "-q", "--detach")
	c.commit("Try", "hvac.ifc", revision(t, 6))

	h := historyOf(c.Shell)
	equal(t, "models", h.models(), "tower/hvac.ifc@HEAD, tower/hvac.ifc@fix/coils, "+hvac+", tower/plant.ifc@main")
	equal(t, "open on the branch", h.tells("tower/hvac.ifc@fix/coils"), "10 8 8")
	equal(t, "open on main", h.tells(hvac), "10 8")
	equal(t, "open when detached", h.tells("tower/hvac.ifc@HEAD"), "9")
	equal(t, "git status", second.git("status", "--porcelain"), "")
}

func TestMissingLFSObjectHoldsUpOnlyItsModel(t *testing.T) {
	t.Parallel()
	c := newClone(t)
	c.useLFS("hvac.ifc")
	c.Expect(0, "hook", "install")
	c.unhooked().commit("First", "hvac.ifc", revision(t, 1), "plant.ifc", another(t))
	must(t, os.Remove(c.lfsObject(revision(t, 1))))
	holds(t, c.Expect(2, "hook", "run").Stderr, "hvac.ifc is not checked yet", "git lfs fetch")
	equal(t, "models", historyOf(c.Shell).models(), "tower/plant.ifc@main")
	write(t, c.lfsObject(revision(t, 1)), revision(t, 1))
	c.git("heatcheck")
	equal(t, "open", historyOf(c.Shell).tells(hvac), "10")
}

func TestHooksThatWereThereAreKept(t *testing.T) {
	t.Parallel()
	c := newClone(t)
	c.git("config", "core.hooksPath", "../my hooks")
	hooks := map[string]string{
		// Hook managers go by the name that they are called by.
		"post-commit":  "#!/usr/bin/env sh\necho \"ran $(basename \"$0\")\"\nexit 0\n",
		"post-rewrite": "#!" + testenv.Python(t) + "\nimport sys\nprint('python', sys.argv[1], len(sys.stdin.read().split()))\n",
	}
	for name, text := range hooks {
		c.write("../my hooks/"+name, text)
	}
	c.Expect(0, "hook", "install")
	holds(t, c.Expect(0, "hook", "install", "--repository", "it's ours").Stdout, "post-commit, post-rewrite")
	out := c.commit("First", "hvac.ifc", revision(t, 1))
	holds(t, out, "it's ours/hvac.ifc@main")
	equal(t, "runs", strings.Count(out, "ran post-commit\n"), 1)
	holds(t, c.git("commit", "-q", "--amend", "-m", "Second"), "python amend 2")

	c.Expect(0, "hook", "uninstall")
	entries, err := os.ReadDir(filepath.Join(c.Dir, "../my hooks"))
	must(t, err)
	equal(t, "hooks", len(entries), len(hooks))
	for name, text := range hooks {
		equal(t, name, read(t, filepath.Join(c.Dir, "../my hooks", name)), text)
	}
	equal(t, "output", c.commit("Third", "hvac.ifc", revision(t, 4)), "ran post-commit")
	holds(t, c.Expect(0, "hook", "uninstall").Stdout, "not installed")
}

func TestTheHookKeepsNoSecretAndItsOwnAddress(t *testing.T) {
	t.Parallel()
	c := newClone(t)
	holds(t, c.Expect(2, "hook", "install", "--sasl-password", "SECRET").Stderr, "--sasl-password-file")
	holds(t, c.Expect(2, "hook", "install", "--data", ".").Stderr, "a folder of its own")
	holds(t, c.in("..").Expect(2, "hook", "install").Stderr, "not a git repository")
	c.Env = append(c.Env, "HEATCHECK_SASL_PASSWORD=SECRET")
	c.write("heatcheck.yaml", "data: state\n")
	holds(t, c.Expect(0, "hook", "install").Stderr, "needs HEATCHECK_SASL_PASSWORD")
	if config := read(t, filepath.Join(c.Dir, ".git", "config")); strings.Contains(config, "SECRET") {
		t.Errorf("a secret is in:\n%s", config)
	}
	c.commit("First", "hvac.ifc", revision(t, 1), "heatcheck.yaml", "data: elsewhere\n")
	c.Expect(1, "violations", "--data", "state", "--model", hvac)
	equal(t, "git status", c.git("status", "--porcelain"), "")
}
