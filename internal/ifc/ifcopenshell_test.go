package ifc

import (
	"bytes"
	"cmp"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	gocmp "github.com/google/go-cmp/cmp"

	"github.com/heatcheck/heatcheck/internal/enrich"
	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/model"
)

// opinion is an object as testdata/second_opinion.py describes it.
type opinion struct {
	GlobalID, Class, Name, Type, Container string
	Properties                             map[string][]model.Scalar
	Ports                                  []string
	Position                               *model.Point
}

// mends holds the one fault in each model that IfcOpenShell refuses, and its mend.
var mends = map[string][2]string{
	"duplex-cobie-design.ifc": {`'n\a'`, `'n\\a'`},
	"fabrication-pipe.ifc":    {`\`, `\\`},
	"air-terminal-bom.ifc":    {"\ufeff", ""},
}

func TestIfcOpenShellReadsTheSame(t *testing.T) {
	python := testenv.Python(t, "ifcopenshell")
	names, folder := slices.Sorted(maps.Keys(realElements)), testenv.Shared(t, "models/real")
	script := exec.CommandContext(t.Context(), python, "testdata/second_opinion.py")
	script.Stderr = t.Output()
	for _, name := range names {
		path := filepath.Join(folder, name)
		if mend, ok := mends[name]; ok {
			path = mended(t, path, mend[0], mend[1])
		}
		script.Args = append(script.Args, path)
	}
	output, err := script.Output()
	var theirs [][]opinion
	if err := cmp.Or(err, model.Unmarshal(output, &theirs)); err != nil {
		t.Fatal(err)
	}
	for i, name := range names {
		t.Run(name, func(t *testing.T) {
			got, want := opinionsOf(readPath(t, filepath.Join(folder, name), model.ScopeAll)), theirs[i]
			if len(got) != len(want) || len(got) == 0 {
				t.Fatalf("%d objects, but IfcOpenShell has %d", len(got), len(want))
			}
			for _, list := range [][]opinion{got, want} {
				slices.SortStableFunc(list, func(a, b opinion) int {
					return cmp.Or(cmp.Compare(a.GlobalID, b.GlobalID), cmp.Compare(a.Class, b.Class), cmp.Compare(a.Name, b.Name))
				})
			}
			for i := range got {
				if !got[i].agrees(want[i]) {
					t.Fatalf("%s (-IfcOpenShell +ours):\n%s", got[i].GlobalID, gocmp.Diff(want[i], got[i]))
				}
			}
		})
	}
}

func (a opinion) agrees(b opinion) bool {
	samePlace := a.Position == b.Position || a.Position != nil && b.Position != nil &&
		slices.EqualFunc(a.Position[:], b.Position[:], func(x, y float64) bool { return math.Abs(x-y) <= 1e-6 })
	return samePlace && a.GlobalID == b.GlobalID && a.Class == b.Class && a.Name == b.Name && a.Type == b.Type &&
		a.Container == b.Container && slices.Equal(a.Ports, b.Ports) &&
		maps.EqualFunc(a.Properties, b.Properties, func(x, y []model.Scalar) bool { return slices.EqualFunc(x, y, nearlyEqual) })
}

func nearlyEqual(a, b model.Scalar) bool {
	near := math.Abs(a.Number-b.Number) <= 1e-11*max(math.Abs(a.Number), math.Abs(b.Number))
	a.Number, b.Number = 0, 0
	return near && a == b
}

func mended(t *testing.T, path, fault, mend string) string {
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	path = filepath.Join(t.TempDir(), "mended.ifc")
	if err := os.WriteFile(path, bytes.ReplaceAll(data, []byte(fault), []byte(mend)), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func opinionsOf(m *Model) []opinion {
	s, _ := schema.Lookup(m.Schema)
	byKey := model.GroupByKey(m.Objects)
	var opinions []opinion
	for _, o := range m.Objects {
		op := opinion{GlobalID: o.GlobalID, Class: o.Class, Name: o.Name, Position: o.Position, Properties: map[string][]model.Scalar{}}
		var typ *model.Object
		if len(o.Types) > 0 {
			op.Type, typ = o.Types[0], byKey[model.KeyOf(o.Types[0])][0]
		}
		if o.Container != nil {
			op.Container = o.Container.GlobalID
		}
		element := enrich.New(s, o, typ)
		element.Type = typ // IfcOpenShell inherits from a type of the wrong class too
		for _, p := range element.Properties() {
			if p.Set.Kind != model.PredefinedSet {
				op.Properties[p.Set.Name+"."+p.Name] = scalarsOf(p.Property)
			}
		}
		for _, port := range o.Ports {
			var flows []string
			for _, peer := range port.Peers {
				flows = append(flows, peer.Flow)
			}
			slices.Sort(flows)
			op.Ports = append(op.Ports, strings.Join(append([]string{port.Name, port.Flow, port.Medium, port.System}, flows...), "|"))
		}
		slices.Sort(op.Ports)
		opinions = append(opinions, op)
	}
	return opinions
}

func scalarsOf(p *model.Property) []model.Scalar {
	var scalars []model.Scalar
	if p.Kind != model.Reference && p.Value.Kind != model.KindUnset {
		scalars = append(scalars, p.Value)
	}
	for _, bound := range []*model.Value{p.Lower, p.SetPoint, p.Upper} {
		if bound != nil {
			scalars = append(scalars, bound.Value)
		}
	}
	for _, v := range slices.Concat(p.Defining, p.Values) {
		scalars = append(scalars, v.Value)
	}
	return scalars
}
