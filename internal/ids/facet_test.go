package ids

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heatcheck/heatcheck/model"
)

// requirementCases holds requirements on coil(), each with its message if it fails.
func requirementCases() [][2]string {
	typed := func(dataType, facet string) string { return with("dataType", dataType, facet) }
	return [][2]string{
		{entity("IFCCOIL", "Frost")},
		{entity("pattern=IFC.*L", "USERDEFINED")},
		{entity("IFCENERGYCONVERSIONDEVICE", ""), "It must be an IfcEnergyConversionDevice, but it is an IfcCoil."},
		{entity("IFCCOIL", "enumeration=DXCOOLINGCOIL;enumeration=frost"), `The predefined type must be DXCOOLINGCOIL or frost, but it is USERDEFINED ("Frost").`},

		{attribute("GlobalId", "length=22")},
		{attribute("Name", `pattern=CC-\d+;pattern=HC-\d+`)},
		{attribute("ObjectPlacement", "")},
		{attribute("enumeration=Tag;enumeration=Name", "")},
		{may(attribute("Description", "x"))},
		{mustNot(attribute("Name", "HC-02"))},
		{attribute("Description", ""), "Description must have a value, but it is not set."},
		{may(attribute("Tag", "x")), `Tag must be "x", but it is empty.`},
		{attribute("ObjectPlacement", "x"), `ObjectPlacement must be "x", but it is a reference or a list.`},
		{attribute("LongName", ""), "LongName must have a value, but an IfcCoil has no such attribute in IFC4."},
		{attribute("Name", "pattern=HC.*;maxLength=4"), `Name must be text matching "HC.*" and at most 4 characters long, but it is "HC-01".`},
		{attribute("Name", "pattern=^HC.*"), `Name must be text matching "^HC.*", but it is "HC-01". In an IDS pattern, ^ and $ are ordinary characters.`},
		{mustNot(attribute("pattern=Name|GlobalId", "HC-01")), `An attribute matching "Name|GlobalId" must not be "HC-01", but Name is "HC-01".`},

		{typed("IFCPOWERMEASURE", property("Duty", "Capacity", "3.000001e3"))},
		{property("Duty", "Rows", "4")},
		{property("Duty", "Drained", "0")},
		{property("Duty", "Range", "353.15")},
		{property("Duty", "Fluids", "GLYCOL")},
		{typed("IFCLABEL", property("Duty", "Curve", "low"))},
		{property("Duty", "Built", "minInclusive=2024-05-17;maxExclusive=2025-01-01T00:00:00Z")},
		{property("Duty", "Noise", "45")},
		{property("pattern=.*", "Rows", "minInclusive=4")},
		{may(property("Duty", "Cleared", "x"))},
		{may(property("Absent", "Rows", "1"))},
		{mustNot(property("Duty", "Cleared", ""))},
		{property("Duty", "Capacity", "minInclusive=5000;maxExclusive=2e4"), "Capacity in Duty must be at least 5 kW and below 20 kW, but it is 3 kW (from its type)."},
		{property("Duty", "Bore", "0.0508"), "Bore in Duty must be 2 in, but it is 1 in (from its type)."},
		{property("Duty", "Range", "293.15"), "Range in Duty must be 20 °C, but it holds 5 °C (lower) and 80 °C (upper) (from its type)."},
		{property("Duty", "Noise", "maxInclusive=40"), "Noise in Duty must be at most 40 dB, but it is 45 dB (from its type)."},
		{property("Duty", "Warranty", "minInclusive=P2Y"), `Warranty in Duty must be at least P2Y, but it is "P18M" (from its type).`},
		{property("Duty", "Rows", "2"), "Rows in Duty must be 2, but it is 4."},
		{property("Duty", "Rows", "4.0"), "Rows in Duty must be 4.0 (which IDS takes for no integer), but it is 4."},
		{property("Duty", "Rows", "pattern=.*"), `Rows in Duty must be text matching ".*", but it is 4.`},
		{property("Duty", "Drained", "true"), "Drained in Duty must be true, but it is false (from its type)."},
		{property("Duty", "Cleared", ""), "Cleared in Duty must have a value, but it is empty."},
		{property("Duty", "Tested", ""), "Tested in Duty must have a value, but it is empty."},
		{property("Duty", "Log", ""), "Log in Duty must have a value, but it is a reference property, which IDS cannot check."},
		{property("Pset_CoilTypeCommon", "NominalLatentCapacity", "minInclusive=500"), "NominalLatentCapacity in Pset_CoilTypeCommon must be at least 0.5 kW, but there is no such set."},
		{typed("IFCAREAMEASURE", property("duty", "Face", "2")), `Face in duty must be 2 m², but there is no such set (only "Duty").`},
		{property("Duty", "capacity", ""), `capacity in Duty must have a value, but the set has no such property (only "Capacity").`},
		{property("Duty", "Absent", ""), "Absent in Duty must have a value, but the set has no such property."},
		{typed("IFCPOWERMEASURE", property("Absent", "Load", "minExclusive=500")), "Load in Absent must be above 0.5 kW, but there is no such set."},
		{may(typed("IFCCOUNTMEASURE", property("Duty", "Rows", ""))), "Rows in Duty must have a value as an IfcCountMeasure, but it is 4 as an IfcInteger."},
		{property("pattern=.*", "Rows", "4"), `Rows in a set matching ".*" must be 4, but Site/Rows is 9.`},
		{property("pattern=.*", "Capacity", ""), `Capacity in a set matching ".*" must have a value, but Site has no such property.`},
		{mustNot(property("pattern=.*", "Bore", "")), `Bore in a set matching ".*" must not have a value, but Duty/Bore is 1 in (from its type).`},

		{classification("Uniclass", "Pr_60_60")},
		{classification("OmniClass", "")},
		{mustNot(classification("Uniclass", "23-33"))},
		{classification("Uniclass", "Pr_70"), `It must be classified in "Uniclass" as "Pr_70", but it has "Pr_60_60_36" in "Uniclass".`},
		{may(classification("NRM", "pattern=5.*")), `It must be classified in "NRM" as a code matching "5.*", but it has "23-33" in "OmniClass" and "Pr_60_60_36" in "Uniclass".`},
		{mustNot(classification("OmniClass", "")), `It must not be classified in "OmniClass", but it has "23-33" in "OmniClass".`},

		{material("")},
		{material("steel")},
		{mustNot(material("copper"))},
		{may(material("copper")), `It must have a material whose name or category is "copper", but it has "Casing", "DX51D" and "steel" (from its type).`},
		{mustNot(material("pattern=DX.*")), `It must not have a material whose name or category is text matching "DX.*", but it has "DX51D" (from its type).`},

		{partOf(entity("IFCBUILDING", ""))},
		{with("relation", "IFCRELAGGREGATES", partOf(entity("IFCUNITARYEQUIPMENT", "Rooftop")))},
		{with("relation", "IFCRELAGGREGATES", partOf(entity("IFCBUILDING", ""))), "It must be aggregated in an IfcBuilding, but it is aggregated in an IfcUnitaryEquipment."},
		{with("relation", "IFCRELASSIGNSTOGROUP", partOf(entity("IFCSYSTEM", ""))), "It must be assigned to an IfcSystem, but it is assigned to nothing."},
		{mustNot(partOf(entity("IFCBUILDING", ""))), "It must not be part of an IfcBuilding, but it is part of an IfcBuilding."},
	}
}

