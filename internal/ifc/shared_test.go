package ifc

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/model"
)

func TestReadingCases(t *testing.T) {
	folder := testenv.Shared(t, "cases/reading")
	data, err := os.ReadFile(filepath.Join(folder, "expected.json"))
	if err != nil {
		t.Fatal(err)
	}
	var cases map[string]struct {
		Names   map[string]string `json:"names"`
		Refused string            `json:"refused"`
	}
	if err := model.Unmarshal(data, &cases); err != nil || len(cases) == 0 {
		t.Fatal("no cases: ", err)
	}
	for name, want := range cases {
		t.Run(name, func(t *testing.T) {
			m, err := ReadFile(t.Context(), filepath.Join(folder, name), Options{})
			if want.Refused != "" {
				refusal, ok := errors.AsType[*Refusal](err)
				if !ok || !strings.Contains(strings.ToLower(refusal.Reason), strings.ToLower(want.Refused)) {
					t.Fatalf("got %v, want a refusal that says %q", err, want.Refused)
				}
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			// But for the names that the case gives, it is the plain model.
			plain := readPath(t, filepath.Join(folder, "plain.ifc"), model.ScopeThermal)
			for _, o := range plain.Objects {
				if name, ok := want.Names[o.GlobalID]; ok {
					o.Name = name
				}
			}
			if diff := cmp.Diff(content(plain), content(m)); diff != "" || len(m.Objects) == 0 {
				t.Errorf("%d objects; (-want +got):\n%s", len(m.Objects), diff)
			}
		})
	}
}

// realElements holds the number of distribution elements in each real model.
var realElements = map[string]int{
	"duplex-cobie-design.ifc": 133, "duplex-cobie-handover.ifc": 133, "coil-type-only.ifc": 0,
	"heatpump-radiators-2.ifc": 106, "heatpump-radiators-3.ifc": 111, "carf-heating-a.ifc": 220, "carf-heating-b.ifc": 220,
	"ddscad-ducts.ifc": 8, "revit-ducts-ifc2x3.ifc": 9, "revit-duct-tray-ifc4.ifc": 2, "revit-fan-coils.ifc": 5,
	"duplex-electrical.ifc": 99, "flat-radiators.ifc": 6, "washroom-pack.ifczip": 1, "fabrication-pipe.ifc": 1,
	"classroom-lights.ifc": 8, "fm-handover.ifc": 6, "vectorworks-abstract-type.ifc": 1, "air-terminal-bom.ifc": 2,
	"sketchup-hvac-ifc4x3.ifc": 3,
}

func TestRealModelsAreRead(t *testing.T) {
	for name, want := range realElements {
		t.Run(name, func(t *testing.T) {
			path := testenv.Shared(t, "models/real/"+name)
			m := readPath(t, path, model.ScopeMEP)
			s, _ := schema.Lookup(m.Schema)
			elements := 0
			for _, o := range m.Objects {
				if s.Class(o.Class).IsA("IfcDistributionElement") {
					elements++
				}
				if len(o.Faults) > 0 {
					t.Errorf("%s has faults: %v", o.GlobalID, o.Faults)
				}
			}
			if elements != want {
				t.Errorf("%d distribution elements, want %d", elements, want)
			}
			if got := readPath(t, path, model.ScopeThermal).MEPObjects; got != len(m.Objects) {
				t.Errorf("MEPObjects is %d, but the scope mep holds %d", got, len(m.Objects))
			}
			t.Log(m.Warnings)
		})
	}
}

// The second export has new GlobalIds on all its ports and sets. It renames
// five elements, whose twelve ports name them.
func TestARealReExportKeepsItsKeys(t *testing.T) {
	before := content(readPath(t, testenv.Shared(t, "models/real/heatpump-radiators-2.ifc"), model.ScopeAll))
	after := content(readPath(t, testenv.Shared(t, "models/real/heatpump-radiators-3.ifc"), model.ScopeAll))
	gone, changed := map[string]int{}, map[string]int{}
	for key, group := range before {
		if after[key] == nil {
			gone[group[0].Class]++
		} else if after[key].Digest() != group.Digest() {
			changed[group[0].Class]++
		}
	}
	same(t, gone, map[string]int{})
	same(t, changed, map[string]int{"IfcPipeFitting": 2, "IfcPipeSegment": 2, "IfcSpaceHeater": 1, "IfcDistributionPort": 12})
}
