package rules

import (
	"testing"

	"github.com/heatcheck/heatcheck/model"
)

func TestValues(t *testing.T) { runExamples(t, valueExamples()) }

func valueExamples() []example {
	own := func(p model.Property) *model.Object { return object("IfcPump", pset("Acme", p)) }
	inUnit := func(p model.Property, unitType string) *model.Object {
		p.Unit = &model.Unit{Type: unitType, Symbol: "mm", Factor: 1e-3}
		return own(p)
	}
	setPoint := func(x float64) *model.Object {
		p := bounded("Range", "Length", 1, 2)
		p.SetPoint = number("Length", x)
		return own(p)
	}
	mixed := bounded("Range", "Length", 1, 2)
	mixed.Lower = number("Power", 3)
	return []example{
		on("value-domain", "is 0 mm, but an IfcPositiveLengthMeasure must be above 0", own(single("Size", "PositiveLength", 0))).metric(),
		on("value-domain", "45 % is written 0.45", own(single("Humidity", "NormalisedRatio", 45))),
		on("value-domain", "The lower bound of Gap is -1 m", own(bounded("Gap", "NonNegativeLength", -1, 1))),
		on("value-domain", "Acme/Group/Size", own(model.Property{Name: "Group", Kind: model.Complex, Properties: []model.Property{single("Size", "PositiveRatio", 0)}})),
		on("value-domain", "-1 kg, but a quantity", object("IfcPump", qto("Acme", quantity("Mass", model.QuantityWeight, -1)))),
		on("value-domain", silent, object("IfcPump", qto("Acme", quantity("Mass", model.QuantityWeight, 0), quantity("Offset", model.QuantityNumber, -1)))),
		on("value-domain", silent, own(single("Angle", "PositivePlaneAngle", 0))),
		on("value-domain", silent, own(bounded("Share", "NormalisedRatio", 0, 1))),

		on("unit-mismatch", "its unit (mm) is a LENGTHUNIT", inUnit(single("Duty", "Power", 1), "LENGTHUNIT")),
		on("unit-mismatch", "give it a MASSUNIT", inUnit(quantity("Mass", model.QuantityWeight, 1), "LENGTHUNIT")),
		on("unit-mismatch", silent, inUnit(single("Duty", "Power", 1), "USERDEFINED")),
		on("unit-mismatch", silent, inUnit(single("Share", "Ratio", 1), "LENGTHUNIT")),
		on("unit-mismatch", silent, inUnit(single("Size", "PositiveLength", 1), "LENGTHUNIT")),

		on("range-inverted", "2000 mm, is above its upper bound, 1000 mm", inUnit(bounded("Range", "Length", 2, 1), "LENGTHUNIT")),
		on("range-inverted", "2 m/s, is above its upper bound, 1 m/s", own(bounded("Speed", "LinearVelocity", 2, 1))),
		on("range-inverted", "is below its lower bound", setPoint(0.5)),
		on("range-inverted", "is above its upper bound", setPoint(3)),
		on("range-inverted", silent, setPoint(2)),
		on("range-inverted", silent, own(bounded("Range", "Length", 1+1e-12, 1))),
		on("range-inverted", silent, own(mixed)),

		on("table-shape", "2 defining values against 1", own(curve([]float64{1, 2}, []float64{1}))),
		on("table-shape", "1000 L/s more than once", own(curve([]float64{1, 2, 1}, []float64{1, 2, 3}))).metric(),
		on("table-shape", silent, own(curve([]float64{2, 1}, []float64{1, 1}))),
	}
}
