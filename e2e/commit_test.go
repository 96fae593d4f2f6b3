package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/services"
	"github.com/heatcheck/heatcheck/internal/testenv/story"
	"github.com/heatcheck/heatcheck/model"
)

func TestTheStoryOpensAndResolvesExactlyWhatItShould(t *testing.T) {
	onBothLogs(t, func(t *testing.T, s *site) {
		s.tellStory("tower/hvac")
		results := s.results("tower/hvac")
		story.Verify(t, results)
		commits := story.Commits(results)
		equal(t, "the re-export", summary(commits[1]), "checked")
		equal(t, "objects that the re-export changed", last(commits[1]).Objects.Changed, 0)

		first := slices.IndexFunc(results, func(r *model.Result) bool { return r.Data.Violation.Rule == "correct-type-assigned" })
		equal(t, "the ID of the fault that returns", commits[5][0].Data.Violation.ID, results[first].Data.Violation.ID)
		contains(t, s.Expect(0, "replay").Stdout, "recomputed byte for byte: 6", "identical")
	})
}

func TestTheDuplexHandoverLosesItsPredefinedType(t *testing.T) {
	real := testenv.Shared(t, "models/real")
	onBothLogs(t, func(t *testing.T, s *site) {
		design := s.commit("duplex", filepath.Join(real, "duplex-cobie-design.ifc"))
		equal(t, "objects: the heat exchangers and their type", last(design).Objects.Total, 15)
		if strings.Contains(summary(design), "predefined-type-invalid") {
			t.Error("the design has a valid predefined type")
		}
		handover := s.commit("duplex", filepath.Join(real, "duplex-cobie-handover.ifc"))
		at := slices.IndexFunc(handover, func(r *model.Result) bool {
			return r.Type == model.TypeViolationOpened && r.Data.Violation.Rule == "predefined-type-invalid"
		})
		if at < 0 {
			t.Fatalf("got %s", summary(handover))
		}
		equal(t, "class", handover[at].Data.Violation.Class, "IfcHeatExchangerType")
		equal(t, "occurrences", handover[at].Data.Violation.Occurrences, 14)
	})
}

func TestTheExampleCanBeCommittedTwice(t *testing.T) {
	onBothLogs(t, func(t *testing.T, s *site) {
		for range 2 {
			out := s.Expect(0, "commit", "--model", "plant-room", example(t, "plant-room-1.ifc"), example(t, "plant-room-2.ifc"), example(t, "plant-room-3.ifc"))
			contains(t, out.Stdout, "Opened", "beam-condensation", "Resolved", "Failed", "Passed")
		}
	})
}

func TestExitStatusFollowsTheVerdict(t *testing.T) {
	t.Parallel()
	s, steps := embedded(t), story.Steps(t)
	s.Expect(1, "commit", "--model", "m", steps[0].Path)
	s.Expect(0, "commit", "--model", "m", "--fail-on", "never", steps[0].Path)
	contains(t, s.Expect(2, "commit", "--model", "m", steps[4].Path, steps[0].Path).Stdout, "truncated")
	s.Expect(1, "violations", "--model", "m")
	contains(t, s.Expect(2, "violations", "--model", "n").Stderr, "nothing has been committed")

	before := len(s.results("m"))
	contains(t, s.Expect(2, "commit", "--model", "m", steps[2].Path, "absent.ifc").Stderr, "absent.ifc")
	equal(t, "results after a mistyped path", len(s.results("m")), before)
}

func TestARetryIsAppliedOnceAndARejectedCommitMayComeAgain(t *testing.T) {
	onBothLogs(t, func(t *testing.T, s *site) {
		steps := story.Steps(t)
		equal(t, "cut short", summary(s.commit("m", steps[4].Path, "--commit", "c-1")), "rejected unreadable")
		first := s.commit("m", steps[0].Path, "--commit", "c-1")
		steps[0].Verify(t, first)
		again := s.commit("m", steps[2].Path, "--commit", "c-1")
		equal(t, "the retry's verdict", last(again).Seq, last(first).Seq)
		equal(t, "commits", len(story.Commits(s.results("m"))), 2)
	})
}

func TestTheLogGrowsByWhatChangedAndAnotherPublisherIsNoticed(t *testing.T) {
	onBothLogs(t, func(t *testing.T, s *site) {
		steps := story.Steps(t)
		s.commit("m", steps[0].Path)
		s.commit("m", steps[2].Path)
		var changes []*model.Change
		for line := range strings.Lines(s.Expect(0, "log", "export").Stdout) {
			if change, err := model.DecodeChange([]byte(line)); err == nil {
				changes = append(changes, change)
			}
		}
		equal(t, "mode", changes[1].Data.Mode, model.Delta)
		if sent, all := len(changes[1].Data.Upserts), len(changes[0].Data.Upserts); sent == 0 || sent > 2 || all < 10 {
			t.Errorf("the second commit sent %d objects of %d", sent, all)
		}
		if s.broker != nil {
			s.commit("m", steps[0].Path, "--data", "elsewhere")
			steps[2].Verify(t, s.commit("m", steps[2].Path))
		}
	})
}

