package sources

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/notify/fake"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/cli"
	"github.com/heatcheck/heatcheck/internal/testenv/services"
	"github.com/heatcheck/heatcheck/internal/testenv/story"
)

const webhookSecret = "hook-SECRET"

func addressOf(t testing.TB, serve *cli.Process) string {
	t.Helper()
	_, rest, found := strings.Cut(serve.Output(), `"url":"`)
	if !found {
		t.Fatalf("no address in %s", serve.Output())
	}
	address, _, _ := strings.Cut(rest, `"`)
	return address
}

// site is a forge, and heatcheck following it.
type site struct {
	*forge
	shell   *cli.Shell
	serve   *cli.Process
	address string
}

func onBothForges(t *testing.T, settings string, test func(*testing.T, *site)) {
	t.Parallel()
	for _, kind := range []string{fake.GitHub, fake.GitLab} {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			test(t, newSite(t, kind, settings))
		})
	}
}

func newSite(t *testing.T, kind, settings string) *site {
	s := &site{forge: newForge(t, kind), shell: cli.New(t, "HEATCHECK_PARTITIONS=2")}
	write(t, filepath.Join(s.shell.Dir, "token"), fake.Token+"\n")
	write(t, filepath.Join(s.shell.Dir, "heatcheck.yaml"), fmt.Sprintf(
		"public_url: https://pages.example\nrepositories:\n  - {kind: %s, url: %q, repository: acme/tower, token_file: token, secret: %s, %s}\n", kind, s.url, webhookSecret, settings))
	return s
}

func (s *site) start(flags ...string) {
	s.serve = s.shell.Serve(flags...)
	s.address = addressOf(s.t, s.serve)
}

// payload names another host wherever it can, and lists no commit.
func (s *site) payload(repository string) string {
	field := map[string]string{fake.GitHub: `"repository":{"full_name"`, fake.GitLab: `"project":{"path_with_namespace"`}[s.kind]
	return fmt.Sprintf(`{"ref":"refs/heads/main","after":"%040d","commits":[],%s:%q,"url":%[4]q,"contents_url":%[4]q,"git_http_url":%[4]q}}`, 1, field, repository, s.storage)
}

func (s *site) deliver(event, secret, body string) int {
	s.t.Helper()
	request, err := http.NewRequest(http.MethodPost, s.address+"/hooks/"+s.kind, strings.NewReader(body))
	must(s.t, err)
	if s.kind == fake.GitHub {
		mac := hmac.New(sha256.New, []byte(secret))
		mac.Write([]byte(body))
		request.Header = http.Header{"X-Github-Event": {event}, "X-Hub-Signature-256": {"sha256=" + hex.EncodeToString(mac.Sum(nil))}}
	} else {
		request.Header = http.Header{"X-Gitlab-Event": {strings.Replace(event, "push", "Push Hook", 1)}, "X-Gitlab-Token": {secret}}
	}
	answer, err := http.DefaultClient.Do(request)
	must(s.t, err)
	must(s.t, answer.Body.Close())
	return answer.StatusCode
}

func (s *site) pushUnheard(refs ...string) {
	s.work.git(append([]string{"push", "-qf", "--no-verify", "origin"}, refs...)...)
}

// push delivers its webhook twice.
func (s *site) push(refs ...string) {
	s.t.Helper()
	s.pushUnheard(refs...)
	for range 2 {
		equal(s.t, "answer to a push", s.deliver("push", webhookSecret, s.payload("Acme/Tower")), http.StatusAccepted)
	}
}

// awaitStatus returns the nth status of the work tree's head, from 1, as text.
func (s *site) awaitStatus(n int) (text string) {
	s.t.Helper()
	head := s.work.head()
	testenv.Eventually(s.t, "the commit's status", func() bool {
		s.with(func() {
			if list := s.statuses[head]; len(list) >= n {
				text = fmt.Sprint(list[n-1]["state"], " ", list[n-1]["description"], " ", list[n-1]["target_url"])
			}
		})
		return text != ""
	})
	return text
}

func TestStoryThroughAForge(t *testing.T) {
	onBothForges(t, "poll: 1h", func(t *testing.T, s *site) {
		const path, name = "Étage 2/HVAC #1 50%.IFC", "tower/Étage 2/HVAC #1 50%.IFC@main"
		s.start()
		for i, step := range story.Steps(t) {
			if i == 2 {
				s.work.useLFS("*.IFC")
			}
			s.work.commit(step.Name, path, read(t, step.Path))
			s.push("main")
			want := map[bool]string{true: "errors and", false: "rejected: the file is truncated"}[step.Refused == ""]
			holds(t, strings.Replace(s.awaitStatus(1), "error and", "errors and", 1), want, " https://pages.example/models/"+url.PathEscape(name)+"/commits/"+s.work.head()[:12])
		}
		holds(t, s.awaitStatus(1), map[string]string{fake.GitHub: "failure ", fake.GitLab: "failed "}[s.kind])
		h := historyOf(s.shell)
		story.Verify(t, h.all(name))
		equal(t, "origin", fmt.Sprint(h.last(t, name).Origin), fmt.Sprintf("{HVAC Design 6-fault-returns.ifc %s %s}", s.work.head(), path))

		s.shell.Expect(0, "waive", "--model", name, "--all", "--reason", "Accepted")
		s.push("main")
		holds(t, s.awaitStatus(2), "success ")
		equal(t, "exit status", s.serve.Stop(), 0)
		equal(t, "commits with a status", len(s.statuses), 6)
		t.Run("requests follow the specs", s.validate)
	})
}

