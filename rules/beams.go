package rules

import (
	"fmt"
	"maps"
	"math"
	"strings"

	"github.com/heatcheck/heatcheck/internal/scope"
	"github.com/heatcheck/heatcheck/model"
)

const (
	zeroCelsius = 273.15
	// waterHeatCapacity is in J/(m³·K).
	waterHeatCapacity = 4.18e6
)

var (
	passiveLeast = Threshold{Name: "beam-energy-balance.passive-min", Default: 0.85, below: "beam-energy-balance.passive-max",
		Reason: "A passive beam has only its water. 15 % allows for rounding in a temperature difference of 2 or 3 K."}
	passiveMost = Threshold{Name: "beam-energy-balance.passive-max", Default: 1.15,
		Reason: "15 % allows for rounding, and for glycol, which carries less heat than the water that is assumed."}
	coolingLeast = Threshold{Name: "beam-energy-balance.cooling-min", Default: 0.25, below: "beam-energy-balance.cooling-max",
		Reason: "Cool primary air can give much of an active beam's stated capacity, but hardly more than three quarters."}
	coolingMost = Threshold{Name: "beam-energy-balance.cooling-max", Default: 1.15,
		Reason: "Primary air only adds to cooling, so the water carries at most the whole, with the allowance for rounding."}
	heatingLeast = Threshold{Name: "beam-energy-balance.heating-min", Default: 0.25, below: "beam-energy-balance.heating-max",
		Reason: "Warm primary air can give much of the stated capacity, but hardly more than three quarters."}
	heatingMost = Threshold{Name: "beam-energy-balance.heating-max", Default: 2,
		Reason: "Cool primary air takes from heating, so the water may carry up to twice what reaches the room."}
)

func beamRules() []Rule {
	return []Rule{{
		ID: "beam-temperature-order", Severity: model.SeverityWarning, physics: beamTemperatureOrder,
		Title:     "Heat would flow the wrong way",
		What:      "For cooling, the supply must be below the return and below the surrounding temperature, and the return at most the surrounding temperature; for heating, the reverse. Each pair is judged where both are given.",
		Why:       "Water that cools a room warms up, but never beyond the room. Usually supply and return are swapped, or cooling and heating.",
		Failing:   "Cooling: supply 18 °C, return 15 °C, surrounding 25 °C",
		Corrected: "Cooling: supply 15 °C, return 18 °C, surrounding 25 °C",
		Source:    "The second law of thermodynamics.",
	}, {
		ID: "beam-energy-balance", Severity: model.SeverityWarning, physics: beamEnergyBalance,
		Title: "The water does not carry the capacity",
		What: "For cooling or heating, the heat that the water carries is outside 0.85 to 1.15 of the capacity on a PASSIVE beam. On any other it is outside 0.25 to 1.15 for cooling, or 0.25 to 2 for heating. " +
			"The rule is silent where the flow is 0, or that mode's temperatures are out of order.",
		Why:        "Pipes and valves are sized from the flow, and the room from the capacity. If they disagree, one of the two designs is wrong.",
		Failing:    "PASSIVE, 1500 W; 0.04 L/s from 15 °C to 18 °C, which carries 502 W",
		Corrected:  "PASSIVE, 1500 W; 0.12 L/s from 15 °C to 18 °C, which carries 1505 W",
		Source:     "Energy balance: heat = 4.18 MJ/(m³·K) × water flow × temperature difference.",
		Thresholds: []Threshold{passiveLeast, passiveMost, coolingLeast, coolingMost, heatingLeast, heatingMost},
	}, {
		ID: "beam-condensation", Severity: model.SeverityWarning, physics: beamCondensation,
		Title:     "The beam would drip",
		What:      "The cooling supply water is below the dew point of the nominal surrounding temperature and humidity, where that humidity is above 0 and at most 1.",
		Why:       "A cooled beam has no drain. Water that condenses on it falls into the room.",
		Failing:   "Supply 15 °C; room 25 °C at 70 %, whose dew point is 19.1 °C",
		Corrected: "Supply 15 °C; room 25 °C at 50 %, whose dew point is 13.9 °C",
		Source:    "The Magnus formula for the dew point, with the constants 17.62 and 243.12 °C.",
	}}
}

// mode names the properties of a beam's cooling or heating duty.
type mode struct {
	name                               string
	capacity, flow, supply, back, room string
	least, most                        *Threshold
}

var (
	cooling = mode{"cooling", "NominalCoolingCapacity", "NominalWaterFlowCooling", "NominalSupplyWaterTemperatureCooling",
		"NominalReturnWaterTemperatureCooling", "NominalSurroundingTemperatureCooling", &coolingLeast, &coolingMost}
	heating = mode{"heating", "NominalHeatingCapacity", "NominalWaterFlowHeating", "NominalSupplyWaterTemperatureHeating",
		"NominalReturnWaterTemperatureHeating", "NominalSurroundingTemperatureHeating", &heatingLeast, &heatingMost}
)

// eachMode visits the modes of a beam, but for one whose capacity is exactly 0:
// its other values are placeholders. A missing type might hold such a capacity.
func (in *inspection) eachMode(visit func(*mode)) {
	if in.Kind != scope.CooledBeam {
		return
	}
	for _, m := range [...]*mode{&cooling, &heating} {
		if capacity := in.number(beamCommon, m.capacity); capacity.si != 0 || !capacity.given() && !in.typeUnknown {
			visit(m)
		}
	}
}

