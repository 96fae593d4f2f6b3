package rules

import (
	"testing"

	"github.com/heatcheck/heatcheck/model"
)

func TestPlausibility(t *testing.T) { runExamples(t, plausibilityExamples()) }

func plausibilityExamples() []example {
	const temperature = "temperature-implausible"
	plates := func(predefined string, n float64) *model.Object {
		return object("IfcHeatExchangerType/"+predefined, pset(plateSet, single("NumberOfPlates", "Count", n)))
	}
	weights := func(net, gross float64) *model.Object {
		return object("IfcTubeBundle", qto("Qto_TubeBundleBaseQuantities",
			quantity("GrossWeight", model.QuantityWeight, gross), quantity("NetWeight", model.QuantityWeight, net)))
	}
	operating := func(lower, upper float64) *model.Object {
		return coil(coilCommon, bounded("OperationalTemperatureRange", "ThermodynamicTemperature", lower, upper))
	}
	return []example{
		on("negative-value", "NominalSensibleCapacity is -15 kW", coil(coilCommon, single("NominalSensibleCapacity", "Power", -15000))).metric(),
		on("negative-value", "is -15 kW", coil(coilCommon, model.Property{Name: "NominalLatentCapacity", Value: model.Number(-15000)})).metric(),
		on("negative-value", "The lower bound of AirFlowRateRange", coil(coilCommon, airFlow(-1, 1))),
		on("negative-value", "FoulingFactor", bundle(single("FoulingFactor", "ThermalResistance", -1))),
		on("negative-value", "NominalWaterFlowHeating", beam("ACTIVE", single(heating.flow, "VolumetricFlowRate", -1))),
		on("negative-value", "-1 W", object("IfcCoil", pset(coilCommon, single("NominalLatentCapacity", "Power", -1)))).withLostType(),
		on("negative-value", silent, coil(coilCommon, single("NominalSensibleCapacity", "Power", 0))),
		on("negative-value", silent, coil(coilCommon, single("NominalSensibleCapacity", "Length", -1))),
		on("negative-value", silent, coil("Acme", single("NominalSensibleCapacity", "Power", -1))),

		on(temperature, "15 K: Celsius in a Kelvin project? Write 288.15 K", beam("ACTIVE", celsius(cooling.supply, 15-zeroCelsius))),
		on(temperature, "288.15 °C: Kelvin in a Celsius project? Write 15 °C", beam("ACTIVE", celsius(cooling.supply, 288.15))).metric(),
		on(temperature, "140 °C: Fahrenheit in a Celsius project? Write 60 °C", beam("ACTIVE", celsius(heating.supply, 140))).metric(),
		on(temperature, "Then it is 5 °C", operating(5, 300)).metric(),
		on(temperature, silent, operating(200, 500)),
		on(temperature, silent, beam("ACTIVE", celsius(heating.supply, 100+1e-12))),
		on(temperature, silent, beam("ACTIVE", single(heating.capacity, "Power", 0), celsius(heating.supply, -zeroCelsius))),

		on("size-implausible", "millimetres taken for metres? Then it is 0.016 m", bundle(size("OutsideDiameter", 16))),
		on("size-implausible", "metres taken for millimetres? Then it is 2400 mm", beam("ACTIVE", size("CoilLength", 0.0024))).metric(),
		on("size-implausible", silent, bundle(size("InsideDiameter", 0.0002), size("OutsideDiameter", 1))),
		on("size-implausible", silent, beam("ACTIVE", size("CoilLength", 20))),

		on("count-implausible", "NumberOfPlates is 2", plates("PLATE", 2)),
		on("count-implausible", "NumberOfCircuits is 0", bundle(single("NumberOfCircuits", "Count", 0))),
		on("count-implausible", silent, plates("PLATE", 3)),
		on("count-implausible", silent, bundle(single("NumberOfRows", "Count", 1))),
		on("count-implausible", silent, plates("SHELLANDTUBE", 2)),

		on("net-exceeds-gross", "NetWeight, 34 kg, is above GrossWeight, 30 kg", weights(34, 30)),
		on("net-exceeds-gross", silent, weights(30, 30)),
	}
}