func TestWebhooksAreVerified(t *testing.T) {
	onBothForges(t, "poll: 1h", func(t *testing.T, s *site) {
		s.start()
		push := s.payload(fake.Repository)
		for _, c := range []struct {
			what, event, secret, body string
			want                      int
		}{
			{"a wrong secret", "push", "guess", push, http.StatusUnauthorized},
			{"no secret", "push", "", push, http.StatusUnauthorized},
			{"another event", "ping", webhookSecret, push, http.StatusOK},
			{"another repository", "push", webhookSecret, s.payload("acme/other"), http.StatusNotFound},
			{"another repository, as a form", "push", webhookSecret, "payload=" + url.QueryEscape(s.payload("acme/other")), http.StatusNotFound},
			{"a long payload", "push", webhookSecret, strings.Repeat(" ", 2<<20) + push, http.StatusAccepted},
			{"a payload cut short", "push", webhookSecret, push[:40], http.StatusAccepted},
		} {
			equal(t, c.what, s.deliver(c.event, c.secret, c.body), c.want)
		}
	})
}

func TestNothingIsLostOverOutagesAndRestarts(t *testing.T) {
	onBothForges(t, "poll: 200ms", func(t *testing.T, s *site) {
		const name = "tower/models/hvac.ifc@main"
		commit := func(n int) { s.work.commit("Next", "models/hvac.ifc", revision(t, n)) }
		commit(1)
		s.pushUnheard("main")
		s.start()
		s.awaitStatus(1)

		s.with(func() { s.failing = ".ifc" })
		commit(2)
		s.push("main")
		s.serve.Await("502 Bad Gateway")
		if s.serve.Kill(); strings.Contains(s.serve.Output(), "SECRET") {
			t.Errorf("a secret is in the log:\n%s", s.serve.Output())
		}

		s.with(func() { s.failing, s.cutShort = "/statuses/", true })
		commit(3)
		commit(4)
		s.pushUnheard("main")
		s.start()
		await(s.shell, name, 4)

		s.with(func() { s.failing, s.limited = "", true })
		commit(5)
		commit(6)
		s.pushUnheard("main")
		s.awaitStatus(1)
		story.Verify(t, historyOf(s.shell).all(name))
		s.with(func() { equal(t, "commits with a status", len(s.statuses), 6) })
	})
}

func TestForcePushesAndBranches(t *testing.T) {
	onBothForges(t, `poll: 1h, branches: ["!wip/*"]`, func(t *testing.T, s *site) {
		const branch = "tower/hvac.ifc@fix/coils"
		s.work.commit("First", "hvac.ifc", revision(t, 1), "plant.ifc", another(t))
		first := s.work.head()
		s.pushUnheard("main")
		s.start()
		holds(t, s.awaitStatus(1), "0 of 2 models pass")

		s.work.git("checkout", "-qb", "fix/coils")
		s.work.commit("Edit", "hvac.ifc", revision(t, 3))
		s.work.commit("Fix", "hvac.ifc", revision(t, 4))
		s.push("fix/coils", "fix/coils:wip/mine", "main:refs/heads/idle")
		holds(t, s.awaitStatus(1), url.PathEscape(branch))
		equal(t, "open on main", historyOf(s.shell).tells(hvac), "10")

		for i, to := range []string{"fix/coils", first, "fix/coils"} {
			s.push(to + ":refs/heads/main")
			await(s.shell, hvac, 3+i)
		}
		s.push(":fix/coils")
		h := await(s.shell, branch, 3)
		h.closedAsRemoved(t, branch)
		equal(t, "open on the branch", h.tells(branch), "10 8 0")
		holds(t, h.tells(hvac), "10 10 8 10 ")
		equal(t, "open on main", await(s.shell, hvac, 6).tells(hvac), "10 10 8 10 10 8")
		equal(t, "models", h.models(), branch+", "+hvac+", tower/plant.ifc@main")
		s.with(func() {
			for _, status := range s.statuses[first] {
				holds(t, fmt.Sprint(status["description"]), "0 of 2 models pass")
			}
		})
	})
}

func TestTheDefaultBranchHasAllItsModels(t *testing.T) {
	onBothForges(t, "poll: 1h", func(t *testing.T, s *site) {
		s.bare.git("symbolic-ref", "HEAD", "refs/heads/trunk")
		s.work.commit("First", "hvac.ifc", revision(t, 1), "plant.ifc", another(t))
		s.pushUnheard("main:trunk")
		s.work.git("rm", "-q", "hvac.ifc")
		s.work.commit("One model fewer", "plant.ifc", read(t, filepath.Join(testenv.Root(t), "examples", "plant-room-2.ifc")))
		s.pushUnheard("main:attempt")
		s.start()
		s.awaitStatus(1)
		equal(t, "models", historyOf(s.shell).models(), "tower/hvac.ifc@trunk, tower/plant.ifc@attempt, tower/plant.ifc@trunk")
	})
}