func TestRequirements(t *testing.T) {
	o, typ := coil()
	for _, c := range requirementCases() {
		var messages []string
		spec := compile(t, specification(`name="S"`, entity("IFCCOIL", ""), c[0])).Specs()[0]
		for _, f := range spec.Check(schemaOf("IFC4"), metric, o, typ) {
			messages = append(messages, f.Message)
			if len(f.Values) == 0 {
				t.Errorf("%s: no values", c[0])
			}
		}
		if got := strings.Join(messages, "\n"); got != c[1] {
			t.Errorf("%s\n got: %s\nwant: %s", c[0], got, c[1])
		}
	}
}

func TestABareObjectFailsWhatIsRequiredAndNothingElse(t *testing.T) {
	facets := []string{attribute("Name", "x"), property("Duty", "Rows", "1"), classification("Uniclass", "x"), material("x")}
	for _, facet := range facets {
		for requirement, want := range map[string]int{facet: 1, may(facet): 0, mustNot(facet): 0} {
			spec := compile(t, specification(`name="S"`, entity("IFCCOIL", ""), requirement)).Specs()[0]
			if got := spec.Check(schemaOf("IFC4"), nil, &model.Object{Class: "IfcCoil"}, nil); len(got) != want {
				t.Errorf("%s: %v", requirement, got)
			}
		}
	}
}

