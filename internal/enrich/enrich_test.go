package enrich

import (
	"fmt"
	"slices"
	"testing"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/internal/scope"
	"github.com/heatcheck/heatcheck/model"
)

func object(class, predefined, userType string) *model.Object {
	return &model.Object{Class: class, Attributes: map[string]model.Scalar{
		"PredefinedType": model.Text(predefined), "ObjectType": model.Text(userType), "ElementType": model.Text(userType),
	}}
}

func TestEffectivePredefinedType(t *testing.T) {
	s, _ := schema.Lookup(schema.IFC4)
	active := object("IfcCooledBeam", "ACTIVE", "")
	for _, c := range []struct {
		o, typ *model.Object
		want   string
	}{
		{active, nil, "ACTIVE/"},
		{active, object("IfcCooledBeamType", "PASSIVE", "unused"), "PASSIVE/"},
		{active, object("IfcCooledBeamType", "NOTDEFINED", ""), "ACTIVE/"},
		{active, object("IfcCooledBeamType", "PASIVE", ""), "ACTIVE/"},
		{active, object("IfcCoilType", "DXCOOLINGCOIL", ""), "ACTIVE/"},
		{active, object("IfcCooledBeamType", "USERDEFINED", " Sail "), "USERDEFINED/Sail"},
		{object("IfcCooledBeam", "", "Sail"), object("IfcCooledBeamType", "USERDEFINED", ""), "USERDEFINED/Sail"},
		{object("ifccooledbeam", "passive", ""), nil, "PASSIVE/"},
		{object("IfcCooledBeam", "PASIVE", ""), nil, "/"},
		{object("IfcDoor", "", ""), object("IfcWindowType", "SKYLIGHT", ""), "/"},
		{object("AcmeBeam", "ACTIVE", ""), nil, "/"},
	} {
		if e := New(s, c.o, c.typ); e.PredefinedType+"/"+e.UserType != c.want {
			t.Errorf("%v typed by %v: got %s/%s, want %s", c.o, c.typ, e.PredefinedType, e.UserType, c.want)
		}
	}
}

func TestOnlyIFC2X3TakesTheKindFromTheType(t *testing.T) {
	for name, want := range map[string]scope.Kind{schema.IFC2X3: scope.Coil, schema.IFC4: scope.NoKind} {
		s, _ := schema.Lookup(name)
		if got := New(s, object("IfcEnergyConversionDevice", "", ""), object("IfcCoilType", "", "")).Kind; got != want {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}

func TestEffectivePropertiesAndMaterial(t *testing.T) {
	s, _ := schema.Lookup(schema.IFC4)
	set := func(name, value string) model.Set {
		return model.Set{Name: "S", Properties: []model.Property{{Name: name, Value: model.Text(value)}}}
	}
	o := &model.Object{Class: "IfcCoil", Sets: []model.Set{set("B", "own"), set("B", "second"), set("C", "")}}
	typ := &model.Object{Class: "IfcCoilType", Material: &model.Material{}, Sets: []model.Set{set("C", "type"), set("B", "type"), set("A", "type")}}
	e := New(s, o, typ)
	var got []string
	for _, p := range e.Properties() {
		got = append(got, fmt.Sprint(p.Name, "=", p.Value, " ", p.Inherited))
		if one, _ := e.Property("S", p.Name); one != p {
			t.Errorf("Property gives %+v, but Properties %+v", one, p)
		}
	}
	if want := []string{"A=type true", "B=own false", "C= false"}; !slices.Equal(got, want) || e.Material != typ.Material {
		t.Errorf("got %q, want %q and the type's material", got, want)
	}
	typ.Class = "IfcPumpType"
	e = New(s, o, typ)
	if _, ok := e.Property("S", "A"); ok || e.Material != nil {
		t.Error("a type of the wrong class passes something on")
	}
}
