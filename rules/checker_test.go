package rules

import (
	"cmp"
	"math"
	"math/rand/v2"
	"reflect"
	"strconv"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/layout"
	"github.com/heatcheck/heatcheck/model"
)

func TestNewCheckerRefusesWhatItDoesNotKnow(t *testing.T) {
	if _, err := NewChecker("IFC5", nil, nil); err == nil {
		t.Error("an unknown schema is accepted")
	}
	if _, err := NewChecker(ifc4, nil, map[string]float64{"nothing": 1}); err == nil {
		t.Error("an unknown threshold is accepted")
	}
}

func TestAnObjectOutOfScopeIsPassedOver(t *testing.T) {
	runExamples(t, []example{on("predefined-type-invalid", silent, object("IfcCoilType", func(o *model.Object) { o.OutOfScope = true }))})
}

func TestACheckerKeepsNothingFromObjectToObject(t *testing.T) {
	used := map[string]*Checker{}
	for _, e := range append(allExamples(), allExamples()...) {
		schema := cmp.Or(e.schema, ifc4X3)
		fresh, _ := NewChecker(schema, nil, nil)
		if used[schema] == nil {
			used[schema], _ = NewChecker(schema, nil, nil)
		}
		if got, want := used[schema].Check(e.subject), fresh.Check(e.subject); !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}
}

func TestPathsStayDistinctAmongManyFindings(t *testing.T) {
	set := pset(coilCommon)
	for i := range 200 {
		set.Properties = append(set.Properties, text("P"+strconv.Itoa(i), "IfcText", ""))
	}
	if got := len(on("property-unknown", "", object("IfcCoil", set, set)).findings(t, nil)); got != 200 {
		t.Errorf("%d findings, want 200", got)
	}
}

// A publisher can send any mix of fields. This one takes them from the examples.
func TestOddObjectsGiveWellFormedFindings(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var objects []*model.Object
	var sets []model.Set
	properties := []model.Property{{}, {Kind: "novel", Type: "AcmeMeasure", Value: model.Opaque(), Unit: &model.Unit{}, Lower: &model.Value{}, Defining: []model.Value{{}}}}
	for _, e := range allExamples() {
		objects, sets = append(objects, e.subject.Object), append(sets, e.subject.Object.Sets...)
	}
	for _, set := range sets {
		properties = append(properties, set.Properties...)
	}
	scalars := []model.Scalar{{}, model.Opaque(), model.Bool(true), model.Text("ü"), model.Number(0), model.Number(math.MaxFloat64), model.Number(-math.MaxFloat64), model.Number(5e-324)}
	odd := func() *model.Object {
		o := *objects[random.IntN(len(objects))]
		o.Ports, o.Sets = objects[random.IntN(len(objects))].Ports, nil
		o.Class = []string{o.Class, o.Class, strings.ToUpper(o.Class), "IfcCoil", "IfcCooledBeam", "IfcTubeBundle", "IfcCartesianPoint", ""}[random.IntN(8)]
		for range random.IntN(5) {
			set := sets[random.IntN(len(sets))]
			set.Properties = append([]model.Property{properties[random.IntN(len(properties))]}, set.Properties...)
			p, other := &set.Properties[random.IntN(len(set.Properties))], properties[random.IntN(len(properties))]
			switch random.IntN(4) {
			case 0:
				p.Value = scalars[random.IntN(len(scalars))]
			case 1:
				p.Kind, p.Type = other.Kind, other.Type
			case 2:
				other.Name = p.Name
				*p = other
			}
			o.Sets = append(o.Sets, set)
		}
		return &o
	}
	for _, schema := range []string{ifc2X3, ifc4, ifc4X3} {
		checker, _ := NewChecker(schema, []model.Unit{{Type: "POWERUNIT", Symbol: "?"}, {Type: "LENGTHUNIT", Factor: 3}}, nil)
		for range 1000 {
			wellFormed(t, checker.Check(Subject{Object: odd()}))
			wellFormed(t, checker.Check(Subject{Object: odd(), Type: odd()}))
		}
	}
}

// cleanSubjects returns a beam and a pipe as an exporter writes them.
func cleanSubjects() map[string]Subject {
	own := pset("Mechanical")
	for i := range 10 {
		own.Properties = append(own.Properties, text("Note "+strconv.Itoa(i), "IfcText", "a"), single("Size "+strconv.Itoa(i), "Length", 1))
	}
	in := model.Port{Name: "ChilledWaterIn", Flow: layout.Sink, Medium: "PIPE", Peers: []model.Peer{{Flow: layout.Source, Medium: "PIPE"}}}
	out := model.Port{Name: "ChilledWaterOut", Flow: layout.Source, Medium: "PIPE", Peers: []model.Peer{{Flow: layout.Sink, Medium: "PIPE"}}}
	typ := beam("PASSIVE", running(cooling, 15, 17, 25, humidity(0.4), single(cooling.flow, "VolumetricFlowRate", 5e-5), single(cooling.capacity, "Power", 418))...)
	typ.Material = &model.Material{Name: "Steel"}
	subjects := map[string]Subject{
		"beam":            {Object: object("IfcCooledBeam", own, in, out), Type: typ},
		"overriding beam": {Object: object("IfcCooledBeam", own, in, out, pset(beamCommon, humidity(0.45))), Type: typ},
		"pipe": {
			Object: object("IfcPipeSegment", own, in, out, pset("Pset_PipeSegmentTypeCommon", size("NominalDiameter", 0.02))),
			Type:   object("IfcPipeSegmentType/RIGIDSEGMENT"),
		},
	}
	for _, subject := range subjects {
		subject.Object.Normalize()
	}
	return subjects
}

func TestCleanObjectsAllocateNothing(t *testing.T) {
	checker, _ := NewChecker(ifc4, nil, nil)
	for name, subject := range cleanSubjects() {
		if findings := checker.Check(subject); findings != nil {
			t.Errorf("%s: %+v", name, findings)
		}
		if n := testing.AllocsPerRun(10, func() { checker.Check(subject) }); n > 0 {
			t.Errorf("%s: %v allocations", name, n)
		}
	}
}

func BenchmarkCheck(b *testing.B) {
	checker, _ := NewChecker(ifc4, nil, nil)
	for name, subject := range cleanSubjects() {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				checker.Check(subject)
			}
		})
	}
}
