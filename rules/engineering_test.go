package rules

import (
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heatcheck/heatcheck/model"
)

func TestOneCauseHasOneFinding(t *testing.T) {
	const drips = "beam-condensation"
	occurrence := func(properties ...model.Property) *model.Object {
		return object("IfcCooledBeam", pset(beamCommon, properties...))
	}
	wet := beam("PASSIVE", running(cooling, 15, 18, 25, humidity(0.7))...)
	dry := beam("PASSIVE", running(cooling, 15, 18, 25, humidity(0.4))...)
	faulted := beam("PASSIVE", running(cooling, 15, 18, 25, single("NominalSurroundingHumidityCooling", "Ratio", 0.7))...)
	coolingOnly := beam("PASSIVE", single(heating.capacity, "Power", 0), celsius(heating.supply, -zeroCelsius))
	backwards := beam("PASSIVE", running(cooling, 27, 26, 25)...)
	runExamples(t, []example{
		on(drips, silent, object("IfcCooledBeam")).typedBy(wet),
		on(drips, silent, occurrence(humidity(0.7+1e-13))).typedBy(wet),
		on(drips, "80 % humidity", occurrence(humidity(0.8))).typedBy(wet),
		on(drips, "70 % humidity", occurrence(humidity(0.7))).typedBy(dry),
		on(drips, "70 % humidity", object("IfcFlowTerminal", pset(beamCommon, single("NominalSurroundingHumidityCooling", "PositiveRatio", 0.7)))).typedBy(dry).in(ifc2X3),
		on(drips, silent, occurrence(celsius(cooling.supply, 14), model.Property{Name: humidity(0).Name})).typedBy(wet),
		on(drips, silent, occurrence(celsius(cooling.supply, 14))).typedBy(faulted),
		on(drips, silent, occurrence(celsius(cooling.supply, 14), humidity(70))).typedBy(wet),
		on(drips, silent, occurrence(humidity(0.7), humidity(0.7))).typedBy(dry),
		on(drips, silent, object("IfcCooledBeam", pset(beamCommon, humidity(0.4)), pset(beamCommon, humidity(0.7)))).typedBy(dry),
		on(drips, "70 % humidity", object("IfcCooledBeam", pset(beamCommon, humidity(0.7)), pset(beamCommon, humidity(70)))).typedBy(dry),
		on("negative-value", silent, object("IfcCoil", qto(coilCommon, quantity("NominalUA", model.QuantityNumber, -1)))),
		on("net-exceeds-gross", silent, object("IfcTubeBundle", pset("Qto_TubeBundleBaseQuantities", single("GrossWeight", "Mass", 1), single("NetWeight", "Force", 9)))),
		on("property-type", silent, object("IfcCooledBeam")).typedBy(faulted),
		on("temperature-implausible", "is 0 K", occurrence(single(heating.capacity, "Power", 500))).typedBy(coolingOnly),
		on("beam-temperature-order", silent, occurrence(celsius(cooling.room, 30))).typedBy(backwards),
	})
}

func TestValuesAreRoundedAndInSI(t *testing.T) {
	e := on("beam-condensation", "", beam("PASSIVE", running(cooling, 15+1e-11, 18, 25, humidity(2.0/3))...)).metric()
	want := model.Values{cooling.supply: model.Number(288.15), cooling.room: model.Number(298.15), humidity(0).Name: model.Number(0.666666667)}
	if diff := cmp.Diff(want, e.findings(t, nil)[0].Values); diff != "" {
		t.Error(diff)
	}
	if a, b := rounded(1.000000005-1e-15), rounded(1.000000005+1e-15); a != b {
		t.Errorf("noise decides a tie: %v and %v", a, b)
	}
}
