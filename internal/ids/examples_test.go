package ids

import (
	"os/exec"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/model"
)

func examples(t *testing.T, pattern string) []string {
	paths, err := filepath.Glob(filepath.Join(testenv.Root(t), "examples", pattern))
	if err != nil || len(paths) == 0 {
		t.Fatalf("no %s: %v", pattern, err)
	}
	return paths
}

func compileFile(t *testing.T, path string) *Requirements {
	file, err := Load(path)
	if err != nil {
		t.Fatal(err)
	}
	r, err := Compile([]model.IDSFile{file})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func python(t *testing.T, module string, args ...string) []byte {
	command := exec.CommandContext(t.Context(), testenv.Python(t, module), args...)
	command.Stderr = t.Output()
	stdout, err := command.Output()
	if err != nil {
		t.Fatal(err)
	}
	return stdout
}

func TestExamplesAreValid(t *testing.T) {
	// xmlschema has its own copies of the W3C schemas that ids.xsd imports.
	const validate = "import sys, xmlschema\ns = xmlschema.XMLSchema(sys.argv[1], allow='local')\nfor path in sys.argv[2:]: s.validate(path)"
	xsd := testenv.Shared(t, "standard/IDS/ids.xsd")
	python(t, "xmlschema", append([]string{"-c", validate, xsd}, examples(t, "ids/*.ids")...)...)
}

func TestExamplesFailWhatIfctesterFails(t *testing.T) {
	models := examples(t, "plant-room-*.ifc")
	for _, idsPath := range examples(t, "ids/*.ids") {
		var want map[string][]string
		if err := model.Unmarshal(python(t, "ifctester", append([]string{"testdata/second_opinion.py", idsPath}, models...)...), &want); err != nil {
			t.Fatal(err)
		}
		names := map[string]string{}
		for _, spec := range compileFile(t, idsPath).Specs() {
			names[spec.Rule] = spec.Name
		}
		got := map[string][]string{}
		for _, ifcPath := range models {
			findings, _ := check(t, t.TempDir(), idsPath, ifcPath)
			got[ifcPath] = slices.Sorted(slices.Values(each(findings, func(r reported) string { return names[r.Rule] + " " + r.GlobalID })))
		}
		if diff := cmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" || len(got[models[0]]) == 0 {
			t.Errorf("%s (-ifctester +heatcheck):\n%s", idsPath, diff)
		}
	}
}

func TestDesignRequirementsFollowThePlantRoom(t *testing.T) {
	var got [][]string
	for _, ifcPath := range examples(t, "plant-room-*.ifc") {
		findings, _ := check(t, t.TempDir(), examples(t, "ids/design.ids")[0], ifcPath)
		got = append(got, each(findings, func(r reported) string { return r.Rule }))
	}
	want := [][]string{
		{"ids/design-coil"},
		{"ids/design-coil", "ids/design-heat-exchanger-shell", "ids/design-mark", "ids/design-system"},
		{},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

// What the examples ask for must be what the rule book accepts.
func TestExamplesAskForStandardProperties(t *testing.T) {
	for _, path := range examples(t, "ids/*.ids") {
		for _, spec := range compileFile(t, path).Specs() {
			for _, r := range spec.requirements {
				f, ok := r.facet.(*propertyFacet)
				if !ok {
					continue
				}
				set, _ := f.set.only()
				for _, s := range schemas() {
					if s.Name == schema.IFC2X3 && spec.Rule == "ids/handover-warranty" {
						continue
					}
					if standard := s.Set(set); standard == nil || !slices.ContainsFunc(standard.Properties, func(p schema.Property) bool {
						return f.name.acceptsText(p.Name) && (f.dataType == nil || f.dataType.Name == p.Type)
					}) {
						t.Errorf("%s: %s has no such %s", spec.Rule, s.Name, r.path)
					}
				}
			}
		}
	}
}
