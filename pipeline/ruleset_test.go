package pipeline_test

import (
	"crypto/sha256"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/cloudevent"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/ids"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/workload"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
	"github.com/heatcheck/heatcheck/producer"
	"github.com/heatcheck/heatcheck/rules"
)

var update = flag.Bool("update", false, "record the results of a ruleset that has no record yet")

// The hash of a model's last result stands for all before it, through the chain.
func (h *history) fingerprint(label string) string {
	head, _ := h.state.Head()
	return fmt.Sprintf("%.16s %s\n", head.Prev, label)
}

func fingerprintFiles(t *testing.T, policy model.Policy, patterns ...string) (lines string) {
	for _, pattern := range patterns {
		paths, _ := filepath.Glob(pattern)
		for _, path := range paths {
			reading, err := producer.Read(t.Context(), path, model.Coverage{Scope: model.ScopeMEP}, nil)
			if err != nil {
				t.Fatal(err)
			}
			h := newHistory(t)
			h.policy(policy)
			h.change(reading.Data)
			lines += h.fingerprint(filepath.Base(path))
		}
	}
	return lines
}

func fingerprintWorkload(t *testing.T) string {
	h := newHistory(t)
	for _, r := range workload.New(t, 1, 1, 60).Records() {
		if record, invalid := cloudevent.Change(eventlog.Record{Value: r.Value}, 0, 1); invalid == nil {
			if effect, err := pipeline.Process(h.state, record); err != nil {
				t.Fatal(err)
			} else if effect != nil {
				h.state.Apply(record, effect)
			}
		}
	}
	return h.fingerprint("a history with policies and waivers")
}

// A replay recomputes the commits of its own ruleset, so one ruleset must
// always give the same bytes. -update never overwrites a ruleset's record.
func TestResultsChangeOnlyWithTheRuleset(t *testing.T) {
	hold := func(t *testing.T, name, got string) {
		path := filepath.Join("testdata", fmt.Sprintf("ruleset-%d-%s.txt", rules.Ruleset, name))
		want, err := os.ReadFile(path)
		if os.IsNotExist(err) && *update {
			want, err = []byte(got), os.WriteFile(path, []byte(got), 0o600)
		}
		if err != nil || len(want) == 0 {
			t.Fatalf("ruleset %d has no record; make it with -update: %v", rules.Ruleset, err)
		}
		for line := range strings.Lines(string(want)) {
			if !strings.Contains(got, line) {
				t.Errorf("the results have changed, so raise rules.Ruleset and run with -update: %s", line[17:])
			}
		}
	}
	t.Run("examples", func(t *testing.T) {
		examples := filepath.Join(testenv.Root(t), "examples")
		handover, err := ids.Load(filepath.Join(examples, "ids", "handover.ids"))
		if err != nil {
			t.Fatal(err)
		}
		handover.Name = "handover.ids"
		catalogue := sha256.New()
		for _, rule := range rules.All() {
			fmt.Fprintln(catalogue, rule.ID, rule.Severity)
		}
		hold(t, "examples", fmt.Sprintf("%.8x the catalogue\n", catalogue.Sum(nil))+fingerprintWorkload(t)+
			fingerprintFiles(t, model.Policy{IDS: []model.IDSFile{handover}}, filepath.Join(examples, "*.ifc")))
	})
	t.Run("cases", func(t *testing.T) {
		hold(t, "cases", fingerprintFiles(t, model.Policy{}, filepath.Join(testenv.Shared(t, "cases/rules"), "*.ifc")))
	})
}
