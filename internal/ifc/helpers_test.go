package ifc

import (
	"context"
	_ "embed"
	"errors"
	"flag"
	"os"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heatcheck/heatcheck/model"
)

func TestMain(m *testing.M) {
	// The command line, which is parsed later, can still choose another seed.
	_ = flag.Set("rapid.seed", "1")
	_ = flag.Set("rapid.nofailfile", "true")
	os.Exit(m.Run())
}

//go:embed testdata/plant.ifc
var plant string

var everything = model.Coverage{Scope: model.ScopeAll, Classes: []string{"IfcMaterial"}}

// fileOf makes a file of records. The first is on line 2.
func fileOf(schemaName string, records ...string) string {
	return "ISO-10303-21;HEADER;FILE_SCHEMA(('" + schemaName + "'));ENDSEC;DATA;\n" + strings.Join(records, "\n") + "\nENDSEC;END-ISO-10303-21;"
}

// failer is what testing.T and rapid.T share.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

func tryText(text string, coverage model.Coverage) (*Model, error) {
	return Read(context.Background(), strings.NewReader(text), int64(len(text)), Options{Coverage: coverage})
}

func readText(t failer, text string, coverage model.Coverage) *Model {
	t.Helper()
	m, err := tryText(text, coverage)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return m
}

func named(t failer, m *Model, name string) *model.Object {
	t.Helper()
	for _, o := range m.Objects {
		if o.Name == name {
			return o
		}
	}
	t.Fatalf("no object is named %q", name)
	return nil
}

func same[T any](t failer, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got); diff != "" {
		t.Fatalf("(-want +got):\n%s", diff)
	}
}

func wantRefusal(t *testing.T, text string, line int, words string) {
	t.Helper()
	_, err := tryText(text, everything)
	refusal, ok := errors.AsType[*Refusal](err)
	if !ok || (line > 0 && refusal.Line != line) || !strings.Contains(refusal.Reason, words) {
		t.Errorf("got %v, want a refusal at line %d that says %q", err, line, words)
	}
}

func wantWarning(t *testing.T, m *Model, words string) {
	t.Helper()
	if len(m.Warnings) != 1 || !strings.Contains(m.Warnings[0], words) {
		t.Errorf("warnings are %q, want one that says %q", m.Warnings, words)
	}
}

func readPath(t testing.TB, path string, scope model.Scope) *Model {
	t.Helper()
	m, err := ReadFile(t.Context(), path, Options{Coverage: model.Coverage{Scope: scope}})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// content returns the objects by key, without what is not content.
func content(m *Model) map[string]model.Group {
	var objects []*model.Object
	for _, o := range m.Objects {
		c := *o
		c.Line, c.Faults = 0, nil
		for _, f := range o.Faults {
			c.Faults = append(c.Faults, model.Fault{Kind: f.Kind, Path: f.Path})
		}
		if c.LocalKey != "" {
			c.GlobalID = ""
		}
		objects = append(objects, &c)
	}
	return model.GroupByKey(objects)
}
