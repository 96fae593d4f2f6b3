package rules

import (
	"fmt"
	"math"

	"github.com/heatcheck/heatcheck/internal/enrich"
	"github.com/heatcheck/heatcheck/internal/scope"
	"github.com/heatcheck/heatcheck/model"
)

var (
	coldest = Threshold{Name: "temperature-implausible.min", Default: 200, Unit: "K", below: "temperature-implausible.beam-max",
		Reason: "Colder than any building services plant (-73 °C), and above any Celsius figure that is likely to be mistaken for kelvin."}
	hottestBeam = Threshold{Name: "temperature-implausible.beam-max", Default: 373.15, Unit: "K",
		Reason: "Water boils here, and a beam hangs in an occupied room. Coils have no upper limit, since steam and gas coils run hotter."}
	thinnestTube = Threshold{Name: "size-implausible.tube-min", Default: 0.0002, Unit: "m", below: "size-implausible.tube-max",
		Reason: "Below the bore of a microchannel, yet above any usual tube whose size in metres was read as millimetres."}
	widestTube = Threshold{Name: "size-implausible.tube-max", Default: 1, Unit: "m",
		Reason: "Above any tube in a bundle, yet below any usual tube whose size in millimetres was read as metres."}
	shortestBeam = Threshold{Name: "size-implausible.beam-min", Default: 0.1, Unit: "m", below: "size-implausible.beam-max",
		Reason: "Well below the shortest beams, which fit a 600 mm ceiling tile."}
	longestBeam = Threshold{Name: "size-implausible.beam-max", Default: 20, Unit: "m",
		Reason: "Leaves room for a run of beams that is modelled as one."}
	fewestPlates = Threshold{Name: "count-implausible.plates-min", Default: 3,
		Reason: "Two streams need two channels, and two channels need three plates."}
	fewestRows = Threshold{Name: "count-implausible.rows-min", Default: 1,
		Reason: "A bundle with no row has no tubes."}
	fewestCircuits = Threshold{Name: "count-implausible.circuits-min", Default: 1,
		Reason: "A bundle with no circuit carries no fluid."}
)

func plausibilityRules() []Rule {
	return []Rule{{
		ID: "negative-value", Severity: model.SeverityWarning, screen: negativeValue,
		Title:     "A negative size",
		What:      "A capacity, UA, flow, area, volume, fouling factor or conductivity is below 0.",
		Why:       "IFC states these as magnitudes. A cooling capacity with a minus sign, as some selection programs print it, cancels others in a total.",
		Failing:   "NominalSensibleCapacity: -15 kW",
		Corrected: "NominalSensibleCapacity: 15 kW",
		Source:    "Physics: none of these can be negative.",
	}, {
		ID: "temperature-implausible", Severity: model.SeverityWarning, screen: temperatureImplausible,
		Title:      "A temperature on the wrong scale",
		What:       "A temperature is below 200 K or, on a cooled beam, above 373.15 K.",
		Why:        "It is nearly always Celsius in a project whose unit is the kelvin, or the reverse. A project that states no temperature unit is in kelvin.",
		Failing:    "NominalSupplyWaterTemperatureCooling: 15 K",
		Corrected:  "NominalSupplyWaterTemperatureCooling: 288.15 K",
		Source:     "Physics: 0 °C is 273.15 K.",
		Thresholds: []Threshold{coldest, hottestBeam},
	}, {
		ID: "size-implausible", Severity: model.SeverityWarning, screen: sizeImplausible,
		Title:      "A size in the wrong unit",
		What:       "A tube's nominal, outside or inside diameter is outside 0.2 mm to 1 m, or a beam's CoilLength is outside 0.1 m to 20 m.",
		Why:        "It is nearly always metres in a project whose unit is the millimetre, or the reverse.",
		Failing:    "OutsideDiameter: 16 m",
		Corrected:  "OutsideDiameter: 0.016 m",
		Source:     "The sizes in which tubes and beams are made.",
		Thresholds: []Threshold{thinnestTube, widestTube, shortestBeam, longestBeam},
	}, {
		ID: "count-implausible", Severity: model.SeverityWarning, screen: countImplausible,
		Title:      "Too few plates, rows or circuits",
		What:       "NumberOfPlates is below 3, or NumberOfRows or NumberOfCircuits is below 1.",
		Why:        "The device could not work. The value is usually a template's default that nobody filled in.",
		Failing:    "NumberOfPlates: 0",
		Corrected:  "NumberOfPlates: 40",
		Source:     "The construction of plate heat exchangers and tube bundles.",
		Thresholds: []Threshold{fewestPlates, fewestRows, fewestCircuits},
	}, {
		ID: "net-exceeds-gross", Severity: model.SeverityWarning, physics: netExceedsGross,
		Title:     "Net weight above gross weight",
		What:      "NetWeight is above GrossWeight in the kind's base quantities.",
		Why:       "The gross weight includes the net weight. Supports and lifting plans are sized from it.",
		Failing:   "NetWeight 140 kg, GrossWeight 120 kg",
		Corrected: "NetWeight 120 kg, GrossWeight 140 kg",
		Source:    "Qto_TubeBundleBaseQuantities, the only one of the four sets with both.",
	}}
}

