package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify/fake"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/cli"
	"github.com/heatcheck/heatcheck/internal/testenv/services"
	"github.com/heatcheck/heatcheck/internal/testenv/story"
)

// outside is a site's destinations. The token of revoked is wrong.
type outside struct{ tracker, revoked, chat, hook *fake.Server }

func (s *site) withDestinations() outside {
	start := func(service string) *fake.Server { return fake.New(s.t, service, httpclient.SystemClock{}) }
	o := outside{start(fake.Jira), start(fake.GitHub), start(fake.Slack), start(fake.Webhook)}
	s.write("secrets/jira", fake.Token+"\n")
	s.write("heatcheck.yaml", fmt.Sprintf(`public_url: https://pages.example
destinations:
  - {name: tracker, kind: jira, url: %q, project: %s, username: %q, token_file: secrets/jira, models: ["tower/*"]}
  - {name: revoked, kind: github, url: %q, repository: %s, token: old-SECRET}
  - {name: chat, kind: slack, url: %q}
  - {name: hook, kind: webhook, url: %q, secret: %s, min_severity: info}
`, o.tracker.URL, fake.Project, fake.Username, o.revoked.URL, fake.Repository, o.chat.URL+fake.HookPath, o.hook.URL+fake.HookPath, fake.SigningKey))
	return o
}

func (o outside) awaitIssues(t *testing.T, open, closed int) {
	t.Helper()
	testenv.Eventually(t, fmt.Sprintf("%d issues are open and %d closed", open, closed), func() bool {
		issues := o.tracker.Issues()
		return len(issues) == open+closed && len(slices.DeleteFunc(issues, func(i fake.Issue) bool { return i.Closed })) == open
	})
}

func (s *site) awaitDelivered(names ...string) {
	s.t.Helper()
	testenv.Eventually(s.t, "all is delivered", func() bool {
		lines := strings.Split(s.Run("destinations", "--format", "json").Stdout, "\n")
		return !slices.ContainsFunc(names, func(name string) bool {
			return !slices.ContainsFunc(lines, func(line string) bool {
				return strings.Contains(line, `"name":"`+name+`"`) && strings.Contains(line, `"running":true,"backlog":0`) && strings.Contains(line, `"unread":0`)
			})
		})
	})
}

func TestServeDelivers(t *testing.T) {
	t.Parallel()
	t.Run("embedded", func(t *testing.T) {
		t.Parallel()
		s := embedded(t)
		serveDelivers(t, s, func() { // The log is in the same file, so it moves out and back.
			history := s.Expect(0, "log", "export").Stdout
			must(t, os.RemoveAll(filepath.Join(s.Dir, ".heatcheck")))
			equal(t, "log import", s.Pipe(history, "log", "import").Status, 0)
		})
	})
	t.Run("kafka and postgres", func(t *testing.T) {
		t.Parallel()
		s := onKafka(t, services.Kafka(t)).with("HEATCHECK_DATABASE=" + services.Postgres(t))
		serveDelivers(t, s, func() { s.with("HEATCHECK_DATABASE=" + services.Postgres(t)) })
	})
}

func serveDelivers(t *testing.T, s *site, loseDatabase func()) {
	const name = "tower/hvac"
	o, steps := s.withDestinations(), story.Steps(t)
	instances := []*cli.Process{s.Serve(), s.Serve()}

	// The tracker's owner is killed once an issue exists, before it hears so.
	created, killed := make(chan struct{}), make(chan struct{})
	o.tracker.Spoil(fake.Fault{Op: fake.Create, Holding: "beam-condensation", Times: 1, AfterEffect: true, Then: func() {
		close(created)
		select {
		case <-killed:
		case <-t.Context().Done():
		}
	}})
	s.commit(name, steps[0].Path)
	testenv.Eventually(t, "the issue is created", func() bool {
		return slices.ContainsFunc(o.tracker.Issues(), func(i fake.Issue) bool { return strings.Contains(i.Title, "beam-condensation") })
	})
	<-created
	if strings.Contains(instances[1].Output(), "filed an issue") {
		slices.Reverse(instances)
	}
	instances[0].Kill()
	close(killed)
	o.awaitIssues(t, 4, 0)
	for _, step := range steps[1:5] {
		s.commit(name, step.Path)
	}
	o.awaitIssues(t, 2, 3)
	s.awaitDelivered("tracker", "chat", "hook")
	listed := s.Expect(1, "destinations").Stdout
	contains(t, listed, "failing", "revoked: list issues: 401 Unauthorized")
	equal(t, "exit status", instances[1].Stop(), 0)
	contains(t, s.Run("destinations").Stdout, "ok, not served")

	loseDatabase()
	s.Expect(0, "replay", "--rebuild")
	instances = append(instances, s.Serve())
	s.commit(name, steps[5].Path)
	o.awaitIssues(t, 3, 2)
	s.awaitDelivered("tracker", "chat", "hook")
	equal(t, "creates", len(o.tracker.Requests(fake.Create)), 5)
	// The kill may have repeated a message.
	messages := slices.Compact(o.chat.Messages())
	equal(t, "chat messages", len(messages), 5)
	contains(t, messages[0], "https://pages.example/models/tower%2Fhvac")
	events := slices.Compact(slices.Sorted(slices.Values(o.hook.Messages())))
	equal(t, "events", len(events), len(slices.Concat(story.Commits(s.results(name))...)))
	for _, instance := range instances {
		if out := listed + instance.Output(); strings.Contains(out, "SECRET") || strings.Contains(out, fake.SigningKey) {
			t.Errorf("a secret is in:\n%s", out)
		}
	}
}

func TestDestinationsCommand(t *testing.T) {
	t.Parallel()
	s := embedded(t)
	contains(t, s.Expect(2, "destinations", "test").Stderr, "no destination is set")
	s.commit("tower/hvac", story.Steps(t)[0].Path)
	o := s.withDestinations()

	contains(t, s.Expect(0, "destinations", "dry-run").Stdout, "tracker: would file an issue", "dew point", "chat: nothing to send")
	contains(t, s.Expect(0, "destinations", "dry-run", "--history", "chat").Stdout, "chat: would post", "Failed: tower/hvac")
	equal(t, "requests of a dry run", len(o.tracker.Requests())+len(o.chat.Requests()), 0)
	equal(t, "destinations still new", strings.Count(s.Expect(0, "destinations").Stdout, "new, not served"), 4)

	contains(t, s.Expect(1, "destinations", "test").Stdout, "ok      tracker (jira)", "FAILED  revoked (github): read the repository: 401", "ok      hook")
	s.Expect(0, "destinations", "test", "chat")
	contains(t, s.Expect(2, "destinations", "test", "chats").Stderr, `no destination is named "chats"`)
	contains(t, s.Expect(2, "serve", "--public-url", "pages.example").Stderr, "--public-url", "https://")

	s.write("heatcheck.yaml", "destinations:\n  - {name: a, kind: slack, url: 'http://127.0.0.1/SECRET', modles: [a]}\n")
	if out := s.Expect(2, "serve").Stderr; !strings.Contains(out, "modles") || strings.Contains(out, "SECRET") {
		t.Errorf("got %s", out)
	}
}
