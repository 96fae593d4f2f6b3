package rules_test

import (
	"bytes"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heatcheck/heatcheck/internal/ifc"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
)

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// tryCheck takes a file through the reader and the pipeline.
func tryCheck(t testing.TB, file []byte, scope model.Scope) ([]model.Violation, error) {
	t.Helper()
	coverage := model.Coverage{Scope: scope}
	m, err := ifc.Read(t.Context(), bytes.NewReader(file), int64(len(file)), ifc.Options{Coverage: coverage})
	if err != nil {
		return nil, err
	}
	commit := &model.Change{Envelope: model.Envelope{Type: model.TypeModelChanged, Subject: "test"}, Data: model.ChangeData{
		Commit: "1", Part: 1, Parts: 1, Mode: model.Snapshot, Schema: m.Schema, Coverage: &coverage, Units: m.Units, Upserts: m.Objects,
	}}
	violations, _, err := pipeline.Check(commit, model.Policy{})
	return violations, err
}

func check(t testing.TB, file []byte, scope model.Scope) []model.Violation {
	t.Helper()
	violations, err := tryCheck(t, file, scope)
	if err != nil {
		t.Fatal(err)
	}
	return violations
}

// pairs returns the distinct "rule GlobalId" of the violations, sorted.
func pairs(violations []model.Violation) []string {
	found := map[string]bool{}
	for _, v := range violations {
		found[v.Rule+" "+v.GlobalID] = true
	}
	return slices.Sorted(maps.Keys(found))
}

func TestCases(t *testing.T) {
	for _, folder := range []string{"cases/rules", "cases/reading"} {
		path := testenv.Shared(t, folder)
		var cases map[string]struct {
			Findings [][]string        `json:"findings"`
			Names    map[string]string `json:"names"`
			Refused  string            `json:"refused"`
		}
		if err := model.Unmarshal(readFile(t, filepath.Join(path, "expected.json")), &cases); err != nil || len(cases) == 0 {
			t.Fatal("no cases: ", err)
		}
		for name, c := range cases {
			t.Run(folder+"/"+name, func(t *testing.T) {
				violations, err := tryCheck(t, readFile(t, filepath.Join(path, name)), model.ScopeThermal)
				if c.Refused != "" || err != nil {
					if err == nil || c.Refused == "" || !strings.Contains(strings.ToLower(err.Error()), strings.ToLower(c.Refused)) {
						t.Fatalf("error %v, want one that says %q", err, c.Refused)
					}
					return
				}
				var want []string
				for _, finding := range c.Findings {
					want = append(want, strings.Join(finding, " "))
				}
				slices.Sort(want)
				if diff := cmp.Diff(want, pairs(violations)); diff != "" {
					t.Errorf("(-want +got):\n%s", diff)
				}
				for _, v := range violations {
					if name, ok := c.Names[v.GlobalID]; ok && v.Name != name {
						t.Errorf("%s is named %q, want %q", v.GlobalID, v.Name, name)
					}
				}
			})
		}
	}
}

// A fail- file of buildingSMART's gives one of its folder's rules, and any other none.
func TestOfficialValidationFiles(t *testing.T) {
	folders := map[string]string{
		"ojt001": "correct-predefined-type predefined-type-conflict predefined-type-repeated",
		"pse001": "pset-unknown pset-not-applicable property-unknown property-kind property-type property-enum",
		"pse002": "pset-prefix",
		"qty001": "qto-unknown qto-not-applicable quantity-unknown quantity-kind qto-method",
		"pjs003": "guid-invalid",
		"sps003": "part-contained",
	}
	files, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "official/validation"), "*", "*.ifc"))
	var disagree []string
	for _, file := range files {
		ids, name := strings.Fields(folders[filepath.Base(filepath.Dir(file))]), filepath.Base(file)
		found := slices.ContainsFunc(check(t, readFile(t, file), model.ScopeAll), func(v model.Violation) bool { return slices.Contains(ids, v.Rule) })
		if found != strings.HasPrefix(name, "fail-") {
			disagree = append(disagree, name)
		}
	}
	// That file faults a relationship, which is in no scope.
	if want := []string{"fail-pjs003-invalid_length_ifcrelnests.ifc"}; len(files) != 90 || !slices.Equal(disagree, want) {
		t.Errorf("of %d files, these disagree with their names: %q", len(files), disagree)
	}
}
