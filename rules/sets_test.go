package rules

import (
	"testing"

	"github.com/heatcheck/heatcheck/model"
)

func TestSets(t *testing.T) { runExamples(t, setExamples()) }

func history(sets ...model.Set) func(*model.Object) {
	return func(o *model.Object) { o.Histories = []model.History{{Name: "Trial", Sets: sets}} }
}

func setExamples() []example {
	const applicable = "pset-not-applicable"
	plates, maker, performance := pset(plateSet), pset("Pset_ManufacturerTypeInformation"), pset("Pset_CoilPHistory")
	return []example{
		on("pset-unknown", "did you mean Pset_CooledBeamTypeCommon?", object("IfcCooledBeam", pset("Pset_CooledBeamCommon"))),
		on("pset-unknown", "this set came with IFC4:", object("IfcPumpType", pset("Pset_ServiceLife"))).in(ifc2X3),
		on("pset-unknown", "this is an IFC2X3 set; give it", object("IfcPump", pset("Pset_FlowMovingDevicePump"))).in(ifc4),
		on("pset-unknown", "Trial/Pset_Readings", object("IfcCoil", history(pset("Pset_Readings")))),
		on("pset-unknown", silent, object("IfcCoil", pset("Pset_Warranty"), pset("Acme_Coil"), pset("PSet_Revit"))),
		on("pset-unknown", silent, object("IfcPerformanceHistory", pset("Pset_Readings"))),

		on("pset-prefix", "did you mean Pset_CoilTypeCommon?", object("IfcCoil", pset("PSET_CoilTypeCommon"))),
		on("pset-prefix", silent, object("IfcCoil", pset("Pset_Anything"), pset("ePset_Coil"), pset("pse"))),

		on(applicable, "use Pset_CooledBeamTypeCommon", object("IfcCooledBeam", pset(coilCommon))),
		on(applicable, "export it as IfcTank", object("IfcFlowStorageDevice", pset("Pset_TankTypeCommon"))),
		on(applicable, "PLATE, but this one is SHELLANDTUBE", object("IfcHeatExchanger", plates)).typedBy(object("IfcHeatExchangerType/SHELLANDTUBE")),
		on(applicable, "this one is Spiral", object("IfcHeatExchangerType/USERDEFINED", attribute("ElementType", "Spiral"), plates)).in(ifc2X3),
		on(applicable, "occurrences only", object("IfcCoilType", pset("Pset_CoilOccurrence"))).in(ifc4),
		on(applicable, "on the element itself", object("IfcCoil", performance)),
		on(applicable, "is no performance set", object("IfcCoil", history(pset(coilCommon)))),
		on(applicable, "is for IfcCoil", object("IfcCooledBeam", history(performance))),
		on(applicable, "ACTIVE", object("IfcFlowTerminal", history(pset("Pset_CooledBeamPHistoryActive")))).typedBy(object("IfcCooledBeamType/PASSIVE")).in(ifc2X3),
		on(applicable, "with no type", object("IfcEnergyConversionDevice", pset(coilCommon))).in(ifc2X3),
		on(applicable, silent, object("IfcEnergyConversionDevice", pset(coilCommon))).typedBy(object("IfcCoilType")).in(ifc2X3),
		on(applicable, silent, object("IfcEnergyConversionDevice", pset(coilCommon))).withLostType().in(ifc2X3),
		on(applicable, silent, object("IfcFlowTerminal", history(performance))).in(ifc2X3),
		on(applicable, silent, object("IfcHeatExchanger/USERDEFINED", attribute("ObjectType", "plate"), plates)),
		on(applicable, silent, object("IfcHeatExchanger/NOTDEFINED", plates)),
		on(applicable, silent, object("IfcCoil", history(performance))),
		on(applicable, silent, object("IfcCoilType", pset(coilCommon), maker)).in(ifc4),
		on(applicable, silent, object("IfcDoorStyle", pset("Pset_DoorCommon"), maker)).in(ifc4),
		on(applicable, silent, object("AcmeCoil", pset(coilCommon))),

		on("pset-duplicate", `named "Site"`, object("IfcCoil", pset("Site"), pset("Other"), pset("Site"))),
		on("pset-duplicate", silent, object("IfcFlowTerminal", pset("Site"), pset("Site"))).in(ifc2X3),
		on("pset-duplicate", silent, object("IfcCoil", qto("Site"), pset("Site"), history(pset("Site")))),
	}
}
