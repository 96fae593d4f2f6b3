package rules

import (
	"testing"

	"github.com/heatcheck/heatcheck/model"
)

func TestTyping(t *testing.T) { runExamples(t, typingExamples()) }

func typingExamples() []example {
	passive := object("IfcCooledBeamType/PASSIVE")
	types := func(ids ...string) func(*model.Object) { return func(o *model.Object) { o.Types = ids } }
	classified := func(c model.Classification) func(*model.Object) {
		return func(o *model.Object) { o.Classifications = []model.Classification{c} }
	}
	short := model.Fault{Kind: model.FaultAttributeCount}
	return []example{
		on("correct-predefined-type", "ObjectType, which must then name the kind, is unset", object("IfcCoil/USERDEFINED")),
		on("correct-predefined-type", "ElementType, which must then name the kind, is blank", object("IfcCoilType/USERDEFINED", attribute("ElementType", " "))).in(ifc2X3),
		on("correct-predefined-type", "ObjectType", object("IfcDistributionPort/USERDEFINED")),
		on("correct-predefined-type", silent, object("IfcSensorType/USERDEFINED")).in(ifc2X3),
		on("correct-predefined-type", "ProcessType", object("IfcTaskType/USERDEFINED")),
		on("correct-predefined-type", silent, object("IfcCoil/USERDEFINED", attribute("ObjectType", "Run-around"))),

		on("correct-type-assigned", "must be typed by an IfcCoilType", object("IFCCOIL")).typedBy(object("ifcpumptype")),
		on("correct-type-assigned", silent, object("IfcTransformer")).typedBy(object("IfcTransformerType")).in(ifc4),
		on("correct-type-assigned", silent, object("IfcCoil")).typedBy(object("AcmeCoilType")),
		on("correct-type-assigned", silent, object("IfcFlowTerminal")).typedBy(passive).in(ifc2X3),

		on("multiple-types", "2 type objects", object("IfcCooledBeam", types("other"))).typedBy(passive),
		on("multiple-types", silent, object("IfcCooledBeam", types(typeID))).typedBy(passive),

		on("predefined-type-invalid", "did you mean PASSIVE?", object("IfcCooledBeam/PASIVE")),
		on("predefined-type-invalid", "is unset, but an IfcCoilType must have one", object("IfcCoilType")),
		on("predefined-type-invalid", "in IFC2X3", object("IfcCoilType/HYDRONICCOIL")).in(ifc2X3),
		on("predefined-type-invalid", silent, object("IfcCoil")),
		on("predefined-type-invalid", silent, object("IfcCoilType", short)),

		on("predefined-type-conflict", "is ACTIVE, but its type says PASSIVE", object("IfcCooledBeam/ACTIVE")).typedBy(passive),
		on("predefined-type-conflict", silent, object("IfcCooledBeam/NOTDEFINED")).typedBy(passive),
		on("predefined-type-conflict", silent, object("IfcCooledBeam/ACTIVE")).typedBy(object("IfcCooledBeamType/NOTDEFINED")),
		on("predefined-type-conflict", silent, object("IfcCoil/DXCOOLINGCOIL")).typedBy(passive),
		on("predefined-type-conflict", silent, object("IfcDoor/DOOR")).typedBy(object("IfcWindowType/WINDOW")).in(ifc4),

		on("predefined-type-repeated", "already gives it", object("IfcCooledBeam/PASSIVE")).typedBy(passive),
		on("predefined-type-repeated", "already gives it", object("IfcCooledBeam/NOTDEFINED")).typedBy(passive),
		on("predefined-type-repeated", silent, object("IfcCooledBeam")).typedBy(passive),

		on("predefined-type-missing", "ACTIVE or PASSIVE", object("IfcCooledBeam/NOTDEFINED")),
		on("predefined-type-missing", "give its type", object("IfcEnergyConversionDevice")).typedBy(object("IfcCoilType/NOTDEFINED")).in(ifc2X3),
		on("predefined-type-missing", silent, object("IfcCooledBeam")).typedBy(passive),
		on("predefined-type-missing", silent, object("IfcCooledBeam")).withLostType(),
		on("predefined-type-missing", silent, object("IfcPump")),

		on("type-missing", "assign an IfcCoilType", object("IfcCoil", pset(coilCommon, text("Reference", "IfcIdentifier", "")))),
		on("type-missing", "no classification", object("IfcCoil", classified(model.Classification{System: "Uniclass", SystemOnly: true}))),
		on("type-missing", silent, object("IfcCoil", classified(model.Classification{Code: "Pr_60"}))),
		on("type-missing", silent, object("IfcCoil", pset(coilCommon, text("Reference", "IfcIdentifier", "A-1")))),
		on("type-missing", silent, object("IfcCoil")).withLostType(),
		on("type-missing", silent, object("IfcCoil", model.Fault{Kind: model.FaultMissingInstance, Path: typePath})),

		on("type-name-missing", "no Name", object("IfcPumpType", named(""))),
		on("type-name-missing", silent, object("IfcPumpType", named(""), attribute("Name", ""))),
		on("type-name-missing", silent, object("IfcPump", named(""))),
	}
}
