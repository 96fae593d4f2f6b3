package main

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/heatcheck/heatcheck/internal/testenv"
)

func example(t *testing.T, r revision) string {
	return filepath.Join(testenv.Root(t), "examples", r.file)
}

func TestExamplesAreCurrent(t *testing.T) {
	for _, r := range revisions {
		want, err := generate(r)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := os.ReadFile(example(t, r)); err != nil || !bytes.Equal(got, want) {
			t.Errorf("%s is out of date (%v): run go generate ./internal/plantroom", r.file, err)
		}
	}
}

func TestIfcOpenShellAcceptsTheExamples(t *testing.T) {
	args := []string{"testdata/validate.py"}
	for _, r := range revisions {
		args = append(args, example(t, r))
	}
	// IfcOpenShell runs the schema's rules through pytest.
	if out, err := exec.Command(testenv.Python(t, "ifcopenshell", "pytest"), args...).CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}
