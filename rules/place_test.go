package rules

import (
	"testing"

	"github.com/heatcheck/heatcheck/model"
)

func TestPlace(t *testing.T) { runExamples(t, placeExamples()) }

func placeExamples() []example {
	loose := func(o *model.Object) { o.Container = nil }
	nested := func(o *model.Object) { o.Host = &model.Ref{Class: "IfcChiller"} }
	constituent := func(part model.MaterialPart) model.Material {
		return model.Material{Kind: model.MaterialConstituents, Parts: []model.MaterialPart{part}}
	}
	forUnit := object("IfcCoilType/DXCOOLINGCOIL", pset(coilCommon, enumerated("PlacementType", "UNIT")))
	return []example{
		on("casing-missing", "No material", object("IfcCoil")),
		on("casing-missing", "No material", object("IfcCoil")).typedBy(object("IfcPumpType", model.Material{Name: "Steel"})),
		on("casing-missing", "constituents", object("IfcCoil", constituent(model.MaterialPart{Name: "Fins"}))),
		on("casing-missing", silent, object("IfcCoil", constituent(model.MaterialPart{Category: "CASING"}))),
		on("casing-missing", silent, object("IfcCoil")).typedBy(object("IfcCoilType", model.Material{Name: "Steel"})),
		on("casing-missing", silent, object("IfcCoil")).withLostType(),

		on("not-contained", "in no storey", object("IfcWall", loose)),
		on("not-contained", silent, object("IfcCoil", loose, nested)),
		on("not-contained", silent, object("IfcOpeningElement", loose)),
		on("not-contained", silent, object("AcmeThing", loose)),

		on("part-contained", "part of an IfcChiller", object("IfcTubeBundle", partOf("IFCCHILLER"))),
		on("part-contained", silent, object("IfcTubeBundle", nested)),
		on("part-contained", silent, object("IfcTubeBundle", partOf("IfcSpace"))),

		on("coil-unit-standalone", "PlacementType is UNIT", object("IfcCoil")).typedBy(forUnit).in(ifc4),
		on("coil-unit-standalone", silent, object("IfcCoil", nested)).typedBy(forUnit).in(ifc4),

		on("tube-bundle-standalone", "not part of a chiller", object("IfcTubeBundle", partOf("IfcElementAssembly"))),
		on("tube-bundle-standalone", silent, object("IfcTubeBundle", nested)),
	}
}