// duty holds a mode's temperatures, and which pairs of them are out of order.
type duty struct {
	supply, back, room                       measure
	supplyToBack, supplyToRoom, backPastRoom bool
}

func (in *inspection) dutyOf(m *mode) duty {
	d := duty{supply: in.number(beamCommon, m.supply), back: in.number(beamCommon, m.back), room: in.number(beamCommon, m.room)}
	// Water moves towards the room's temperature: up in cooling, down in heating.
	before := func(a, b measure) bool {
		if m == &heating {
			return above(a.si, b.si)
		}
		return above(b.si, a.si)
	}
	d.supplyToBack = d.supply.given() && d.back.given() && !before(d.supply, d.back)
	d.supplyToRoom = d.supply.given() && d.room.given() && !before(d.supply, d.room)
	d.backPastRoom = d.back.given() && d.room.given() && before(d.room, d.back)
	return d
}

func (d *duty) outOfOrder() bool { return d.supplyToBack || d.supplyToRoom || d.backPastRoom }

func beamTemperatureOrder(in *inspection) {
	in.eachMode(func(m *mode) {
		d := in.dutyOf(m)
		if !d.outOfOrder() {
			return
		}
		nearer, further := "colder", "warmer"
		if m == &heating {
			nearer, further = further, nearer
		}
		var faults []string
		values := model.Values{}
		fault := func(found bool, format, comparison string, a, b measure) {
			if found {
				faults = append(faults, fmt.Sprintf(format, in.written(a), comparison, in.written(b)))
				maps.Copy(values, valuesOf(a, b))
			}
		}
		fault(d.supplyToBack, "the supply water (%s) must be %s than the return (%s)", nearer, d.supply, d.back)
		fault(d.supplyToRoom, "the supply water (%s) must be %s than the room (%s)", nearer, d.supply, d.room)
		fault(d.backPastRoom, "the return water (%s) cannot be %s than the room (%s)", further, d.back, d.room)
		help := fmt.Sprintf("check %s, %s and %s", m.supply, m.back, m.room)
		if len(faults) == 1 && d.supplyToBack {
			help = fmt.Sprintf("are %s and %s swapped, or copied from each other?", m.supply, m.back)
		}
		in.report(beamCommon+"/"+m.supply, fmt.Sprintf("For %s, %s.", m.name, strings.Join(faults, ", and ")), help, values)
	})
}

func beamEnergyBalance(in *inspection) {
	in.eachMode(func(m *mode) {
		capacity, flow := in.number(beamCommon, m.capacity), in.number(beamCommon, m.flow)
		if capacity.si <= 0 || flow.si <= 0 {
			return
		}
		d := in.dutyOf(m)
		if !d.supply.given() || !d.back.given() || d.outOfOrder() {
			return
		}
		beam, least, most := "a beam with primary air", in.limit(m.least), in.limit(m.most)
		if in.PredefinedType == "PASSIVE" {
			beam, least, most = "a passive beam", in.limit(&passiveLeast), in.limit(&passiveMost)
		}
		perFlow := waterHeatCapacity * math.Abs(d.back.si-d.supply.si)
		carried := perFlow * flow.si
		if share := carried / capacity.si; above(least, share) || above(share, most) {
			in.report(capacity.path(), fmt.Sprintf("%s of water from %s to %s carries %s, which is %s of the %s capacity of %s; on %s it should be %s to %s.",
				in.written(flow), in.written(d.supply), in.written(d.back), computed(carried, in.unitOf(capacity)), percent(share), m.name, in.written(capacity), beam, percent(least), percent(most)),
				fmt.Sprintf("check %s and %s; the whole capacity would take %s", m.capacity, m.flow, computed(capacity.si/perFlow, in.unitOf(flow))),
				valuesOf(capacity, flow, d.supply, d.back))
		}
	})
}

func beamCondensation(in *inspection) {
	in.eachMode(func(m *mode) {
		if m != &cooling {
			return
		}
		supply, room := in.number(beamCommon, m.supply), in.number(beamCommon, m.room)
		humidity := in.number(beamCommon, "NominalSurroundingHumidityCooling")
		if !supply.given() || !room.given() || humidity.si <= 0 || humidity.si > 1 {
			return
		}
		if dew := dewPoint(room.si, humidity.si); above(dew, supply.si) && !math.IsInf(dew, 0) {
			in.report(supply.path(), fmt.Sprintf("Supply water at %s is below the dew point of %s (%s, %s humidity).",
				in.written(supply), computed(dew, in.unitOf(supply)), in.written(room), percent(humidity.si)),
				"raise "+m.supply+", or correct the room's humidity", valuesOf(supply, room, humidity))
		}
	})
}

// dewPoint is the Magnus formula over water, from kelvin to kelvin.
func dewPoint(temperature, humidity float64) float64 {
	const b, c = 17.62, 243.12
	celsius := temperature - zeroCelsius
	gamma := math.Log(humidity) + b*celsius/(c+celsius)
	return c*gamma/(b-gamma) + zeroCelsius
}