func TestFinding(t *testing.T) {
	o, typ := coil()
	spec := compile(t, specification(`name="Coil duty" identifier="M-01" instructions="Ask the supplier"`, entity("IFCCOIL", ""),
		with("instructions", "Use the\n   design load.", property("Duty", "Capacity", "5000")),
		property("Duty", "Range", "0"),
		attribute("Description", ""),
	)).Specs()[0]
	got := spec.Check(schemaOf("IFC4"), metric, o, typ)
	for i := range got {
		got[i].Message = ""
	}
	finding := func(path, help string, values model.Values) model.Finding {
		return model.Finding{Rule: "ids/M-01", Severity: model.SeverityError, Path: path, Help: help, Values: values}
	}
	want := []model.Finding{
		finding("Duty/Capacity", "Ask the supplier. Use the design load.", model.Values{"Capacity": model.Number(3000)}),
		finding("Duty/Range", "Ask the supplier", model.Values{"Range/lower": model.Number(278.15), "Range/upper": model.Number(353.15)}),
		finding("Description", "Ask the supplier", model.Values{"Description": {}}),
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestApplies(t *testing.T) {
	o, typ := coil()
	for applicability, want := range map[string]bool{
		entity("IFCCOIL", ""):                                    true,
		entity("IFCCOILTYPE", ""):                                false,
		entity("IFCENERGYCONVERSIONDEVICE", ""):                  false,
		entity("IFCCOIL", "DXCOOLINGCOIL"):                       false,
		material("steel") + entity("IFCCOIL", "Frost"):           true,
		entity("IFCCOIL", "") + material("copper"):               false,
		property("pattern=.*", "Capacity", "3000"):               true,
		property("Duty", "Cleared", ""):                          false,
		attribute("Name", "pattern=HC.*"):                        true,
		attribute("Description", ""):                             false,
		classification("OmniClass", "23-33"):                     true,
		partOf(entity("IFCBUILDING", "")) + attribute("Tag", ""): false,
	} {
		spec := compile(t, specification(`name="S"`, applicability)).Specs()[0]
		if got := spec.Applies(schemaOf("IFC4"), o, typ); got != want {
			t.Errorf("%s: %v", applicability, got)
		}
		if spec.Applies(schemaOf("IFC4"), &model.Object{Class: "IfcUnknown", Name: "HC"}, typ) {
			t.Errorf("%s applies to an unknown class", applicability)
		}
	}
}

func TestIFC2X3ClassesComeFromTypes(t *testing.T) {
	for _, c := range []struct {
		name, schema, class, typeClass string
		want                           bool
	}{
		{"IFCCOIL", "IFC2X3", "IfcEnergyConversionDevice", "IfcCoilType", true},
		{"pattern=IFCCO.L", "IFC2X3", "IfcEnergyConversionDevice", "IfcCoilType", true},
		{"IFCENERGYCONVERSIONDEVICE", "IFC2X3", "IfcEnergyConversionDevice", "IfcCoilType", true},
		{"IFCVIBRATIONISOLATOR", "IFC2X3", "IfcDiscreteAccessory", "IfcVibrationIsolatorType", true},
		{"IFCCOIL", "IFC2X3", "IfcEnergyConversionDevice", "IfcBoilerType", false},
		{"enumeration=IFCCOIL;enumeration=IFCLAMP", "IFC2X3", "IfcFlowTerminal", "IfcCoilType", false},
		{"IFCCOIL", "IFC4", "IfcEnergyConversionDevice", "IfcCoilType", false},
	} {
		spec := compile(t, specification(`name="S"`, entity(c.name, "NOTDEFINED"))).Specs()[0]
		typ := &model.Object{Class: c.typeClass, Attributes: map[string]model.Scalar{"PredefinedType": model.Text("NOTDEFINED")}}
		if got := spec.Applies(schemaOf(c.schema), &model.Object{Class: c.class}, typ); got != c.want {
			t.Errorf("%+v: %v", c, got)
		}
	}
}

func TestTolerance(t *testing.T) {
	for _, c := range []struct {
		value   string
		yes, no []float64
	}{
		{"100000", []float64{99999.899999, 100000.100001}, []float64{99999.8999989, 100000.1000011}},
		{"0", []float64{-1e-6, 1e-6}, []float64{1.1e-6}},
		{"INF", nil, []float64{1e300}},
		{"minInclusive=0", []float64{0}, []float64{-1e-7}},
		{"minExclusive=0;maxExclusive=INF", []float64{1e-7, 1e300}, []float64{0}},
		{"maxInclusive=293.15", []float64{293.15000000000003, 293.1502}, []float64{293.151}},
		{"maxExclusive=293.15", []float64{293.149}, []float64{293.1499999999999}},
		{"totalDigits=4;fractionDigits=2", []float64{12.34, 0.30000000000000004}, []float64{123.45, 1.234}},
	} {
		spec := compile(t, specification(`name="S"`, property("S", "P", c.value))).Specs()[0]
		for want, numbers := range map[bool][]float64{true: c.yes, false: c.no} {
			for _, x := range numbers {
				o := &model.Object{Class: "IfcCoil", Sets: []model.Set{{Name: "S", Properties: []model.Property{single("P", "IfcReal", model.Number(x))}}}}
				if spec.Applies(schemaOf("IFC4"), o, nil) != want {
					t.Errorf("%s accepts %v: want %v", c.value, x, want)
				}
			}
		}
	}
}

// passingSpec has every requirement that coil() meets, but for ranges of dates.
func passingSpec(t testing.TB) *Spec {
	var requirements []string
	for _, c := range requirementCases() {
		if c[1] == "" && !strings.Contains(c[0], "Built") && !strings.Contains(c[0], "xs:pattern") {
			requirements = append(requirements, c[0])
		}
	}
	return compile(t, specification(`name="S"`, entity("IFCCOIL", "Frost"), requirements...)).Specs()[0]
}

func TestPassingAllocatesNothing(t *testing.T) {
	spec, s := passingSpec(t), schemaOf("IFC4")
	o, typ := coil()
	allocations := testing.AllocsPerRun(20, func() {
		if !spec.Applies(s, o, typ) || spec.Check(s, metric, o, typ) != nil {
			t.Fatal("the coil does not pass")
		}
	})
	if allocations > 0 && testing.CoverMode() == "" {
		t.Errorf("%v allocations", allocations)
	}
}

func BenchmarkSpec(b *testing.B) {
	spec, s := passingSpec(b), schemaOf("IFC4")
	o, typ := coil()
	for name, o := range map[string]*model.Object{"other class": {Class: "IfcPipeSegment"}, "passes": o, "fails": {Class: "IfcCoil"}} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if spec.Applies(s, o, typ) {
					spec.Check(s, metric, o, typ)
				}
			}
		})
	}
}
