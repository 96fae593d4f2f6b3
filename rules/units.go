package rules

import (
	"math"
	"strconv"
	"strings"

	"github.com/heatcheck/heatcheck/model"
)

// unit returns the unit in which the file states values of a data type: the
// property's own, else the project's, else the SI unit.
func (c *Checker) unit(dataType string, own *model.Unit) model.Unit {
	unitType := ""
	if t := c.schema.DataType(dataType); t != nil {
		unitType = t.UnitType
	}
	si := model.Unit{Type: unitType, Symbol: siSymbol(unitType), Factor: 1}
	stated := own
	for i := 0; stated == nil && unitType != "" && i < len(c.units); i++ {
		if c.units[i].Type == unitType {
			stated = &c.units[i]
		}
	}
	// A number in a unit that cannot be named would mislead.
	if stated == nil || stated.Symbol == "" {
		return si
	}
	return *stated
}

func siSymbol(unitType string) string {
	switch unitType {
	case "LENGTHUNIT":
		return "m"
	case "AREAUNIT":
		return "m²"
	case "VOLUMEUNIT":
		return "m³"
	case "MASSUNIT":
		return "kg"
	case "TIMEUNIT":
		return "s"
	case "POWERUNIT":
		return "W"
	case "PRESSUREUNIT":
		return "Pa"
	case "PLANEANGLEUNIT":
		return "rad"
	case "THERMODYNAMICTEMPERATUREUNIT":
		return "K"
	case "VOLUMETRICFLOWRATEUNIT":
		return "m³/s"
	case "THERMALRESISTANCEUNIT":
		return "m²·K/W"
	case "THERMALCONDUCTANCEUNIT":
		return "W/(m·K)"
	default:
		return ""
	}
}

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
func stated(si float64, u model.Unit) string   { return inUnit(si, u, 6) }
func computed(si float64, u model.Unit) string { return inUnit(si, u, 3) }

func inUnit(si float64, u model.Unit, digits int) string {
	x := u.FromSI(si)
	if u.Offset != 0 && math.Abs(x) < 1e-9 {
		x = 0
	}
	if u.Type == "THERMODYNAMICTEMPERATUREUNIT" && math.Abs(x) >= 100 {
		digits++ // so that kelvin keep their tenths
	}
	return strings.TrimSpace(figure(x, digits) + " " + brief(u.Symbol))
}

// figure writes a number to so many significant digits, without an exponent
// wherever an engineer would use none.
func figure(x float64, digits int) string {
	if size := math.Abs(x); size != 0 && (size < 1e-6 || size >= 1e12) {
		return strconv.FormatFloat(x, 'g', digits, 64)
	}
	return strconv.FormatFloat(significant(x, digits)+0, 'f', -1, 64)
}

// difference shows a temperature difference on the scale of a temperature unit.
func difference(kelvin float64, u model.Unit) string {
	if u.Offset == 0 || u.Factor == 1 {
		return figure(kelvin, 3) + " K"
	}
	return computed(kelvin, model.Unit{Symbol: u.Symbol, Factor: u.Factor})
}

func percent(ratio float64) string { return figure(100*ratio, 3) + " %" }
