package rules

import (
	"github.com/heatcheck/heatcheck/internal/units"
	"github.com/heatcheck/heatcheck/model"
)

func (c *Checker) unit(dataType string, own *model.Unit) model.Unit {
	return units.Of(c.schema, c.units, dataType, own)
}

func figure(x float64, digits int) string { return units.Figure(x, digits) }

// show returns a value as the file states it, with its unit.
func (c *Checker) show(s slot) string {
	switch s.Value.Value.Kind {
	case model.KindNumber:
		return stated(s.Value.Value.Number, c.unit(s.Type, s.unit))
	case model.KindText:
		return quote(s.Value.Value.Text)
	default:
		return s.Value.Value.String()
	}
}

// stated shows an SI value from the file in a unit, and computed one that we
// worked out, which deserves fewer digits.
func stated(si float64, u model.Unit) string   { return units.Format(si, u, 6) }
func computed(si float64, u model.Unit) string { return units.Format(si, u, 3) }

// difference shows a temperature difference on the scale of a temperature unit.
func difference(kelvin float64, u model.Unit) string {
	if u.Offset == 0 || u.Factor == 1 {
		return figure(kelvin, 3) + " K"
	}
	return computed(kelvin, model.Unit{Symbol: u.Symbol, Factor: u.Factor})
}

func percent(ratio float64) string { return figure(100*ratio, 3) + " %" }
