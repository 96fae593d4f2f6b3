package rules

import (
	"testing"

	"github.com/heatcheck/heatcheck/model"
)

func TestQuantities(t *testing.T) { runExamples(t, quantityExamples()) }

func quantityExamples() []example {
	const name = "Qto_CoilBaseQuantities"
	good := qto(name, quantity("GrossWeight", model.QuantityWeight, 30))
	bare := pset(name, good.Properties...) // as a publisher might send it
	return []example{
		on("qto-unknown", "did you mean Qto_CoilBaseQuantities?", object("IfcCoil", qto("Qto_CoilQuantities"))),
		on("qto-unknown", "if the set is your own", object("IfcCooledBeam", qto("Qto_WallQuantities"))),
		on("qto-unknown", silent, object("IfcFlowTerminal", qto("Qto_Anything"))).in(ifc2X3),
		on("qto-not-applicable", "is for IfcCoil", object("IfcCooledBeam", good)),
		on("qto-not-applicable", "occurrences only in IFC4", object("IfcCoilType", good)).in(ifc4),
		on("qto-not-applicable", silent, object("IfcCoilType", good)),
		on("quantity-unknown", `"NetWeight" is not in`, object("IfcCoil", qto(name, quantity("NetWeight", model.QuantityWeight, 1)))),
		on("quantity-unknown", silent, object("IfcCoil", good)),
		on("quantity-kind", "is a length, but Qto_CoilBaseQuantities defines a weight", object("IfcCoil", qto(name, quantity("GrossWeight", model.QuantityLength, 1)))),
		on("quantity-kind", silent, object("IfcCoil", qto(name, quantity("GrossWeight", model.Single, 1)))),
		on("qto-method", "is unset", object("IfcCoil", bare)),
		on("qto-method", silent, object("IfcCoil", good, model.Set{Name: "Acme", Kind: model.QuantitySet})),
	}
}