func TestAWrongExportIsRejectedUnlessAllowed(t *testing.T) {
	t.Parallel()
	s := embedded(t)
	s.commit("m", example(t, "plant-room-1.ifc"), "--scope", "all")
	other := story.Steps(t)[0].Path
	contains(t, s.Expect(2, "commit", "--model", "m", "--scope", "all", other).Stdout, "--allow-removal")
	contains(t, summary(s.commit("m", other, "--scope", "all", "--allow-removal")), "resolved beam-condensation removed")
}

func TestSeveralProcessesShareADataFolder(t *testing.T) {
	t.Parallel()
	s := embedded(t)
	var all sync.WaitGroup
	for i := range 6 {
		all.Go(func() {
			for _, step := range story.Steps(t) {
				s.Run("commit", "--model", fmt.Sprint("model-", i), step.Path)
				s.Run("commit", "--model", "contested", step.Path)
			}
		})
	}
	all.Wait()
	for i := range 6 {
		story.Verify(t, s.results(fmt.Sprint("model-", i)))
	}
	equal(t, "commits of the contested model", len(story.Commits(s.results("contested"))), 36)
	s.Expect(0, "replay")
}

func TestAnUnreachableBrokerIsAClearError(t *testing.T) {
	t.Parallel()
	address := fmt.Sprint("127.0.0.1:", testenv.FreePort(t))
	s := embedded(t)
	contains(t, s.Expect(2, "commit", "--model", "m", "--brokers", address, example(t, "plant-room-1.ifc")).Stderr, address)
	contains(t, s.Expect(2, "serve", "--brokers", address).Stderr, address)
}

func TestACommitWaitsInTheLogForAValidator(t *testing.T) {
	t.Parallel()
	s, step := onKafka(t, services.Kafka(t)), story.Steps(t)[0]
	s.Expect(0, "commit", "--model", "m", "--no-wait", step.Path)
	contains(t, s.Expect(2, "commit", "--model", "m", "--timeout", "3s", step.Path).Stderr, "heatcheck serve")
	server := s.Serve()
	step.Verify(t, story.Commits(s.awaitCommits("m", 2))[0])
	equal(t, "exit status on SIGTERM", server.Stop(), 0)
}

func TestReadingCommandsLeaveNothingBehind(t *testing.T) {
	t.Parallel()
	s := embedded(t)
	s.Expect(1, "check", example(t, "plant-room-1.ifc"))
	s.Expect(0, "events", "--model", "m", example(t, "plant-room-1.ifc"))
	contains(t, s.Expect(2, "results", "--model", "m").Stderr, "holds no history")
	left, err := os.ReadDir(s.Dir)
	must(t, err)
	equal(t, "files left", len(left), 0)
}

func TestAReportNeverReplacesAModel(t *testing.T) {
	t.Parallel()
	s, plant := embedded(t), read(t, example(t, "plant-room-1.ifc"))
	first, second := s.write("a.IFC", plant), s.write("b.ifc", plant)
	contains(t, s.Expect(2, "check", "--format", "html", "--output", first, second).Stderr, "in place of a model")
	equal(t, "the model is intact", read(t, first) == plant, true)
	contains(t, s.Expect(1, "check", "--output", "report.html", second).Stderr, "--format html")
}

func TestCommitOpensWhatCheckFinds(t *testing.T) {
	t.Parallel()
	s := embedded(t)
	for _, folder := range []string{"cases/rules", "cases/reading"} {
		paths, err := filepath.Glob(filepath.Join(testenv.Shared(t, folder), "*.ifc*"))
		must(t, err)
		lines := slices.Collect(strings.Lines(s.Run(append([]string{"check", "--format", "json"}, paths...)...).Stdout))
		if len(lines) != len(paths) || len(paths) < 40 {
			t.Fatalf("check wrote %d lines for %d files", len(lines), len(paths))
		}
		for i, path := range paths {
			var checked struct {
				Findings []model.Violation `json:"findings"`
				Error    string            `json:"error"`
			}
			must(t, model.Unmarshal([]byte(lines[i]), &checked))
			var found, opened []string
			describe := func(v *model.Violation) string {
				return fmt.Sprint(v.Rule, v.Severity, v.GlobalID, v.Class, v.Name, v.Path, v.Message, v.Line)
			}
			for _, v := range checked.Findings {
				found = append(found, describe(&v))
			}
			results := s.commit(filepath.Base(path), path)
			for _, r := range results[:len(results)-1] {
				opened = append(opened, describe(r.Data.Violation))
			}
			slices.Sort(found)
			slices.Sort(opened)
			equal(t, path, strings.Join(opened, "\n"), strings.Join(found, "\n"))
			equal(t, path+" is refused", last(results).Code == model.CodeUnreadable, checked.Error != "")
		}
	}
}
