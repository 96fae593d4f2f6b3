package rules

import (
	"testing"

	"github.com/heatcheck/heatcheck/model"
)

func TestIdentity(t *testing.T) { runExamples(t, identityExamples()) }

func identityExamples() []example {
	identified := func(globalID, localKey string) *model.Object {
		return object("IfcPump", func(o *model.Object) { o.GlobalID, o.LocalKey = globalID, localKey })
	}
	twins := func(says string, first, second *model.Object) example {
		return example{rule: "guid-duplicate", says: says, subject: Subject{Object: first, Group: model.Group{first, second}}}
	}
	proxy := func(name string) *model.Object { return object("IfcBuildingElementProxy", named(name)) }
	exchanger := object("IfcHeatExchangerType/PLATE")
	return []example{
		on("guid-invalid", "21 characters", identified(goodID[1:], "")),
		on("guid-invalid", "holds '-'", identified(goodID[:21]+"-", "")),
		on("guid-invalid", "does not start with", identified("4"+goodID[1:], "")),
		on("guid-invalid", "no GlobalId", identified("", "pump-1")),
		on("guid-invalid", silent, identified("3_$"+goodID[3:], "port-1")),

		twins("2 objects", identified(goodID, ""), identified(goodID, "")),
		twins(silent, identified("", ""), identified("", "")),
		twins(silent, identified(goodID, "key"), identified(typeID, "key")),
		twins(silent, identified(goodID, ""), object("IfcWall", func(o *model.Object) { o.OutOfScope = true })),

		on("malformed-record", "Its record has 8 attributes.", object("IfcCoil", model.Fault{Kind: model.FaultAttributeCount, Detail: "has 8 attributes"})),
		on("malformed-record", `"Site/Note" holds a value that cannot be read. "Site/Note" refers to`, object("IfcCoil",
			model.Fault{Kind: model.FaultUnreadableValue, Path: "Site/Note"}, model.Fault{Kind: model.FaultMissingInstance, Path: "Site/Note"})),
		on("malformed-record", typeID+`" is not in the model`, object("IfcCoil")).withLostType(),
		on("malformed-record", silent, object("IfcCoil")).typedBy(object("IfcCoilType")),

		on("suspect-class", "export it as IfcHeatExchanger", object("IfcEnergyConversionDevice")).typedBy(exchanger),
		on("suspect-class", "export it as IfcEnergyConversionDevice", object("IfcFlowFitting")).typedBy(exchanger).in(ifc2X3),
		on("suspect-class", `Its name says "wärmetauscher"`, proxy("PLATTENWÄRMETAUSCHER")),
		on("suspect-class", `Its type name says "chilled beam"`, proxy("CB-1")).typedBy(object("IfcBuildingElementProxyType", named("Chilled Beam"))),
		on("suspect-class", silent, object("IfcEnergyConversionDevice")).typedBy(exchanger).in(ifc2X3),
		on("suspect-class", silent, object("IfcPipeFitting")).typedBy(exchanger),
		on("suspect-class", silent, object("AcmeExchanger")).typedBy(exchanger).in(ifc2X3),
		on("suspect-class", silent, proxy("Valve for cooling coil")),
	}
}
