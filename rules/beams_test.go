package rules

import (
	"math"
	"testing"

	"github.com/heatcheck/heatcheck/model"
)

func TestBeams(t *testing.T) { runExamples(t, beamExamples()) }

func beam(predefined string, properties ...model.Property) *model.Object {
	return object("IfcCooledBeamType/"+predefined, pset(beamCommon, properties...))
}

// running gives a mode's temperatures in °C.
func running(m mode, supply, back, room float64, more ...model.Property) []model.Property {
	return append(more, celsius(m.supply, supply), celsius(m.back, back), celsius(m.room, room))
}

func humidity(x float64) model.Property {
	return single("NominalSurroundingHumidityCooling", "NormalisedRatio", x)
}

func beamExamples() []example {
	const order, balance = "beam-temperature-order", "beam-energy-balance"
	// carrying gives a duty whose water carries 418 W, which is this share of its capacity.
	carrying := func(predefined string, m mode, share float64) *model.Object {
		flow, capacity := single(m.flow, "VolumetricFlowRate", 5e-5), single(m.capacity, "Power", 418/share)
		if m.name == heating.name {
			return beam(predefined, running(m, 40, 38, 21, flow, capacity)...)
		}
		return beam(predefined, running(m, 15, 17, 25, flow, capacity)...)
	}
	capacity, noFlow := single(cooling.capacity, "Power", 5000), single(cooling.flow, "VolumetricFlowRate", 0)
	return []example{
		on(order, "the supply water (18 °C) must be colder than the return (15 °C)", beam("ACTIVE", running(cooling, 18, 15, 25)...)).metric(),
		on(order, "must be colder than the return", beam("ACTIVE", running(cooling, 15, 15, 25)...)),
		on(order, "For heating, the return water (20 °C) cannot be colder than the room (21 °C)", beam("ACTIVE", running(heating, 40, 20, 21)...)).metric(),
		on(order, "must be warmer than the room", beam("ACTIVE", celsius(heating.supply, 21), celsius(heating.room, 21))),
		on(order, silent, beam("ACTIVE", running(cooling, 15, 25, 25)...)),
		on(order, silent, beam("ACTIVE", running(cooling, 18, 15, 25, single(cooling.capacity, "Power", 0))...)),
		on(order, silent, beam("ACTIVE", running(cooling, 15, 18, 25-zeroCelsius)...)),

		on(balance, "0.05 L/s of water from 15 °C to 17 °C carries 0.418 kW, which is 50 %", carrying("PASSIVE", cooling, 0.5)).metric(),
		on(balance, "the whole capacity would take 0.1 L/s", carrying("PASSIVE", heating, 0.5)).metric(),
		on(balance, "25 % to 115 %", carrying("ACTIVE", cooling, 1.16)),
		on(balance, "25 % to 200 %", carrying("NOTDEFINED", heating, 0.24)),
		on(balance, silent, carrying("PASSIVE", cooling, 0.85)),
		on(balance, silent, carrying("PASSIVE", cooling, 1.15)),
		on(balance, silent, carrying("ACTIVE", cooling, 0.25)),
		on(balance, silent, carrying("ACTIVE", heating, 2)),
		on(balance, silent, beam("PASSIVE", running(cooling, 15, 17, 25, capacity, noFlow)...)),
		on(balance, silent, beam("PASSIVE", running(cooling, 15, 17, 16, capacity, single(cooling.flow, "VolumetricFlowRate", 5e-5))...)),

		on("beam-condensation", "Supply water at 15 °C is below the dew point of 19.1 °C (25 °C, 70 % humidity).", beam("ACTIVE", running(cooling, 15, 18, 25, humidity(0.7))...)).metric(),
		on("beam-condensation", silent, beam("ACTIVE", running(cooling, 14, 18, 25, humidity(0.5))...)),
		on("beam-condensation", silent, beam("ACTIVE", running(cooling, 15, 18, 25, humidity(0))...)),
		on("beam-condensation", silent, beam("ACTIVE", running(cooling, 15, 18, 25, single("NominalSurroundingHumidityCooling", "PositiveRatio", 50))...)).in(ifc2X3),
	}
}

func TestSaturatedAirIsAtItsDewPoint(t *testing.T) {
	if got := dewPoint(298.15, 1); math.Abs(got-298.15) > 1e-9 {
		t.Errorf("got %v K", got)
	}
}