// screenNumbers calls faulty with each number of a usable property. If it
// faults any, the property is hidden from the rules that follow.
func (in *inspection) screenNumbers(set, name string, faulty func(m measure, r role) bool) {
	p, ok := in.usable(set, name)
	if !ok {
		return
	}
	faulted := false
	eachSlot(p.Property, func(s slot) {
		if s.Value.Value.Kind != model.KindNumber {
			return
		}
		from := p
		if s.role == roleDefining {
			from = enrich.Property{Property: &model.Property{Name: p.Name, Unit: p.DefiningUnit}, Set: p.Set}
		}
		faulted = faulty(measure{si: s.Value.Value.Number, from: from, dataType: s.Type}, s.role) || faulted
	})
	if faulted {
		in.hide(p.Property)
	}
}

func negativeValue(in *inspection) {
	check := func(set string, names ...string) {
		for _, name := range names {
			in.screenNumbers(set, name, func(m measure, r role) bool {
				// Of the pressure curve, only the flows are judged here.
				if m.si >= 0 || r == roleItem && m.from.Name == pressureCurve {
					return false
				}
				in.report(m.path(), fmt.Sprintf("%s is %s, but cannot be negative.", r.of(m.from.Name), in.written(m)),
					"give it without the sign, or leave it unset if it is not known", model.Values{string(r): rounded(m.si)})
				return true
			})
		}
	}
	switch in.Kind {
	case scope.Coil:
		check(coilCommon, "NominalSensibleCapacity", "NominalLatentCapacity", "NominalUA", airFlowNames[0], airFlowNames[1])
		check(coilHydronic, "CoilFaceArea", "HeatExchangeSurfaceArea", "PrimarySurfaceArea", "SecondarySurfaceArea", "TotalUACurves", pressureCurve)
	case scope.CooledBeam:
		check(beamActive, airFlowNames[:]...)
		in.eachMode(func(m *mode) { check(beamCommon, m.capacity, m.flow) })
	case scope.TubeBundle:
		check(tubeCommon, "Volume", "FoulingFactor", "ThermalConductivity")
		check(tubeFinned, "ThermalConductivity")
	}
}

func temperatureImplausible(in *inspection) {
	check := func(m measure, r role) bool {
		low, high := in.limit(&coldest), in.limit(&hottestBeam)
		tooCold, tooHot := above(low, m.si), in.Kind == scope.CooledBeam && above(m.si, high)
		if !tooCold && !tooHot {
			return false
		}
		unit := in.unitOf(m)
		verdict := "too cold for any plant (below " + stated(low, unit)
		if tooHot {
			verdict = "too hot for a beam (above " + stated(high, unit)
		}
		in.report(m.path(), fmt.Sprintf("%s is %s, %s).", r.of(m.from.Name), stated(m.si, unit), verdict),
			scaleAdvice(m.si, unit, tooHot), model.Values{string(r): rounded(m.si)})
		return true
	}
	switch in.Kind {
	case scope.Coil:
		in.screenNumbers(coilCommon, "OperationalTemperatureRange", check)
	case scope.CooledBeam:
		in.eachMode(func(m *mode) {
			for _, name := range [...]string{m.supply, m.back, m.room} {
				in.screenNumbers(beamCommon, name, check)
			}
		})
	}
}

