package ids

import (
	"fmt"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
)

func document(specs ...string) string {
	return `<ids xmlns="http://standards.buildingsmart.org/IDS" xmlns:xs="http://www.w3.org/2001/XMLSchema">` +
		"<info><title>T</title></info><specifications>\n" + strings.Join(specs, "\n") + "\n</specifications></ids>"
}

func specification(attributes, applicability string, requirements ...string) string {
	return fmt.Sprintf(`<specification ifcVersion="IFC4" %s><applicability maxOccurs="unbounded">%s</applicability>`+
		`<requirements>%s</requirements></specification>`, attributes, applicability, strings.Join(requirements, ""))
}

// parameter writes "" as nothing, "kind=value;kind=value" as a restriction and
// anything else as a simple value.
func parameter(name, value string) string {
	if value == "" {
		return ""
	}
	content := "<simpleValue>" + value + "</simpleValue>"
	if strings.Contains(value, "=") {
		content = `<xs:restriction base="xs:string">`
		for limit := range strings.SplitSeq(value, ";") {
			kind, text, _ := strings.Cut(limit, "=")
			content += `<xs:` + kind + ` value="` + text + `"/>`
		}
		content += "</xs:restriction>"
	}
	return "<" + name + ">" + content + "</" + name + ">"
}

func entity(name, predefinedType string) string {
	return "<entity>" + parameter("name", name) + parameter("predefinedType", predefinedType) + "</entity>"
}

func attribute(name, value string) string {
	return "<attribute>" + parameter("name", name) + parameter("value", value) + "</attribute>"
}

func property(set, name, value string) string {
	return "<property>" + parameter("propertySet", set) + parameter("baseName", name) + parameter("value", value) + "</property>"
}

func classification(system, code string) string {
	return "<classification>" + parameter("value", code) + parameter("system", system) + "</classification>"
}

func material(value string) string { return "<material>" + parameter("value", value) + "</material>" }
func partOf(whole string) string   { return "<partOf>" + whole + "</partOf>" }

// with adds an XML attribute to a facet.
func with(name, value, facet string) string {
	return strings.Replace(facet, ">", " "+name+`="`+value+`">`, 1)
}

func may(facet string) string     { return with("cardinality", "optional", facet) }
func mustNot(facet string) string { return with("cardinality", "prohibited", facet) }

func compile(t testing.TB, specs ...string) *Requirements {
	t.Helper()
	r, err := Compile([]model.IDSFile{{Name: "test.ids", Text: document(specs...)}})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func schemaOf(name string) *schema.Schema {
	s, _ := schema.Lookup(name)
	return s
}

func single(name, dataType string, value model.Scalar) model.Property {
	return model.Property{Name: name, Type: dataType, Value: value}
}

var metric = []model.Unit{
	{Type: "POWERUNIT", Symbol: "kW", Factor: 1000},
	{Type: "LENGTHUNIT", Symbol: "mm", Factor: 0.001},
	{Type: "THERMODYNAMICTEMPERATUREUNIT", Symbol: "°C", Factor: 1, Offset: 273.15},
	{Type: "SOUNDPOWERUNIT", Symbol: "pW", Factor: 1e-12},
}

// coil returns an occurrence and its type with something for every facet.
func coil() (o, typ *model.Object) {
	temperature := func(kelvin float64) *model.Value {
		return &model.Value{Type: "IfcThermodynamicTemperatureMeasure", Value: model.Number(kelvin)}
	}
	label := func(text string) model.Value { return model.Value{Type: "IfcLabel", Value: model.Text(text)} }
	o = &model.Object{
		GlobalID: "2xMmP_nBMyQC8xTyOLkCxB", Class: "IfcCoil", Name: "HC-01",
		Attributes: map[string]model.Scalar{"Tag": model.Text(""), "ObjectPlacement": model.Opaque()},
		Sets: []model.Set{
			{Name: "Duty", Properties: []model.Property{single("Rows", "IfcInteger", model.Number(4)), {Name: "Cleared"}}},
			{Name: "Site", Properties: []model.Property{single("Rows", "IfcInteger", model.Number(9))}},
		},
		Classifications: []model.Classification{{System: "Uniclass", Code: "Pr_60_60_36", Parents: []string{"Pr_60_60"}}},
		PartOf: []model.Ancestor{
			{Class: "IfcUnitaryEquipment", PredefinedType: "USERDEFINED", UserType: "Rooftop", Via: model.ViaAggregation},
			{Class: "IfcBuilding"},
		},
	}
	typ = &model.Object{
		Class: "IfcCoilType", Name: "LTHW",
		Attributes: map[string]model.Scalar{
			"PredefinedType": model.Text("USERDEFINED"), "ElementType": model.Text("Frost"), "Description": model.Text("Two rows"),
		},
		Sets: []model.Set{{Name: "Duty", Properties: []model.Property{
			single("Capacity", "IfcPowerMeasure", model.Number(3000)),
			single("Rows", "IfcInteger", model.Number(2)),
			single("Cleared", "IfcLabel", model.Text("inherited")),
			single("Drained", "IfcBoolean", model.Bool(false)),
			single("Tested", "IfcLogical", model.Text("UNKNOWN")),
			single("Built", "IfcDate", model.Text("2024-05-17")),
			single("Warranty", "IfcDuration", model.Text("P18M")),
			single("Noise", "IfcSoundPowerMeasure", model.Number(45e-12)),
			{Name: "Bore", Type: "IfcLengthMeasure", Value: model.Number(0.0254), Unit: &model.Unit{Type: "LENGTHUNIT", Symbol: "in", Factor: 0.0254}},
			{Name: "Range", Kind: model.Bounded, Lower: temperature(278.15), Upper: temperature(353.15)},
			{Name: "Fluids", Kind: model.Enumerated, Values: []model.Value{label("WATER"), label("GLYCOL")}},
			{Name: "Curve", Kind: model.Table, Defining: []model.Value{label("low")}, Values: []model.Value{*temperature(300)}},
			{Name: "Log", Kind: model.Reference, Type: "IfcTimeSeries"},
		}}},
		Material: &model.Material{Kind: model.MaterialConstituents, Parts: []model.MaterialPart{
			{Name: "Casing", Material: "DX51D", MaterialCategory: "steel"},
		}},
		Classifications: []model.Classification{{System: "Uniclass", Code: "Pr_70"}, {System: "OmniClass", Code: "23-33"}},
	}
	return o, typ
}
