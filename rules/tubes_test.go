package rules

import (
	"testing"

	"github.com/heatcheck/heatcheck/model"
)

func TestTubes(t *testing.T) { runExamples(t, tubeExamples()) }

func bundle(properties ...model.Property) *model.Object {
	return object("IfcTubeBundleType/FINNED", pset(tubeCommon, properties...))
}

func size(name string, metres float64) model.Property { return single(name, "PositiveLength", metres) }

func tubeExamples() []example {
	outside, inside, length := size("OutsideDiameter", 0.016), size("InsideDiameter", 0.01), size("Length", 1)
	finned := func(properties ...model.Property) *model.Object {
		return object("IfcTubeBundleType/FINNED", pset(tubeCommon, outside), pset(tubeFinned, properties...))
	}
	return []example{
		on("tube-diameters", "InsideDiameter, 16 mm, is not below", bundle(outside, size("InsideDiameter", 0.016-1e-15))).metric(),
		on("tube-diameters", silent, bundle(outside, inside)),
		on("tube-diameters", silent, bundle(outside, size("InsideDiameter", 14))),

		on("tube-volume", "already holds 0.0000785 m³", bundle(inside, length, single("Volume", "Volume", 7e-5))),
		on("tube-volume", silent, bundle(inside, length, single("Volume", "Volume", 7.1e-5))),
		on("tube-volume", silent, bundle(outside, size("InsideDiameter", 0.02), length, single("Volume", "Volume", 7e-5))),

		on("fin-thickness", "2.5 mm thick at a spacing of 2.5 mm", finned(size("Thickness", 0.0025), size("Spacing", 0.0025))).metric(),
		on("fin-thickness", silent, finned(size("Thickness", 0.0024), size("Spacing", 0.0025))),

		on("fin-diameter", "Diameter, 14 mm", finned(size("Diameter", 0.014))).metric(),
		on("fin-diameter", silent, finned(size("Diameter", 0.0144))),
	}
}