// scaleAdvice guesses which scale an implausible temperature was meant on.
func scaleAdvice(kelvin float64, unit model.Unit, tooHot bool) string {
	number, written := unit.FromSI(kelvin), stated(kelvin, unit)
	inKelvin, inCelsius := unit.Offset == 0, unit.Offset != 0 && unit.Factor == 1
	liquid := func(celsius float64) bool { return celsius > 0 && celsius <= 100 }
	switch {
	case math.Abs(kelvin) < 1e-6:
		return "leave it unset if it is not known or does not apply"
	case inKelvin && !tooHot:
		return fmt.Sprintf("%s: Celsius in a Kelvin project? Write %s, or make degrees Celsius the project's temperature unit", written, stated(number+zeroCelsius, unit))
	case inCelsius && liquid(number-zeroCelsius):
		return fmt.Sprintf("%s: Kelvin in a Celsius project? Write %s", written, stated(number, unit))
	case inCelsius && liquid((number-32)/1.8):
		return fmt.Sprintf("%s: Fahrenheit in a Celsius project? Write %s", written, computed((number-32)/1.8+zeroCelsius, unit))
	case liquid(kelvin):
		return fmt.Sprintf("was Celsius taken for Kelvin on export? Then it is %s", stated(kelvin+zeroCelsius, unit))
	case liquid(kelvin - 2*zeroCelsius):
		return fmt.Sprintf("was Kelvin taken for Celsius on export? Then it is %s", stated(kelvin-zeroCelsius, unit))
	default:
		return "check the value against the project's temperature unit"
	}
}

func sizeImplausible(in *inspection) {
	check := func(set, name, thing string, least, most *Threshold) {
		m, low, high := in.number(set, name), in.limit(least), in.limit(most)
		if !m.given() || !above(low, m.si) && !above(m.si, high) {
			return
		}
		unit := in.unitOf(m)
		help := "check the value against the project's length unit"
		switch {
		case m.si == 0:
			help = "leave it unset if it is not known"
		case m.si/1000 >= low && m.si/1000 <= high:
			help = "were millimetres taken for metres? Then it is " + stated(m.si/1000, unit)
		case m.si*1000 >= low && m.si*1000 <= high:
			help = "were metres taken for millimetres? Then it is " + stated(m.si*1000, unit)
		}
		in.report(m.path(), fmt.Sprintf("%s is %s, but %s is between %s and %s.", name, in.written(m), thing, computed(low, unit), computed(high, unit)), help, valuesOf(m))
		in.hide(m.from.Property)
	}
	switch in.Kind {
	case scope.TubeBundle:
		for _, name := range [...]string{"NominalDiameter", "OutsideDiameter", "InsideDiameter"} {
			check(tubeCommon, name, "a tube's diameter", &thinnestTube, &widestTube)
		}
	case scope.CooledBeam:
		check(beamCommon, "CoilLength", "a beam's length", &shortestBeam, &longestBeam)
	}
}

func countImplausible(in *inspection) {
	check := func(set, name string, least *Threshold) {
		if m := in.number(set, name); m.given() && m.si < in.limit(least) {
			in.report(m.path(), fmt.Sprintf("%s is %s, but this %s needs at least %s.", name, figure(m.si, 6), in.Kind, figure(in.limit(least), 6)),
				"take the number from the data sheet, or leave it unset", valuesOf(m))
			in.hide(m.from.Property)
		}
	}
	switch in.Kind {
	case scope.HeatExchanger:
		check(plateSet, "NumberOfPlates", &fewestPlates)
	case scope.TubeBundle:
		check(tubeCommon, "NumberOfRows", &fewestRows)
		check(tubeCommon, "NumberOfCircuits", &fewestCircuits)
	}
}

func netExceedsGross(in *inspection) {
	set := kindSets(in.Kind)[0]
	if net, gross := in.number(set, "NetWeight"), in.number(set, "GrossWeight"); net.given() && gross.given() && above(net.si, gross.si) {
		in.report(net.path(), fmt.Sprintf("NetWeight, %s, is above GrossWeight, %s, which includes it.", in.written(net), in.written(gross)),
			"are the two swapped?", valuesOf(net, gross))
	}
}
