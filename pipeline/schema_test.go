package pipeline_test

import (
	"testing"

	"github.com/heatcheck/heatcheck/model"
)

func TestASnapshotRemovesClassesThatItsSchemaLacks(t *testing.T) {
	in := func(schema string, data model.ChangeData) model.ChangeData {
		data.Schema = schema
		return data
	}
	h := newHistory(t)
	h.change(snapshot(model.ScopeMEP, exchanger("HX", 2), loosePump("P")))
	// The pump lies outside the coverage, and no rule knows it in IFC2X3.
	older := h.expect(h.change(in("IFC2X3", snapshot(model.ScopeThermal, typeObject("IfcElectricHeaterType", "H", "BOGUS")))),
		"opened predefined-type-invalid H, resolved not-contained P rule-changed, resolved count-implausible HX removed, checked")
	if got := older.last().Objects; got.Removed != 1 {
		t.Errorf("got %+v", got)
	}
	newer := h.expect(h.change(in("IFC4", snapshot(model.ScopeMEP))), "resolved predefined-type-invalid H removed, checked")
	if got := newer.last().Objects; got.Total != 0 {
		t.Errorf("got %+v", got)
	}
}
