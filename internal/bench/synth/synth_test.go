package synth

import (
	"bytes"
	"maps"
	"os"
	"path/filepath"
	"testing"

	"github.com/heatcheck/heatcheck/internal/ifc"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
	"github.com/heatcheck/heatcheck/producer"
)

func check(t *testing.T, text []byte) (*ifc.Model, []model.Violation) {
	t.Helper()
	coverage := model.Coverage{Scope: model.ScopeMEP}
	m, err := ifc.Read(t.Context(), bytes.NewReader(text), int64(len(text)), ifc.Options{Coverage: coverage})
	if err != nil {
		t.Fatal(err)
	}
	data := model.ChangeData{Mode: model.Snapshot, Schema: m.Schema, Coverage: &coverage, Units: m.Units, Upserts: m.Objects}
	violations, _, err := pipeline.Check(producer.NewChange(model.TypeModelChanged, "m", data), model.Policy{})
	if err != nil {
		t.Fatal(err)
	}
	return m, violations
}

// holdsItsManifest fails unless each copy has the source's findings, and the plant just its own faults.
func holdsItsManifest(t *testing.T, source []byte) {
	t.Helper()
	var text bytes.Buffer
	manifest, err := Write(&text, Options{Source: source, Bytes: 900_000 + 3*int64(len(source)), Elements: 300})
	if err != nil {
		t.Fatal(err)
	}
	one, each := check(t, source)
	whole, violations := check(t, text.Bytes())
	if want := manifest.Copies*len(one.Objects) + 312; manifest.Copies < 2 || len(whole.Objects) != want {
		t.Errorf("%d objects in %d copies; want %d", len(whole.Objects), manifest.Copies, want)
	}
	if want := manifest.Copies*len(each) + 14; len(violations) != want || manifest.Faults() != 14 {
		t.Errorf("%d findings with %d planted; want %d with 14", len(violations), manifest.Faults(), want)
	}
	planted := maps.Clone(manifest.Plant)
	for _, v := range violations {
		if rule, ok := planted[v.GlobalID]; ok && rule != v.Rule {
			t.Fatalf("%s %s: %s: %s", v.Class, v.Name, v.Rule, v.Message)
		} else if ok {
			planted[v.GlobalID] = ""
		}
	}
	if missed := (&Manifest{Plant: planted}).Faults(); missed > 0 {
		t.Errorf("%d planted faults were not found", missed)
	}
	if len(whole.Warnings) > len(one.Warnings) {
		t.Errorf("repeating brought warnings: %q", whole.Warnings)
	}
}

func TestModelsHoldTheirManifests(t *testing.T) {
	wing, err := Wing()
	if err != nil {
		t.Fatal(err)
	}
	holdsItsManifest(t, wing)
	example, err := os.ReadFile(filepath.Join(testenv.Root(t), "examples", "plant-room-1.ifc"))
	if err != nil {
		t.Fatal(err)
	}
	holdsItsManifest(t, example)
}

func TestRealExportsCanBeRepeated(t *testing.T) {
	for _, name := range []string{"revit-duct-tray-ifc4.ifc", "revit-ducts-ifc2x3.ifc", "duplex-cobie-handover.ifc", "fm-handover.ifc", "air-terminal-bom.ifc"} {
		t.Run(name, func(t *testing.T) {
			source, err := os.ReadFile(testenv.Shared(t, "models/real/"+name))
			if err != nil {
				t.Fatal(err)
			}
			holdsItsManifest(t, source)
		})
	}
}

func TestOtherFilesAreRefused(t *testing.T) {
	for _, text := range []string{"", "PK\x03\x04", "FILE_SCHEMA(('IFC4'));ENDSEC;DATA;#1=IFCWALL('", "FILE_SCHEMA(('IFC4'));ENDSEC;DATA;#1=IFCWALL(';ENDSEC;"} {
		if _, err := Write(new(bytes.Buffer), Options{Source: []byte(text), Elements: 1}); err == nil {
			t.Errorf("%q was repeated", text)
		}
	}
}
