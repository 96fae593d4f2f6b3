package rules

import (
	"cmp"
	"slices"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/model"
)

const (
	ifc2X3 = "IFC2X3"
	ifc4   = "IFC4"
	ifc4X3 = "IFC4X3"

	goodID = "2FB1fkTz1B79fL33uTAqzW"
	typeID = "0FB1fkTz1B79fL33uTAqzW"
	// silent marks a near miss.
	silent = ""
)

// example is a subject, and a part of what one rule says of it.
type example struct {
	rule, says string
	subject    Subject
	schema     string
	units      []model.Unit
}

func on(rule, says string, o *model.Object) example {
	return example{rule: rule, says: says, subject: Subject{Object: o}}
}

func (e example) in(schema string) example {
	e.schema = schema
	return e
}

func (e example) typedBy(typ *model.Object) example {
	o := *e.subject.Object
	o.Types = append([]string{typeID}, o.Types...)
	e.subject.Object, e.subject.Type = &o, typ
	return e
}

func (e example) withLostType() example {
	e = e.typedBy(nil)
	e.subject.MissingTypes = []string{typeID}
	return e
}

func (e example) metric() example {
	e.units = []model.Unit{
		{Type: "LENGTHUNIT", Symbol: "mm", Factor: 1e-3}, {Type: "POWERUNIT", Symbol: "kW", Factor: 1e3},
		{Type: "VOLUMETRICFLOWRATEUNIT", Symbol: "L/s", Factor: 1e-3},
		{Type: "THERMODYNAMICTEMPERATUREUNIT", Symbol: "°C", Factor: 1, Offset: 273.15},
	}
	return e
}

func (e example) findings(t testing.TB, thresholds map[string]float64) []model.Finding {
	t.Helper()
	checker, err := NewChecker(cmp.Or(e.schema, ifc4X3), e.units, thresholds)
	if err != nil {
		t.Fatal(err)
	}
	findings := checker.Check(e.subject)
	wellFormed(t, findings)
	return slices.DeleteFunc(findings, func(f model.Finding) bool { return f.Rule != e.rule })
}

// wellFormed holds findings against what is promised of them all.
func wellFormed(t interface{ Errorf(string, ...any) }, findings []model.Finding) {
	seen := map[[2]string]bool{}
	for _, f := range findings {
		_, err := model.Marshal(f)
		if err != nil || seen[[2]string{f.Rule, f.Path}] || f.Values == nil || f.Help == "" || f.Severity.Rank() == 0 ||
			!strings.HasSuffix(f.Message, ".") || strings.Contains(f.Message+f.Help, "%!") || strings.Contains(f.Message, "Object's name") {
			t.Errorf("ill-formed or repeated (%v): %+v", err, f)
		}
		seen[[2]string{f.Rule, f.Path}] = true
	}
}

func runExamples(t *testing.T, examples []example) {
	for _, e := range examples {
		t.Run(e.rule, func(t *testing.T) {
			var said []string
			for _, f := range e.findings(t, nil) {
				said = append(said, f.Path+": "+f.Message+" help: "+f.Help)
			}
			if all := strings.Join(said, "\n"); (e.says == silent) != (all == "") || !strings.Contains(all, e.says) {
				t.Errorf("got %q, want %q", all, e.says)
			}
		})
	}
}

// object builds an object from "Class" or "Class/PREDEFINEDTYPE", and from
// sets, ports and functions that change it.
func object(class string, parts ...any) *model.Object {
	class, predefined, _ := strings.Cut(class, "/")
	o := &model.Object{
		GlobalID: goodID, Class: class, Name: "Object's name", Attributes: map[string]model.Scalar{},
		Container: &model.Ref{Class: "IfcBuildingStorey"},
	}
	if predefined != "" {
		o.Attributes["PredefinedType"] = model.Text(predefined)
	}
	for _, part := range parts {
		switch part := part.(type) {
		case model.Set:
			o.Sets = append(o.Sets, part)
		case model.Port:
			o.Ports = append(o.Ports, part)
		case model.Fault:
			o.Faults = append(o.Faults, part)
		case model.Material:
			o.Material = &part
		default:
			part.(func(*model.Object))(o)
		}
	}
	return o
}

func attribute(name, text string) func(*model.Object) {
	return func(o *model.Object) { o.Attributes[name] = model.Text(text) }
}

func named(name string) func(*model.Object) { return func(o *model.Object) { o.Name = name } }

func partOf(class string) func(*model.Object) {
	return func(o *model.Object) { o.Whole = &model.Ref{Class: class} }
}

func pset(name string, properties ...model.Property) model.Set {
	return model.Set{Name: name, Properties: properties}
}

func qto(name string, quantities ...model.Property) model.Set {
	return model.Set{Name: name, Kind: model.QuantitySet, Method: "BaseQuantities", Properties: quantities}
}

// number builds a value of the data type Ifc<measure>Measure.
func number(measure string, x float64) *model.Value {
	return &model.Value{Type: "Ifc" + measure + "Measure", Value: model.Number(x)}
}

func single(name, measure string, x float64) model.Property {
	return model.Property{Name: name, Type: number(measure, x).Type, Value: model.Number(x)}
}

func text(name, dataType, value string) model.Property {
	return model.Property{Name: name, Type: dataType, Value: model.Text(value)}
}

func enumerated(name, value string) model.Property {
	return model.Property{Name: name, Kind: model.Enumerated, Values: []model.Value{{Type: "IfcLabel", Value: model.Text(value)}}}
}

func bounded(name, measure string, lower, upper float64) model.Property {
	return model.Property{Name: name, Kind: model.Bounded, Lower: number(measure, lower), Upper: number(measure, upper)}
}

func quantity(name string, kind model.PropertyKind, x float64) model.Property {
	return model.Property{Name: name, Kind: kind, Value: model.Number(x)}
}

func curve(flows, drops []float64) model.Property {
	p := model.Property{Name: pressureCurve, Kind: model.Table}
	for _, flow := range flows {
		p.Defining = append(p.Defining, *number("VolumetricFlowRate", flow))
	}
	for _, drop := range drops {
		p.Values = append(p.Values, *number("Pressure", drop))
	}
	return p
}

func airFlow(lower, upper float64) model.Property {
	return bounded("AirFlowRateRange", "VolumetricFlowRate", lower, upper)
}

func celsius(name string, degrees float64) model.Property {
	return single(name, "ThermodynamicTemperature", degrees+zeroCelsius)
}
