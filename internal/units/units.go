// Package units shows SI values in the units of the file that they came from.
package units

import (
	"math"
	"strconv"
	"strings"

	"github.com/heatcheck/heatcheck/internal/clip"
	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
)

// Of returns the unit in which the file states values of a data type: the
// property's own, else the project's, else the SI unit.
func Of(s *schema.Schema, project []model.Unit, dataType string, own *model.Unit) model.Unit {
	unitType := ""
	if t := s.DataType(dataType); t != nil {
		unitType = t.UnitType
	}
	si := model.Unit{Type: unitType, Symbol: SISymbol(unitType), Factor: 1}
	stated := own
	for i := 0; stated == nil && unitType != "" && i < len(project); i++ {
		if project[i].Type == unitType {
			stated = &project[i]
		}
	}
	// A number in a unit that cannot be named would mislead.
	if stated == nil || stated.Symbol == "" {
		return si
	}
	return *stated
}

// SISymbol returns the symbol of a unit type's SI unit, or "" for a rare one.
func SISymbol(unitType string) string {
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
	case "MASSFLOWRATEUNIT":
		return "kg/s"
	case "LINEARVELOCITYUNIT":
		return "m/s"
	case "ELECTRICCURRENTUNIT":
		return "A"
	case "ELECTRICVOLTAGEUNIT":
		return "V"
	case "FREQUENCYUNIT":
		return "Hz"
	case "ENERGYUNIT":
		return "J"
	case "THERMALTRANSMITTANCEUNIT":
		return "W/(m²·K)"
	case "THERMALRESISTANCEUNIT":
		return "m²·K/W"
	case "THERMALCONDUCTANCEUNIT":
		return "W/(m·K)"
	default:
		return ""
	}
}

// Format writes an SI value in a unit, with its symbol.
func Format(si float64, u model.Unit, digits int) string {
	x := u.FromSI(si)
	if u.Offset != 0 && math.Abs(x) < 1e-9 {
		x = 0
	}
	if u.Type == "THERMODYNAMICTEMPERATUREUNIT" && math.Abs(x) >= 100 {
		digits++ // so that kelvin keep their tenths
	}
	return strings.TrimSpace(Figure(x, digits) + " " + clip.Bytes(u.Symbol, 100))
}

// Figure writes a number to so many significant digits, without an exponent
// wherever an engineer would use none.
func Figure(x float64, digits int) string {
	if size := math.Abs(x); size != 0 && (size < 1e-6 || size >= 1e12) {
		return strconv.FormatFloat(x, 'g', digits, 64)
	}
	return strconv.FormatFloat(Significant(x, digits)+0, 'f', -1, 64)
}

// Recorded returns a number as a finding's values hold it: to 9 significant
// digits, so that it is the same from any units. Rounding to 12 first keeps
// conversion noise from deciding a tie.
func Recorded(x float64) float64 { return Significant(Significant(x, 12), 9) }

// Significant rounds a number to so many digits.
func Significant(x float64, digits int) float64 {
	var buffer [32]byte
	y, err := strconv.ParseFloat(string(strconv.AppendFloat(buffer[:0], x, 'e', digits-1, 64)), 64)
	if err != nil {
		return x
	}
	return y
}
