package rules

import (
	"testing"

	"github.com/heatcheck/heatcheck/model"
)

func TestProperties(t *testing.T) { runExamples(t, propertyExamples()) }

func coil(set string, properties ...model.Property) *model.Object {
	return object("IfcCoilType/WATERCOOLINGCOIL", pset(set, properties...))
}

func propertyExamples() []example {
	note := text("Note", "IfcText", "a")
	reference := func(class string) *model.Object {
		return object("IfcCoil", history(pset("Pset_CoilPHistory", model.Property{Name: "FaceVelocity", Kind: model.Reference, Type: class})))
	}
	swapped := curve([]float64{1}, []float64{2})
	swapped.Defining, swapped.Values = swapped.Values, swapped.Defining
	kindless := airFlow(1, 2)
	kindless.Kind = model.Single
	return []example{
		on("property-unknown", "this is the IFC4 spelling; IFC4X3 calls it CoilPlacement", coil(coilCommon, enumerated("PlacementType", "UNIT"))),
		on("property-unknown", "this is the IFC4X3 spelling; IFC4 calls it AirflowRateRange", coil(coilCommon, airFlow(1, 2))).in(ifc4),
		on("property-unknown", "IFC4 has it in this set, but IFC2X3 does not", coil(coilCommon, text("Reference", "IfcIdentifier", "A"))).in(ifc2X3),
		on("property-unknown", "did you mean NominalUA?", coil(coilCommon, single("Nominal UA", "Power", 1))),
		on("property-unknown", "NominalSensibleCapacity or NominalLatentCapacity? If not", coil(coilCommon, single("Capacity", "Power", 1))),
		on("property-unknown", silent, coil(coilCommon, airFlow(1, 2))),
		on("property-unknown", silent, coil("Acme", note)),

		on("property-duplicate", `"Note" 3 times`, coil("Acme", note, text("Other", "IfcText", "b"), note, note)),
		on("property-duplicate", "Acme/Group/Note", coil("Acme", model.Property{Name: "Group", Kind: model.Complex, Properties: []model.Property{note, note}})),
		on("property-duplicate", silent, object("IfcCoil", pset("Acme", note, text("note", "IfcText", "b")), pset("Acme", note))),

		on("property-kind", "a single value, but Pset_CoilTypeCommon defines a range", coil(coilCommon, single("AirFlowRateRange", "VolumetricFlowRate", 1))),
		on("property-kind", silent, coil(coilCommon, kindless)),
		on("property-kind", silent, reference("IfcRegularTimeSeries")).in(ifc2X3),

		on("property-type", "IfcPowerMeasure, a number in kW", coil(coilCommon, text("NominalSensibleCapacity", "IFCTEXT", "15 kW"))).metric(),
		on("property-type", "is given as IfcPowerMeasure", coil(coilCommon, bounded("AirFlowRateRange", "Power", 1, 2))),
		on("property-type", "IfcPressureMeasure and IfcVolumetricFlowRateMeasure, but", coil(coilHydronic, swapped)),
		on("property-type", "refers to an IfcMaterial", reference("IfcMaterial")),
		on("property-type", silent, reference("IfcIrregularTimeSeries")),
		on("property-type", silent, coil(coilCommon, model.Property{Name: "NominalUA"}, model.Property{Name: "NominalLatentCapacity", Value: model.Number(1)})),
		on("property-type", silent, coil(coilCommon, text("AirFlowRateRange", "IfcText", "wrong kind"))),
		on("property-type", silent, object("IfcCooledBeamType", pset(beamCommon, single("CoilLength", "PositiveLength", 2)))).in(ifc2X3),

		on("property-enum", "did you mean WATER?", coil(coilHydronic, enumerated("CoilCoolant", "Water"))),
		on("property-enum", silent, coil(coilCommon, enumerated("Status", "Anything"))).in(ifc4),
		on("property-enum", silent, object("IfcCooledBeamType", pset(beamCommon, enumerated("IntegratedLightingType", "UNSET")))).in(ifc2X3),
	}
}
