package e2e

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/testenv/services"
	"github.com/heatcheck/heatcheck/internal/testenv/story"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/rules"
)

// storyExport has the six changes and then the results, so result n is at index 5+n.
func storyExport(t *testing.T) []string {
	s := embedded(t)
	s.tellStory("m")
	return slices.Collect(strings.Lines(s.Expect(0, "log", "export").Stdout))
}

func TestReplayNamesTheFirstRecordThatIsMissingOrAltered(t *testing.T) {
	t.Parallel()
	export, auditor := storyExport(t), embedded(t)
	without := func(i int) []string { return slices.Delete(slices.Clone(export), i, i+1) }
	with := func(i int, old, new string) []string {
		lines := slices.Clone(export)
		if lines[i] = strings.Replace(lines[i], old, new, 1); lines[i] == export[i] {
			t.Fatalf("line %d has no %s", i+1, old)
		}
		return lines
	}
	end := len(export) - 1
	for name, c := range map[string]struct {
		lines []string
		want  []string
	}{
		"a result is removed":         {without(5 + 3), []string{`result 3 of model "m"`, "is missing"}},
		"a result is altered":         {with(5+4, `"message":"`, `"message":"x`), []string{`result 4 of model "m"`, "line 10"}},
		"a link is altered":           {with(5+4, `"prev":"`, `"prev":"0`), []string{`result 4 of model "m"`, "altered"}},
		"the last result is altered":  {with(end, `"passed":false`, `"passed":true`), []string{"6-fault-returns", `"passed":true`, `"passed":false`}},
		"the last result is removed":  {without(end), []string{"6-fault-returns", "is missing"}},
		"a repeat has other bytes":    {append(slices.Clone(export), with(5+2, `"message":"`, `"message":"x`)[5+2]), []string{"result 2 of", "twice"}},
		"a change is removed":         {without(2), []string{"3-type-edited", "a change is missing"}},
		"the last change is removed":  {without(5), []string{"6-fault-returns", "has no change"}},
		"a change is altered":         {with(0, `"value":288.15`, `"value":298.15`), []string{"1-first", "the change (line 1)"}},
		"a harmless edit of a change": {with(0, `"name":"HX-1"`, `"name":"HX-9"`), []string{"1-first", `"content"`}},
		"a line is cut":               {with(5+7, `}}`, ``), []string{"result 7 of", "line 13 is no result"}},
	} {
		out := auditor.Pipe(strings.Join(c.lines, ""), "replay", "--file", "-")
		equal(t, name, out.Status, 1)
		contains(t, name+": "+out.Stdout, c.want...)
	}

	twice := auditor.write("twice.jsonl", "\uFEFF"+strings.ReplaceAll(strings.Join(slices.Concat(export, export), ""), "\n", "\r\n"))
	contains(t, auditor.Expect(0, "replay", "--file", twice).Stdout, "byte for byte: 6")
	contains(t, auditor.Expect(2, "replay", "--file", story.Steps(t)[0].Path).Stderr, "log export")
	if _, err := os.Stat(filepath.Join(auditor.Dir, ".heatcheck")); err == nil {
		t.Error("the audit made a database")
	}
}

func TestAnEmbeddedHistoryMovesToKafkaAndCarriesOn(t *testing.T) {
	t.Parallel()
	office, steps := embedded(t), story.Steps(t)
	for _, step := range steps[:3] {
		office.commit("m", step.Path)
	}
	office.commit("other", example(t, "plant-room-1.ifc"))
	export := office.Expect(0, "log", "export").Stdout

	s := onKafka(t, services.Kafka(t)).with("HEATCHECK_DATABASE="+services.Postgres(t), "HEATCHECK_PARTITIONS=5")
	damaged := s.Pipe(strings.Replace(export, `"seq":2,`, `"seq":3,`, 1), "log", "import")
	contains(t, damaged.Stderr, "nothing was imported")
	for range 2 {
		equal(t, "import", s.Pipe(export, "log", "import").Status, 0)
	}
	contains(t, s.Pipe(strings.Join(storyExport(t), ""), "log", "import").Stderr, "another history")
	contains(t, s.Expect(2, "serve").Stderr, "replay --rebuild")
	s.Expect(0, "replay", "--rebuild")
	contains(t, s.Expect(2, "replay", "--rebuild", "--topic-prefix", s.broker.Prefix+"mistyped.").Stderr, "these topics are empty")
	contains(t, s.Expect(2, "replay", "--topic-prefix", s.broker.Prefix+"mistyped.").Stderr, "nothing to audit")
	s.Serve()
	for _, step := range steps[3:] {
		s.commit("m", step.Path)
	}
	story.Verify(t, s.results("m"))
	s.Expect(0, "replay")
}

// rewrite returns an export as other rules would have written it, with a sound chain.
func rewrite(t *testing.T, export []string, edit func(*model.Result)) (rewritten []string) {
	prev := ""
	for _, line := range export {
		if result, err := model.DecodeResult([]byte(line)); err == nil {
			edit(result)
			result.Data.Prev = prev
			value, err := model.Marshal(result)
			must(t, err)
			prev, line = model.Link(value), string(value)+"\n"
		}
		rewritten = append(rewritten, line)
	}
	return rewritten
}

// retired turns one rule into another that no longer exists.
func retired(r *model.Result) {
	if v := r.Data.Violation; v != nil && v.Rule == "correct-predefined-type" {
		v.Rule, v.ID = "retired-rule", "retired"
	} else if r.EndsCommit() {
		r.Data.Ruleset = rules.Ruleset - 1
	}
}

