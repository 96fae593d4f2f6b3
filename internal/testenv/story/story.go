// Package story is one model's history in six revisions, with what each must
// open and resolve. Every way of committing is held to it. The expectations are
// model-labelled.
package story

import (
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/model"
)

// Step is one revision. An expected violation is its rule and GlobalId, and a
// resolved one has the reason too.
type Step struct {
	Name, Path                 string
	Findings, Opened, Resolved [][]string
	// Refused is a word of the rejection, for a file that cannot be read.
	Refused string
}

// Steps returns the revisions in order.
func Steps(t testing.TB) []Step {
	t.Helper()
	dir := filepath.Join(testenv.Root(t), "e2e", "testdata", "revisions")
	var expected map[string]Step
	text, err := os.ReadFile(filepath.Join(dir, "expected.json"))
	if err == nil {
		err = json.Unmarshal(text, &expected)
	}
	if err != nil {
		t.Fatal(err)
	}
	var steps []Step
	for _, name := range slices.Sorted(maps.Keys(expected)) {
		step := expected[name]
		step.Name, step.Path = name, filepath.Join(dir, name)
		steps = append(steps, step)
	}
	return steps
}

// Parse reads results as JSON Lines.
func Parse(t testing.TB, lines string) (results []*model.Result) {
	t.Helper()
	for line := range strings.Lines(lines) {
		result, err := model.DecodeResult([]byte(line))
		if err != nil {
			t.Fatalf("%v in %q", err, line)
		}
		results = append(results, result)
	}
	return results
}

// Commits splits a model's results into its commits. It leaves out those
// rejected as stale-base, which a publisher mends by itself.
func Commits(results []*model.Result) (commits [][]*model.Result) {
	start := 0
	for i, r := range results {
		if r.EndsCommit() {
			if r.Data.Code != model.CodeStaleBase {
				commits = append(commits, results[start:i+1])
			}
			start = i + 1
		}
	}
	return commits
}

// Verify holds all of a model's results to the story.
func Verify(t testing.TB, results []*model.Result) {
	t.Helper()
	steps, commits := Steps(t), Commits(results)
	if len(commits) != len(steps) {
		t.Fatalf("%d commits have ended, want %d", len(commits), len(steps))
	}
	for i, step := range steps {
		step.Verify(t, commits[i])
	}
}

// Verify holds one commit's results to the step.
func (s Step) Verify(t testing.TB, commit []*model.Result) {
	t.Helper()
	if len(commit) == 0 {
		t.Fatalf("%s: no result", s.Name)
	}
	last := commit[len(commit)-1]
	if s.Refused != "" {
		if len(commit) != 1 || last.Data.Code != model.CodeUnreadable || !strings.Contains(strings.ToLower(last.Data.Reason), strings.ToLower(s.Refused)) {
			t.Errorf("%s: got %d results ending in %s %q, want only a rejection that says %q", s.Name, len(commit), last.Type, last.Data.Reason, s.Refused)
		}
		return
	}
	if last.Type != model.TypeCommitChecked {
		t.Fatalf("%s: ends in %s %q, want a verdict", s.Name, last.Type, last.Data.Reason)
	}
	var opened, resolved [][]string
	for _, r := range commit[:len(commit)-1] {
		switch v := r.Data.Violation; r.Type {
		case model.TypeViolationOpened:
			opened = append(opened, []string{v.Rule, v.GlobalID})
		case model.TypeViolationResolved:
			resolved = append(resolved, []string{v.Rule, v.GlobalID, r.Data.Reason})
		default:
			t.Errorf("%s: unexpected %s", s.Name, r.Type)
		}
	}
	s.compare(t, "opened", opened, s.Opened)
	s.compare(t, "resolved", resolved, s.Resolved)
	if open := last.Data.Open.Total(); open != len(s.Findings) {
		t.Errorf("%s: %d are open, want %d", s.Name, open, len(s.Findings))
	}
}

func (s Step) compare(t testing.TB, what string, got, want [][]string) {
	t.Helper()
	slices.SortFunc(got, slices.Compare)
	if want = slices.SortedFunc(slices.Values(want), slices.Compare); !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("%s: %s %v, want %v", s.Name, what, got, want)
	}
}
