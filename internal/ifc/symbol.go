package ifc

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/heatcheck/heatcheck/model"
)

type siPart struct {
	name, symbol string
	// exponent is a prefix's power of ten, or the power to which a unit takes its prefix.
	exponent int
}

var siPrefixes = [...]siPart{
	{"", "", 0}, {"EXA", "E", 18}, {"PETA", "P", 15}, {"TERA", "T", 12}, {"GIGA", "G", 9}, {"MEGA", "M", 6},
	{"KILO", "k", 3}, {"HECTO", "h", 2}, {"DECA", "da", 1}, {"DECI", "d", -1}, {"CENTI", "c", -2}, {"MILLI", "m", -3},
	{"MICRO", "µ", -6}, {"NANO", "n", -9}, {"PICO", "p", -12}, {"FEMTO", "f", -15}, {"ATTO", "a", -18},
}

var siNames = [...]siPart{
	{"AMPERE", "A", 1}, {"BECQUEREL", "Bq", 1}, {"CANDELA", "cd", 1}, {"COULOMB", "C", 1}, {"CUBIC_METRE", "m³", 3},
	{"DEGREE_CELSIUS", "°C", 1}, {"FARAD", "F", 1}, {"GRAM", "g", 1}, {"GRAY", "Gy", 1}, {"HENRY", "H", 1},
	{"HERTZ", "Hz", 1}, {"JOULE", "J", 1}, {"KELVIN", "K", 1}, {"LUMEN", "lm", 1}, {"LUX", "lx", 1},
	{"METRE", "m", 1}, {"MOLE", "mol", 1}, {"NEWTON", "N", 1}, {"OHM", "Ω", 1}, {"PASCAL", "Pa", 1},
	{"RADIAN", "rad", 1}, {"SECOND", "s", 1}, {"SIEMENS", "S", 1}, {"SIEVERT", "Sv", 1}, {"SQUARE_METRE", "m²", 2},
	{"STERADIAN", "sr", 1}, {"TESLA", "T", 1}, {"VOLT", "V", 1}, {"WATT", "W", 1}, {"WEBER", "Wb", 1},
}

// siUnit returns the factor 0 for a prefix or a name that the standard lacks.
func siUnit(prefix, name string) (symbol string, factor, offset float64) {
	name = strings.Replace(name, "METER", "METRE", 1)
	p := slices.IndexFunc(siPrefixes[:], func(part siPart) bool { return part.name == prefix })
	n := slices.IndexFunc(siNames[:], func(part siPart) bool { return part.name == name })
	if p < 0 || n < 0 {
		return "", 0, 0
	}
	exponent := siPrefixes[p].exponent * siNames[n].exponent
	switch name {
	case "GRAM":
		exponent -= 3
	case "DEGREE_CELSIUS":
		offset = zeroCelsius
	}
	return customary(siPrefixes[p].symbol + siNames[n].symbol), round15(math.Pow10(exponent)), offset
}

func customary(symbol string) string {
	switch symbol {
	case "dm³":
		return "L"
	case "Mg":
		return "t"
	}
	return symbol
}

// namedUnits holds a symbol and then the names that files give that unit, in
// lower case and without blanks.
var namedUnits = [...]string{
	"in inch inches", "ft foot feet", "yd yard", "mi mile", "mm millimetre millimeter", "cm centimetre centimeter", "m metre meter",
	"in² squareinch", "ft² squarefoot squarefeet", "yd² squareyard", "mi² squaremile", "m² squaremetre squaremeter",
	"in³ cubicinch", "ft³ cubicfoot cubicfeet", "yd³ cubicyard", "m³ cubicmetre cubicmeter", "L litre liter l",
	"gal gallonus usgallon gallon", "gal(UK) gallonuk",
	"oz ounce", "lb pound lbs", "t tonne", "lbf poundforce", "kip kip", "psi psi", "ksi ksi", "bar bar",
	"min minute", "h hour", "d day", "° degree degrees",
	"Btu btu britishthermalunit", "Btu/h btuperhour btu/hr btu/h btuh", "TR tonofrefrigeration", "hp horsepower", "kWh kilowatthour",
	"°F fahrenheit degreefahrenheit degreesfahrenheit degreef degreesf degf °f f", "°C celsius degreecelsius degreescelsius degreec degreesc degc °c", "°R rankine",
	"% percent",
}

// symbolOf returns the usual symbol for a unit's name, or else the name.
func symbolOf(name string) string {
	words := strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return r == ' ' || r == '_' || r == '-' })
	plain := " " + strings.Join(words, "") + " "
	for _, row := range namedUnits {
		if strings.Contains(row+" ", plain) {
			symbol, _, _ := strings.Cut(row, " ")
			return symbol
		}
	}
	return name
}

func shortened(symbol string) string { return fmt.Sprintf("%.40s", symbol) }

// power is an element of a derived unit.
type power struct {
	unit     *model.Unit
	exponent float64
}

// comparePowers puts temperatures last, as in W/(m²·K).
func comparePowers(a, b power) int {
	last := func(p power) int {
		if p.unit.Type == temperatureUnit {
			return 1
		}
		return 0
	}
	return cmp.Or(last(a)-last(b), cmp.Compare(a.unit.Symbol, b.unit.Symbol),
		cmp.Compare(a.exponent, b.exponent), cmp.Compare(a.unit.Factor, b.unit.Factor))
}

func derivedSymbol(u *model.Unit, powers []power) string {
	if symbol := coherentSymbol(u.Type); u.Factor == 1 && symbol != "" {
		return symbol
	}
	var above, below []string
	for _, p := range powers {
		switch {
		case p.exponent > 0:
			above = append(above, raised(p.unit.Symbol, p.exponent))
		case p.exponent < 0:
			below = append(below, raised(p.unit.Symbol, -p.exponent))
		}
	}
	symbol := cmp.Or(strings.Join(above, "·"), "1")
	switch len(below) {
	case 0:
		return symbol
	case 1:
		return symbol + "/" + below[0]
	}
	return symbol + "/(" + strings.Join(below, "·") + ")"
}

// coherentSymbol names the SI units that exporters spell out in base units:
// kg/(s³·K) for W/(m²·K).
func coherentSymbol(unitType string) string {
	switch unitType {
	case "THERMALTRANSMITTANCEUNIT", "THERMALADMITTANCEUNIT":
		return "W/(m²·K)"
	case "THERMALCONDUCTANCEUNIT":
		return "W/(m·K)"
	case "THERMALRESISTANCEUNIT":
		return "m²·K/W"
	case "SPECIFICHEATCAPACITYUNIT":
		return "J/(kg·K)"
	case "HEATFLUXDENSITYUNIT":
		return "W/m²"
	case "DYNAMICVISCOSITYUNIT":
		return "Pa·s"
	case "LINEARFORCEUNIT":
		return "N/m"
	case "PLANARFORCEUNIT", "MODULUSOFELASTICITYUNIT":
		return "Pa"
	case "TORQUEUNIT":
		return "N·m"
	}
	return ""
}

func raised(symbol string, exponent float64) string {
	if symbol == "°C" {
		symbol = "K"
	}
	if strings.ContainsAny(symbol, "/·") || (exponent != 1 && strings.ContainsAny(symbol, "²³")) {
		symbol = "(" + symbol + ")"
	}
	switch {
	case exponent == 1:
		return symbol
	case exponent == math.Trunc(exponent) && exponent <= 9:
		return customary(symbol + string([]rune("⁰¹²³⁴⁵⁶⁷⁸⁹")[int(exponent)]))
	}
	return symbol + "^" + strconv.FormatFloat(exponent, 'g', 3, 64)
}
