package ifc

import (
	"fmt"
	"math"
	"strconv"
	"testing"

	"pgregory.net/rapid"

	"github.com/heatcheck/heatcheck/model"
)

const baseUnits = `#10=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
#11=IFCSIUNIT(*,.TIMEUNIT.,$,.SECOND.);
#12=IFCSIUNIT(*,.THERMODYNAMICTEMPERATUREUNIT.,$,.DEGREE_CELSIUS.);
#13=IFCSIUNIT(*,.MASSUNIT.,.KILO.,.GRAM.);
#14=IFCSIUNIT(*,.LENGTHUNIT.,.DECI.,.METRE.);
#15=IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'FOOT',#16);#16=IFCMEASUREWITHUNIT(IFCRATIOMEASURE(3.048),#14);
#17=IFCCONVERSIONBASEDUNIT($,.TIMEUNIT.,'minute',#18);#18=IFCMEASUREWITHUNIT(IFCTIMEMEASURE(60.),#11);`

func derived(unitType string, unitsAndExponents ...string) string {
	list, elements := "", ""
	for i, element := range unitsAndExponents {
		list, elements = list+fmt.Sprintf(",#3%d", i), elements+fmt.Sprintf("#3%d=IFCDERIVEDUNITELEMENT(%s);", i, element)
	}
	return "IFCDERIVEDUNIT((" + list[1:] + "),." + unitType + ".,$);" + elements
}

// inUnit reads a value in a file whose project has the unit.
func inUnit(t failer, unit, value string) (model.Unit, float64) {
	t.Helper()
	m := readText(t, withProperty("#4=IFCPROPERTYSINGLEVALUE('P',$,"+value+",$);", baseUnits,
		"#5=IFCPROJECT('p',$,$,$,$,$,$,$,#6);#6=IFCUNITASSIGNMENT((#7));#7="+unit), model.Coverage{})
	same(t, m.Warnings, nil)
	return m.Units[0], m.Objects[0].Sets[0].Properties[0].Value.Number
}

func TestUnits(t *testing.T) {
	const temperature = "IFCTHERMODYNAMICTEMPERATUREMEASURE"
	fahrenheit := func(name, factor, offset string) string {
		return "IFCCONVERSIONBASEDUNITWITHOFFSET($,.THERMODYNAMICTEMPERATUREUNIT.,'" + name + "',#8," + offset + ");#8=IFCMEASUREWITHUNIT(IFCREAL(" + factor + "),#12);"
	}
	for _, c := range []struct {
		unit, value, symbol string
		si                  float64
	}{
		{"IFCSIUNIT(*,.POWERUNIT.,.KILO.,.WATT.);", "IFCPOWERMEASURE(1.1)", "kW", 1100},
		{"IFCSIUNIT(*,.POWERUNIT.,.KILO.,.WATT.);", "IFCLENGTHMEASURE(1.1)", "kW", 1.1},
		{"IFCSIUNIT(*,.POWERUNIT.,$,.WATT.);", "IFCPOWERMEASURE(0.12345678901234567)", "W", 0.12345678901234567},
		{"IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);", "IFCPOSITIVELENGTHMEASURE(2400.)", "mm", 2.4},
		{"IFCSIUNIT(*,.AREAUNIT.,.MILLI.,.SQUARE_METRE.);", "IFCAREAMEASURE(5.)", "mm²", 5e-6},
		{"IFCSIUNIT(*,.VOLUMEUNIT.,.DECI.,.CUBIC_METRE.);", "IFCVOLUMEMEASURE(5.)", "L", 0.005},
		{"IFCSIUNIT(*,.MASSUNIT.,.KILO.,.GRAM.);", "IFCMASSMEASURE(5.)", "kg", 5},
		{"IFCSIUNIT(*,.THERMODYNAMICTEMPERATUREUNIT.,$,.DEGREE_CELSIUS.);", temperature + "(-10.)", "°C", 263.15},
		{fahrenheit("Fahrenheit", "0.5556", "32."), temperature + "(212.)", "°F", 373.15},
		{fahrenheit("deg F", "1.8", "0."), temperature + "(32.)", "°F", 273.15},
		{fahrenheit("DEGREE F", "0.5556", "255.37"), temperature + "(32.)", "°F", 273.15},
		{fahrenheit("Degrees_C", "1.", "273.15"), temperature + "(0.)", "°C", 273.15},
		{fahrenheit("Réaumur", "1.25", "0."), temperature + "(80.)", "Réaumur", 373.15},
		{"IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'yard',#8);#8=IFCMEASUREWITHUNIT(IFCREAL(3),#15);", "IFCLENGTHMEASURE(1.)", "yd", 0.9144},
		{derived("VOLUMETRICFLOWRATEUNIT", "#11,-1", "#14,3"), "IFCVOLUMETRICFLOWRATEMEASURE(40.)", "L/s", 0.04},
		{derived("VOLUMETRICFLOWRATEUNIT", "#15,3", "#17,-1"), "IFCVOLUMETRICFLOWRATEMEASURE(60.)", "ft³/min", 0.028316846592},
		{derived("THERMALTRANSMITTANCEUNIT", "#13,1", "#12,-1", "#11,-3"), "IFCTHERMALTRANSMITTANCEMEASURE(2.)", "W/(m²·K)", 2},
		{derived("TEMPERATUREGRADIENTUNIT", "#12,1", "#14,-1"), "IFCTEMPERATUREGRADIENTMEASURE(2.)", "K/dm", 20},
		{"IFCMONETARYUNIT('GBP');", "IFCMONETARYMEASURE(2.)", "GBP", 2},
	} {
		if unit, si := inUnit(t, c.unit, c.value); unit.Symbol != c.symbol || si != c.si {
			t.Errorf("%s in %s: got %v in %s, want %v in %s", c.value, c.unit, si, unit.Symbol, c.si, c.symbol)
		}
	}
}

func TestTheUnitSystemIsNotContent(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		si, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", rapid.IntRange(-99999999, 99999999).Draw(t, "digits"), rapid.IntRange(-12, 6).Draw(t, "exponent")), 64)
		for unit, factor := range map[string]float64{
			derived("VOLUMETRICFLOWRATEUNIT", "#10,3", "#11,-1"): 1,
			derived("VOLUMETRICFLOWRATEUNIT", "#14,3", "#11,-1"): 0.001,
			derived("VOLUMETRICFLOWRATEUNIT", "#15,3", "#17,-1"): 0.3048 * 0.3048 * 0.3048 / 60,
		} {
			_, got := inUnit(t, unit, fmt.Sprintf("IFCVOLUMETRICFLOWRATEMEASURE(%.14E)", si/factor))
			same(t, got, si)
		}
	})
}

func TestRound12GivesTwelveDigits(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		f := rapid.Float64Range(-10, 10).Draw(t, "digits") * math.Pow10(rapid.IntRange(-15, 15).Draw(t, "exponent"))
		got := round12(f)
		if spelt, _ := strconv.ParseFloat(fmt.Sprintf("%.11e", got), 64); spelt != got || math.Abs(got-f) > 5.01e-12*math.Abs(f) {
			t.Fatalf("%v rounds to %v", f, got)
		}
	})
}
