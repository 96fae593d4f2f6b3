// Package e2e drives the built binary, on the embedded log and on Apache Kafka.
package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/eventlog/embeddedlog"
	"github.com/heatcheck/heatcheck/internal/eventlog/kafkalog"
	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/cli"
	"github.com/heatcheck/heatcheck/internal/testenv/services"
	"github.com/heatcheck/heatcheck/internal/testenv/story"
	"github.com/heatcheck/heatcheck/model"
)

const partitions = 3

// site is a place to run heatcheck: its settings are in the shell's environment.
type site struct {
	*cli.Shell
	t      *testing.T
	broker *services.Broker
}

func embedded(t *testing.T) *site {
	return &site{Shell: cli.New(t, "HEATCHECK_PARTITIONS=3"), t: t}
}

func onKafka(t *testing.T, broker services.Broker) *site {
	s := embedded(t)
	s.broker = &broker
	s.Env = append(s.Env, "HEATCHECK_BROKERS="+strings.Join(broker.Brokers, ","), "HEATCHECK_TOPIC_PREFIX="+broker.Prefix, "HEATCHECK_SESSION_TIMEOUT=6s")
	return s
}

func (s *site) with(env ...string) *site {
	s.Env = append(s.Env, env...)
	return s
}

// onBothLogs runs a test where commits get their verdicts.
func onBothLogs(t *testing.T, test func(*testing.T, *site)) {
	t.Parallel()
	t.Run("embedded", func(t *testing.T) { test(t, embedded(t)) })
	t.Run("kafka", func(t *testing.T) {
		s := onKafka(t, services.Kafka(t))
		s.Serve()
		test(t, s)
	})
}

// log opens the site's log, for records that no command would write.
func (s *site) log() eventlog.Log {
	s.t.Helper()
	var log eventlog.Log
	var err error
	if s.broker != nil {
		log, err = kafkalog.Open(s.t.Context(), kafkalog.Config{Brokers: s.broker.Brokers, TopicPrefix: s.broker.Prefix, Partitions: partitions, SessionTimeout: testenv.Patience})
	} else {
		dir := filepath.Join(s.Dir, ".heatcheck")
		db, failed := store.OpenSQLite(s.t.Context(), filepath.Join(dir, "heatcheck.db"))
		must(s.t, failed)
		s.t.Cleanup(func() { _ = db.Close() })
		log, err = embeddedlog.Open(s.t.Context(), db, dir, partitions)
	}
	must(s.t, err)
	s.t.Cleanup(func() { _ = log.Close() })
	return log
}

// commit commits one file and returns its results, whatever the verdict.
func (s *site) commit(name, path string, flags ...string) []*model.Result {
	s.t.Helper()
	out := s.Run(append([]string{"commit", "--model", name, "--format", "json", path}, flags...)...)
	if out.Stdout == "" {
		s.t.Fatalf("commit %s: exit status %d: %s", path, out.Status, out.Stderr)
	}
	return story.Parse(s.t, out.Stdout)
}

func (s *site) tellStory(name string) {
	s.t.Helper()
	for _, step := range story.Steps(s.t) {
		step.Verify(s.t, s.commit(name, step.Path, "--commit", step.Name))
	}
}

func (s *site) results(name string) []*model.Result {
	s.t.Helper()
	return story.Parse(s.t, s.Expect(0, "results", "--model", name, "--format", "json").Stdout)
}

func (s *site) awaitCommits(name string, count int) (results []*model.Result) {
	s.t.Helper()
	testenv.Eventually(s.t, "the commits end", func() bool {
		results = s.results(name)
		return len(story.Commits(results)) >= count
	})
	return results
}

func (s *site) write(name, text string) string {
	s.t.Helper()
	path := filepath.Join(s.Dir, name)
	must(s.t, os.MkdirAll(filepath.Dir(path), 0o750))
	must(s.t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	must(t, err)
	return string(text)
}

func example(t *testing.T, name string) string {
	return filepath.Join(testenv.Root(t), "examples", name)
}

func last(results []*model.Result) *model.ResultData { return &results[len(results)-1].Data }

// summary is each result's kind, rule and reason.
func summary(results []*model.Result) string {
	var words []string
	for _, r := range results {
		word := strings.Split(r.Type, ".")[2]
		if v := r.Data.Violation; v != nil {
			word = strings.TrimSpace(word + " " + v.Rule + " " + r.Data.Reason)
		}
		words = append(words, strings.TrimSpace(word+" "+r.Data.Code))
	}
	return strings.Join(words, ", ")
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func contains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}
