package scope

import (
	"testing"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
)

func TestOf(t *testing.T) {
	s, _ := schema.Lookup(schema.IFC4)
	const proxy = "IfcBuildingElementProxy"
	for _, c := range []struct {
		class, name, objectType string
		typ                     *model.Object
		want                    model.Scope
	}{
		{class: "IFCCOIL", want: model.ScopeThermal},
		{class: "IfcTubeBundleType", want: model.ScopeThermal},
		{class: "IfcWall", typ: &model.Object{Class: "IfcCoilType"}, want: model.ScopeThermal},
		{class: "IfcPump", name: "Heat exchanger", want: model.ScopeMEP},
		{class: "IfcPumpType", want: model.ScopeMEP},
		{class: "IfcWall", want: model.ScopeAll},
		{class: "AcmeCoil", name: "Heating coil", want: model.ScopeAll},
		{class: "IfcPipeFitting", name: "Plate Heat Exchanger:40", want: model.ScopeThermal},
		{class: "IfcEnergyConversionDevice", objectType: "ROHRBÜNDEL", want: model.ScopeThermal},
		{class: proxy, typ: &model.Object{Name: "Chilled beam"}, want: model.ScopeThermal},
		{class: proxy, name: "Ventilation heating coil before the filter", want: model.ScopeThermal},
		{class: proxy, name: "Cooling coil", objectType: "Valve_DN25", want: model.ScopeAll},
		{class: proxy, name: "Halter für Kühlbalken", want: model.ScopeAll},
		{class: proxy, name: "Heizregisterpumpe", want: model.ScopeAll},
	} {
		o := &model.Object{Class: c.class, Name: c.name, Attributes: map[string]model.Scalar{"ObjectType": model.Text(c.objectType)}}
		if got := Of(s, o, c.typ); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestCovers(t *testing.T) {
	s, _ := schema.Lookup(schema.IFC2X3)
	coverage := model.Coverage{Classes: []string{"IfcNothing", "IFCWALL"}}
	for class, want := range map[string]bool{"IfcWallStandardCase": true, "IfcCoilType": true, "IfcFlowSegment": false, "IfcNothing": false} {
		if got := Covers(s, coverage, &model.Object{Class: class}, nil); got != want {
			t.Errorf("%s: got %v", class, got)
		}
	}
}
