package rules

import (
	"testing"

	"github.com/heatcheck/heatcheck/model"
)

func TestCoils(t *testing.T) { runExamples(t, coilExamples()) }

func coilExamples() []example {
	of := func(predefined string, properties ...model.Property) *model.Object {
		return object("IfcCoilType/"+predefined, pset(coilCommon, properties...))
	}
	floor, ceiling := enumerated("CoilPlacement", "FLOOR"), enumerated("CoilPlacement", "CEILING")
	sensible, latent := single("NominalSensibleCapacity", "Power", 12070), single("NominalLatentCapacity", "Power", 12070.0/3)
	ratio := func(x float64) *model.Object {
		return object("IfcCoilType", pset(coilCommon, sensible, latent), pset(coilHydronic, single("SensibleHeatRatio", "NormalisedRatio", x)))
	}
	surface := func(total float64) *model.Object {
		return coil(coilHydronic, single("HeatExchangeSurfaceArea", "Area", total), single("PrimarySurfaceArea", "Area", 3), single("SecondarySurfaceArea", "Area", 37))
	}
	return []example{
		on("coil-placement", "FLOOR, which means", of("STEAMHEATINGCOIL", floor)),
		on("coil-placement", "PlacementType is CEILING", of("DXCOOLINGCOIL", enumerated("PlacementType", "CEILING"))).in(ifc4),
		on("coil-placement", silent, of("DXCOOLINGCOIL", ceiling)).in(ifc4),
		on("coil-placement", silent, of("HYDRONICCOIL", floor)),

		on("coil-placement-unusual", "underfloor heating", of("WATERCOOLINGCOIL", floor)),
		on("coil-placement-unusual", "a cooling ceiling", of("ELECTRICHEATINGCOIL", ceiling)),
		on("coil-placement-unusual", silent, of("WATERCOOLINGCOIL", ceiling)),

		on("coil-embedded-airflow", "up to 100 L/s", of("WATERHEATINGCOIL", floor, airFlow(0, 0.1))).metric(),
		on("coil-embedded-airflow", silent, of("WATERHEATINGCOIL", floor, airFlow(0, 0))),

		on("coil-latent-heating", "4.02333 kW", of("GASHEATINGCOIL", latent)).metric().in(ifc2X3),
		on("coil-latent-heating", silent, of("HYDRONICCOIL", latent)),

		on("coil-hydronic-set", "no water side", object("IfcCoilType/ELECTRICHEATINGCOIL", pset(coilHydronic))),
		on("coil-hydronic-set", "no water side", object("IfcCoil/GASHEATINGCOIL")).typedBy(object("IfcCoilType/NOTDEFINED", pset(coilHydronic))),
		on("coil-hydronic-set", silent, object("IfcCoilType/STEAMHEATINGCOIL", pset(coilHydronic))),

		on("coil-heat-ratio", "give 0.75", ratio(0.81)),
		on("coil-heat-ratio", "give 0.75", ratio(0.69)),
		on("coil-heat-ratio", silent, ratio(0.8)),
		on("coil-heat-ratio", silent, ratio(0.7)),

		on("coil-surface-area", "only 40 m²", surface(42.1)),
		on("coil-surface-area", silent, surface(42)),
		on("coil-surface-area", silent, surface(20)),

		on("coil-air-balance", "of 99 L/s of air by 101 K", of("HYDRONICCOIL", sensible, airFlow(0, 0.099))).metric(),
		on("coil-air-balance", silent, of("HYDRONICCOIL", sensible, airFlow(0, 0.1))),
		on("coil-air-balance", silent, of("HYDRONICCOIL", sensible, airFlow(0, 0))),

		on("coil-pressure-curve", "from 9 Pa at 2 m³/s to 7 Pa at 3 m³/s", coil(coilHydronic, curve([]float64{3, 1, 2}, []float64{7, 2, 9}))),
		on("coil-pressure-curve", silent, coil(coilHydronic, curve([]float64{3, 2, 1}, []float64{9, 2, 2}))),
		on("coil-pressure-curve", silent, coil(coilHydronic, curve([]float64{1, 1}, []float64{9, 2}))),
	}
}