func TestAnOlderRulesetsHistoryIsRebuiltAndRechecked(t *testing.T) {
	t.Parallel()
	older := rewrite(t, storyExport(t), retired)
	s := embedded(t)
	equal(t, "import", s.Pipe(strings.Join(older, ""), "log", "import").Status, 0)
	contains(t, s.Expect(2, "commit", "--model", "m", story.Steps(t)[5].Path).Stderr, "replay --rebuild")
	contains(t, s.Expect(0, "replay", "--rebuild").Stdout, "Not recomputed: m, 6 commits")
	equal(t, "the same file again", summary(s.commit("m", story.Steps(t)[5].Path)), "opened correct-predefined-type, resolved retired-rule rule-changed, checked")
	contains(t, s.Expect(0, "replay").Stdout, "Not recomputed: m, 6 commits", "byte for byte: 1")

	// The chain is verified even where nothing can be recomputed.
	older[5+3] = strings.Replace(older[5+3], `"message":"`, `"message":"x`, 1)
	contains(t, s.Expect(1, "replay", "--file", s.write("altered.jsonl", strings.Join(older, ""))).Stdout, "result 3 of", "altered")
}

func TestARebuildPublishesWhatWasNeverPublished(t *testing.T) {
	t.Parallel()
	export := storyExport(t)
	s := embedded(t)
	equal(t, "import", s.Pipe(strings.Join(export[:6+4], ""), "log", "import").Status, 0)
	contains(t, s.Expect(0, "replay", "--rebuild").Stdout, "first time: 6")
	equal(t, "the history", s.Expect(0, "log", "export").Stdout, strings.Join(export, ""))

	// Other rules had published the start of a commit.
	s = embedded(t)
	start := rewrite(t, export, retired)[:6+10]
	equal(t, "import", s.Pipe(strings.Join(start, ""), "log", "import").Status, 0)
	s.Expect(0, "replay", "--rebuild")
	results := s.results("m")
	contains(t, summary(results), "opened retired-rule", "resolved retired-rule")
	equal(t, "open at the end", last(results).Open.Total(), len(story.Steps(t)[5].Findings))
	s.Expect(0, "replay", "--rebuild")
}

func TestADamagedLogDoesNotCostTheDatabase(t *testing.T) {
	t.Parallel()
	s := embedded(t)
	s.tellStory("m")
	forged := strings.Replace(strings.SplitN(s.Expect(0, "results", "--format", "json").Stdout, "\n", 2)[0], `"message":"`, `"message":"x`, 1)
	_, err := s.log().Append(t.Context(), eventlog.Results, eventlog.PartitionOf("m", partitions), []eventlog.Record{{Key: []byte("m"), Value: []byte(forged)}})
	must(t, err)
	contains(t, s.Expect(2, "results", "--model", "m").Stderr, "twice with different bytes")
	contains(t, s.Expect(1, "replay", "--rebuild").Stdout, "not rebuilt")
	equal(t, "the next commit", summary(s.commit("m", story.Steps(t)[5].Path)), "checked")
}

func TestAValidatorOlderThanTheModelStops(t *testing.T) {
	t.Parallel()
	s := embedded(t)
	newer := rewrite(t, storyExport(t), func(r *model.Result) { r.Data.Ruleset = rules.Ruleset + 1 })
	equal(t, "import", s.Pipe(strings.Join(newer, ""), "log", "import").Status, 0)
	s.Expect(0, "replay", "--rebuild")
	contains(t, s.Expect(2, "commit", "--model", "m", story.Steps(t)[0].Path).Stderr, "upgrade")
	contains(t, s.Expect(2, "serve").Stderr, "upgrade")
}

func TestWhatWasOpenThenAndAnElementsHistory(t *testing.T) {
	onBothLogs(t, func(t *testing.T, s *site) {
		s.tellStory("m")
		open := func(at string) int {
			var report struct {
				Findings []any `json:"findings"`
			}
			must(t, model.Unmarshal([]byte(s.Expect(1, "violations", "--model", "m", "--format", "json", "--at", at).Stdout), &report))
			return len(report.Findings)
		}
		for at, want := range map[string]int{"1-first.ifc": 10, "4-fixed-and-removed.ifc": 8, "5-cut-short.ifc": 8, "2999-01-01": 9} {
			equal(t, "open at "+at, open(at), want)
		}
		contains(t, s.Expect(2, "violations", "--model", "m", "--at", "2001-01-01").Stderr, "no checked commit")
		contains(t, s.Expect(2, "violations", "--model", "m", "--at", "c-17").Stderr, "no commit or revision")

		history := story.Parse(t, s.Expect(0, "results", "--model", "m", "--element", "2IPNPWZWe7MUTEyb1CYbnN", "--format", "json").Stdout)
		equal(t, "history", summary(history), "opened correct-type-assigned, checked, resolved correct-type-assigned fixed, checked, opened correct-type-assigned, checked")
	})
}

func TestFollowingResults(t *testing.T) {
	onBothLogs(t, func(t *testing.T, s *site) {
		follower := s.Start("results", "--follow")
		s.commit("m", example(t, "plant-room-1.ifc"))
		follower.Await("beam-condensation")
		equal(t, "exit status", follower.Stop(), 0)
	})
}
