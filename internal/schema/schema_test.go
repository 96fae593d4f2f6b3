package schema

import (
	"slices"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/model"
)

func TestLookup(t *testing.T) {
	for name, want := range map[string]string{"IFC2X3": IFC2X3, "ifc4": IFC4, "IFC4X3": IFC4X3, "IFC4X3_ADD2": IFC4X3} {
		if s, ok := Lookup(name); !ok || s.Name != want {
			t.Errorf("Lookup(%q) = %v, want %s", name, ok, want)
		}
	}
	if _, ok := Lookup("IFC5"); ok {
		t.Error("IFC5 is known")
	}
}

func TestClasses(t *testing.T) {
	for s, want := range map[*Schema]int{ifc2X3(): 653, ifc4(): 776, ifc4X3(): 876} {
		if got := len(s.Classes()); got != want {
			t.Errorf("%s has %d classes, want %d", s.Name, got, want)
		}
		for i, c := range s.Classes() {
			if c.Index != i || s.Class(strings.ToLower(c.Name)) != c || c.Parent != nil && (!c.Is(c.Parent) || c.Parent.Is(c)) {
				t.Errorf("%s %s is out of place", s.Name, c.Name)
			}
			for _, a := range c.Attributes {
				if a.Base == Entity && a.DataType == nil && s.Class(a.Type) == nil {
					t.Errorf("%s %s.%s has the unknown type %q", s.Name, c.Name, a.Name, a.Type)
				}
			}
		}
	}
	s := ifc4()
	coil := s.Class("IFCCOIL")
	if !coil.IsA("ifcelement") || coil.IsA("IfcFlowFitting") || coil.IsA("IfcNothing") || s.Class("IfcNothing").IsA("IfcRoot") {
		t.Error("IsA is wrong")
	}
	if len(coil.Attributes) != 9 || coil.AttributeIndex("PredefinedType") != 8 || !coil.PredefinedType.Optional ||
		!slices.Contains(coil.PredefinedType.Members(), "HYDRONICCOIL") || coil.Abstract || !s.Class("IfcElement").Abstract {
		t.Errorf("IfcCoil = %+v", coil)
	}
	if !s.Class("IfcSIUnit").Attribute("Dimensions").Derived || s.Class("IfcNamedUnit").Attribute("Dimensions").Derived {
		t.Error("only IfcSIUnit derives its Dimensions")
	}
	if a := s.Class("IfcCoilType").Attribute("HasPropertySets"); !a.Aggregate || a.Type != "IfcPropertySetDefinition" {
		t.Errorf("HasPropertySets = %+v", a)
	}
}

func TestWhereRules(t *testing.T) {
	s := ifc4()
	for class, want := range map[string]string{
		"IfcCoil": "IfcCoilType", "IfcTransformer": "IfcTransformerType", "IfcSlabStandardCase": "IfcSlabType", "IfcEvent": "", "IfcFlowFitting": "",
	} {
		if got := s.Class(class).RequiredType; got != s.Class(want) {
			t.Errorf("%s requires %v, want %q", class, got, want)
		}
	}
	if c := s.Class("IfcTaskType"); !c.UserTypeRule || c.UserTypeAttribute != "ProcessType" {
		t.Errorf("IfcTaskType = %+v", c)
	}
	if s.Class("IfcProduct").TypeClass() != s.Class("IfcTypeProduct") || s.Class("IfcSite").TypeClass() != nil {
		t.Error("TypeClass is wrong")
	}
}

func TestDataTypes(t *testing.T) {
	s := ifc4X3()
	length := s.DataType("IFCPOSITIVELENGTHMEASURE")
	if length.Name != "IfcPositiveLengthMeasure" || length.Parent.Name != "IfcLengthMeasure" || length.Base != Real ||
		length.UnitType != "LENGTHUNIT" || length.Domain.Holds(0) || !length.Domain.Holds(1e-9) {
		t.Errorf("got %+v", length)
	}
	ratio := s.DataType("IfcNormalisedRatioMeasure")
	if ratio.UnitType != "" || !ratio.Domain.Holds(0) || !ratio.Domain.Holds(1) || ratio.Domain.Holds(1.1) {
		t.Errorf("got %+v", ratio)
	}
	if got := s.DataType("IfcThermalConductivityMeasure").UnitType; got != "THERMALCONDUCTANCEUNIT" {
		t.Errorf("conductivity is in %s", got)
	}
}

func TestSets(t *testing.T) {
	for _, s := range []*Schema{ifc2X3(), ifc4(), ifc4X3()} {
		for _, name := range s.SetNames() {
			if set := s.Set(name); set == nil || len(set.Properties) == 0 {
				t.Errorf("%s %s is empty", s.Name, name)
			}
		}
	}
	curve := ifc4().Set("Pset_CoilTypeHydronic").Property("WaterPressureDropCurve")
	if curve.Kind != model.Table || curve.DefiningType != "IfcVolumetricFlowRateMeasure" || curve.Type != "IfcPressureMeasure" {
		t.Errorf("got %+v", curve)
	}
	plate := ifc2X3().Set("Pset_HeatExchangerTypePlate").Targets[0]
	if plate.Class.Name != "IfcHeatExchangerType" || plate.PredefinedType != "PLATE" {
		t.Errorf("got %+v", plate)
	}
	if got := ifc2X3().Set("Pset_ElementShading").Property("Azimuth").Type; got != "IfcPositivePlaneAngleMeasure" {
		t.Errorf("a cell with a missing quote gave %q", got)
	}
	if got := ifc4X3().Set("Qto_CoilBaseQuantities").Property("GrossWeight").Kind; got != model.QuantityWeight {
		t.Errorf("GrossWeight is a %s", got)
	}
}

func BenchmarkDecode(b *testing.B) {
	for b.Loop() {
		decode(IFC4X3, classes4X3, sets4X3).Set("Pset_CoilTypeCommon")
	}
}
