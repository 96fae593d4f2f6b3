package rules

import (
	"fmt"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/scope"
	"github.com/heatcheck/heatcheck/model"
)

func placeRules() []Rule {
	return []Rule{{
		ID: "casing-missing", Severity: model.SeverityInfo, ThermalOnly: true, object: casingMissing,
		Title:     "No casing material",
		What:      "Neither the element nor its type has a material; or the material is a constituent set with no constituent whose Name or Category is Casing, in any letter case.",
		Why:       "Checks for corrosion, fire and embodied carbon start from the casing's material.",
		Failing:   "Constituents: Tubes (copper), Fins (aluminium)",
		Corrected: "Constituents: Casing (galvanised steel), Tubes (copper), Fins (aluminium)",
		Source:    "The Material Set concept of the four classes.",
	}, {
		ID: "not-contained", Severity: model.SeverityWarning, object: notContained,
		Title:     "The element is nowhere in the building",
		What:      "An element, other than a feature such as an opening, is in no spatial container, and is neither aggregated nor nested in anything.",
		Why:       "Viewers list elements by storey and space, so this one is missing from the tree, and from every schedule by floor.",
		Failing:   "IfcCoil in no IfcRelContainedInSpatialStructure",
		Corrected: "IfcCoil contained in the storey \"Level 1\"",
		Source:    "The Spatial Containment concept.",
	}, {
		ID: "part-contained", Severity: model.SeverityError, object: partContained,
		Title:     "A part is also in a spatial container",
		What:      "An element is aggregated in another element, and is also contained in a storey, a space or another spatial element.",
		Why:       "A part is where its whole is. Contained as well, it is listed and counted twice.",
		Failing:   "IfcCoil aggregated in \"AHU-1\" and contained in \"Level 1\"",
		Corrected: "IfcCoil aggregated in \"AHU-1\", which is contained in \"Level 1\"",
		Source:    "The Element Composition concept, and buildingSMART's validation rule SPS003.",
	}, {
		ID: "coil-unit-standalone", Severity: model.SeverityInfo, ThermalOnly: true, object: coilUnitStandalone,
		Title:     "A unit's coil is in no unit",
		What:      "A coil whose placement is UNIT is not aggregated or nested in an element.",
		Why:       "The model cannot say which air handler or fan coil it belongs to, so it is ordered and maintained apart from it.",
		Failing:   "IfcCoil with CoilPlacement UNIT, contained in \"Level 1\"",
		Corrected: "IfcCoil with CoilPlacement UNIT, aggregated in \"AHU-1\"",
		Source:    "The definition of CoilPlacement in Pset_CoilTypeCommon.",
	}, {
		ID: "tube-bundle-standalone", Severity: model.SeverityInfo, ThermalOnly: true, object: tubeBundleStandalone,
		Title:     "A tube bundle is in no device",
		What:      "A tube bundle is not aggregated or nested in an IfcEnergyConversionDevice.",
		Why:       "A bundle is the inside of a chiller, a boiler, a coil or a heat exchanger. Alone, it has nothing to pass heat to.",
		Failing:   "IfcTubeBundle contained in \"Level 1\"",
		Corrected: "IfcTubeBundle aggregated in the IfcChiller \"CH-1\"",
		Source:    "The definition of IfcTubeBundle.",
	}}
}

func casingMissing(in *inspection) {
	switch {
	case in.Material == nil && !in.typeUnknown:
		in.report("", "No material is given for its casing.", "assign the casing's material to it or to its type", nil)
	case in.Material != nil && in.Material.Kind == model.MaterialConstituents && !slices.ContainsFunc(in.Material.Parts, isCasing):
		in.report("", "None of its material constituents is the casing.", "give the casing's constituent the Name or Category \"Casing\"", nil)
	}
}

func isCasing(part model.MaterialPart) bool {
	return strings.EqualFold(strings.TrimSpace(part.Name), "Casing") || strings.EqualFold(strings.TrimSpace(part.Category), "Casing")
}

func notContained(in *inspection) {
	if o := in.Object; o.Container == nil && o.Whole == nil && o.Host == nil && in.Class.IsA("IfcElement") && !in.Class.IsA("IfcFeatureElement") {
		in.report("", "It is in no storey or space, and is part of nothing.", "assign it to a level or a room, or make it part of the unit that holds it", nil)
	}
}

func partContained(in *inspection) {
	if o := in.Object; o.Container != nil && o.Whole != nil && in.schema.Class(o.Whole.Class).IsA("IfcElement") {
		in.report("", fmt.Sprintf("It is part of an %s, and is also contained in an %s.", in.spelling(o.Whole.Class), in.spelling(o.Container.Class)),
			"take the part out of the spatial container: it is where its whole is", nil)
	}
}

func (in *inspection) withinElement() bool { return in.Within("IfcElement") }

func coilUnitStandalone(in *inspection) {
	if placement, p := in.placement(); placement == "UNIT" && !in.withinElement() {
		in.report("", fmt.Sprintf("%s is UNIT, but the coil is not part of any unit.", p.Name),
			"aggregate it in its air handler, fan coil or beam (IfcRelAggregates)", nil)
	}
}

func tubeBundleStandalone(in *inspection) {
	if in.Kind == scope.TubeBundle && !in.Within("IfcEnergyConversionDevice") {
		in.report("", "It is not part of a chiller, boiler, heat exchanger or other energy conversion device.",
			"aggregate it in the device that holds it (IfcRelAggregates)", nil)
	}
}