func TestHookAndForgeAgree(t *testing.T) {
	onBothForges(t, "poll: 1h", func(t *testing.T, s *site) {
		c := s.work
		c.useLFS("*.ifc")
		c.Expect(0, "hook", "install", "--data", filepath.Join(s.shell.Dir, ".heatcheck"))
		c.commit("First", "hvac.ifc", revision(t, 1))
		for range 10 {
			c.unhooked().git("commit", "--allow-empty", "-qm", "Nothing")
		}
		c.git("rm", "-q", "hvac.ifc")
		c.commit("Export under a new name", "P02.ifc", revision(t, 2))

		// The server comes after the rename.
		s.pushUnheard("main")
		s.start()
		holds(t, s.awaitStatus(1), "P02.ifc: ", url.PathEscape(hvac))

		// The server hears first.
		c.git("mv", "P02.ifc", "P03.ifc")
		c.unhooked().commit("Rename and edit", "P03.ifc", revision(t, 3))
		s.push("main")
		s.awaitStatus(1)
		holds(t, c.commit("Fix", "P03.ifc", revision(t, 4)), "was submitted before", `"Fix"`)
		c.git("rm", "-q", "P03.ifc")
		c.commit("One model for another", "plant.ifc", another(t))
		s.push("main")
		s.awaitStatus(1)

		h := historyOf(s.shell)
		equal(t, "models", h.models(), hvac+", tower/plant.ifc@main")
		equal(t, "open", h.tells(hvac), "10 10 10 8 0")
		equal(t, "commits of the other model", len(h["tower/plant.ifc@main"]), 1)
	})
}

func TestBadLFSObjectIsNeverCommitted(t *testing.T) {
	onBothForges(t, "poll: 200ms", func(t *testing.T, s *site) {
		s.work.useLFS("hvac.ifc")
		s.work.commit("First", "hvac.ifc", revision(t, 1), "plant.ifc", another(t))
		object := s.work.lfsObject(revision(t, 1))
		must(t, os.Remove(object))
		replace := func(text string) {
			write(t, object+".new", text)
			must(t, os.Rename(object+".new", object))
		}
		s.pushUnheard("main")
		s.start()
		holds(t, s.awaitStatus(1), "hvac.ifc: ", "LFS object")
		replace(strings.Replace(revision(t, 1), "IFCCOIL(", "IFCTANK(", 1))
		holds(t, s.awaitStatus(2), "size and hash")
		equal(t, "models", historyOf(s.shell).models(), "tower/plant.ifc@main")
		replace(revision(t, 1))
		holds(t, s.awaitStatus(3), "/commits/")
		equal(t, "open", historyOf(s.shell).tells(hvac), "10")
	})
}

func TestInstancesShareADatabase(t *testing.T) {
	t.Parallel()
	broker := services.Kafka(t)
	s := newSite(t, fake.GitLab, "poll: 100ms")
	s.shell.Env = append(s.shell.Env, "HEATCHECK_BROKERS="+strings.Join(broker.Brokers, ","), "HEATCHECK_TOPIC_PREFIX="+broker.Prefix, "HEATCHECK_DATABASE="+services.Postgres(t))
	other := s.shell.Serve("--roles", "api")
	s.start()
	for i, step := range story.Steps(t) {
		s.work.commit(step.Name, "hvac.ifc", read(t, step.Path))
		s.push("main")
		if s.awaitStatus(1); i == 4 {
			s.with(func() {
				for commit, statuses := range s.statuses {
					equal(t, "statuses of "+commit, len(statuses), 1)
				}
			})
			other.Kill()
		}
	}
	story.Verify(t, await(s.shell, hvac, 6).all(hvac))
}

func TestMistakesInTheConfiguration(t *testing.T) {
	t.Parallel()
	s := cli.New(t)
	const good = `kind: github, url: "http://127.0.0.1:1", repository: acme/tower, token: SECRET`
	for entries, want := range map[string]string{
		`{kind: gitea}`: "not github or gitlab",
		`{kind: github, url: "https://github.com"}`:          "must be the API's",
		`{kind: gitlab, url: "https://me:SECRET@localhost"}`: "no password",
		`{kind: gitlab, repository: tower}`:                  "such as acme/tower",
		`{kind: gitlab, repository: a/b/tower}`:              "token_file",
		`{` + good + `, pol: 1m}`:                            "pol",
		`{` + good + `}, {` + good + `}`:                     "entry 2: an earlier entry's models",
	} {
		write(t, filepath.Join(s.Dir, "heatcheck.yaml"), "repositories: ["+entries+"]\n")
		// Any command reads the whole file; this one calls nobody.
		out := s.Expect(2, "rules").Stderr
		if holds(t, out, want); strings.Contains(out, "SECRET") {
			t.Errorf("a secret is in %q", out)
		}
	}
}
