package main

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heatcheck/heatcheck/internal/ifc"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
)

func findings(t *testing.T, r revision, scope model.Scope) (found []string, passed bool) {
	coverage := model.Coverage{Scope: scope}
	m, err := ifc.ReadFile(t.Context(), example(t, r), ifc.Options{Coverage: coverage})
	if err != nil {
		t.Fatal(err)
	}
	violations, verdict, err := pipeline.Check(&model.Change{
		Envelope: model.Envelope{Type: model.TypeModelChanged, Subject: "plant-room"},
		Data: model.ChangeData{
			Commit: r.file, Part: 1, Parts: 1, Mode: model.Snapshot, Schema: m.Schema, Coverage: &coverage, Units: m.Units, Upserts: m.Objects,
		},
	}, model.Policy{})
	if err != nil {
		t.Fatal(err)
	}
	found = m.Warnings
	for _, v := range violations {
		found = append(found, v.Rule+": "+v.Name)
		if v.Position == nil {
			t.Errorf("%s has no position", v.Name)
		}
	}
	slices.Sort(found)
	return found, verdict.Passed
}

// The table in examples/README.md tells this story.
func TestExamplesGiveTheIntendedFindings(t *testing.T) {
	for i, want := range [][]string{
		{
			"beam-condensation: CB-2400", "port-flow-conflict: CC-01", "port-flow-conflict: CC-01",
			"property-unknown: LTHW coil, 2 rows", "tube-diameters: Finned copper tubes, 16 mm",
		},
		{
			"beam-condensation: CB-2400", "coil-air-balance: LTHW coil, 2 rows", "not-contained: Copy of CB-06",
			"ports-missing: Copy of CB-06", "pset-not-applicable: Steam calorifier DN200",
		},
		nil,
	} {
		got, passed := findings(t, revisions[i], model.ScopeThermal)
		if diff := cmp.Diff(want, got); diff != "" || passed != (want == nil) {
			t.Errorf("%s: passed is %v (-want +got):\n%s", revisions[i].file, passed, diff)
		}
	}
	if got, _ := findings(t, revisions[len(revisions)-1], model.ScopeAll); len(got) > 0 {
		t.Errorf("the last revision is not clean in the widest scope: %q", got)
	}
}
