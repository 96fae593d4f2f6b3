package rules_test

import (
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/model"
)

func TestWhereRulesAgreeWithIfcOpenShell(t *testing.T) {
	t.Parallel()
	files, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "cases/rules"), "*.ifc"))
	python := testenv.Python(t, "ifcopenshell", "pytest")
	var errors strings.Builder
	command := exec.CommandContext(t.Context(), python, append([]string{filepath.Join("testdata", "where_rules.py")}, files...)...)
	command.Stderr = &errors
	out, err := command.Output()
	if err != nil {
		t.Fatalf("%v: %s", err, &errors)
	}
	theirs := strings.Split(strings.TrimSpace(strings.ReplaceAll(string(out), "\r", "")), "\n")

	var ours []string
	for _, file := range files {
		for _, v := range check(t, readFile(t, file), model.ScopeAll) {
			// A blank name satisfies the WHERE rule, but not buildingSMART's OJT001.
			if v.Rule == "correct-type-assigned" || v.Rule == "correct-predefined-type" && !strings.HasSuffix(v.Message, "is blank.") {
				ours = append(ours, filepath.Base(file)+" "+v.Rule+" "+v.GlobalID)
			}
		}
	}
	slices.Sort(theirs)
	slices.Sort(ours)
	if diff := cmp.Diff(theirs, ours); diff != "" || len(ours) == 0 {
		t.Errorf("(-IfcOpenShell +ours):\n%s", diff)
	}
	t.Logf("%d failures in %d files", len(ours), len(files))
}
