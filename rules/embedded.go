package rules

import (
	"fmt"

	"github.com/heatcheck/heatcheck/internal/enrich"
	"github.com/heatcheck/heatcheck/internal/scope"
	"github.com/heatcheck/heatcheck/model"
)

// embeddedRules are for coils that are built into a floor or a ceiling.
func embeddedRules() []Rule {
	const placement = "The definition of CoilPlacement (PlacementType in IFC4) in Pset_CoilTypeCommon."
	return []Rule{{
		ID: "coil-placement", Severity: model.SeverityWarning, physics: coilPlacement,
		Title:     "A DX, gas or steam coil in a floor or ceiling",
		What:      "The placement is FLOOR or CEILING on a DX, gas or steam coil.",
		Why:       "Those placements mean underfloor heating and a cooling ceiling, which run on water or electricity. A coil that only hangs above a ceiling is part of a UNIT.",
		Failing:   "STEAMHEATINGCOIL, CoilPlacement FLOOR",
		Corrected: "STEAMHEATINGCOIL, CoilPlacement UNIT",
		Source:    placement,
	}, {
		ID: "coil-placement-unusual", Severity: model.SeverityInfo, physics: coilPlacementUnusual,
		Title:     "A cooling floor or a heating ceiling",
		What:      "The placement is FLOOR on a WATERCOOLINGCOIL, or CEILING on a WATERHEATINGCOIL or an ELECTRICHEATINGCOIL.",
		Why:       "Such things are built, but the standard defines FLOOR only for those two heaters and CEILING only for water cooling, so other programs may misread it.",
		Failing:   "WATERCOOLINGCOIL, CoilPlacement FLOOR",
		Corrected: "WATERCOOLINGCOIL, CoilPlacement CEILING",
		Source:    placement,
	}, {
		ID: "coil-embedded-airflow", Severity: model.SeverityWarning, physics: coilEmbeddedAirflow,
		Title:     "Air flows through an embedded coil",
		What:      "The placement is FLOOR or CEILING, and the upper air flow is above 0.",
		Why:       "No air is blown across a coil in a slab. Either the placement or the air flow belongs to another coil.",
		Failing:   "CoilPlacement FLOOR, AirFlowRateRange 0.4 to 1.2 m³/s",
		Corrected: "CoilPlacement FLOOR, AirFlowRateRange 0 to 0 m³/s",
		Source:    "The definition of AirFlowRateRange in Pset_CoilTypeCommon.",
	}}
}

// placement returns a coil's placement, or "" unless it states exactly one.
func (in *inspection) placement() (string, enrich.Property) {
	if in.Kind == scope.Coil {
		for _, name := range placementNames {
			if p, ok := in.usable(coilCommon, name); ok && len(p.Values) == 1 {
				return p.Values[0].Value.Text, p
			}
		}
	}
	return "", enrich.Property{}
}

func embedded(placement string) bool { return placement == "FLOOR" || placement == "CEILING" }

func (in *inspection) placementValues(placement string) model.Values {
	return model.Values{"placement": model.Text(placement), "predefinedType": model.Text(in.PredefinedType)}
}

func coilPlacement(in *inspection) {
	if placement, p := in.placement(); embedded(placement) && in.coilIs("DXCOOLINGCOIL", "GASHEATINGCOIL", "STEAMHEATINGCOIL") {
		in.report(coilCommon+"/"+p.Name, fmt.Sprintf("%s is %s, which means a coil built into the surface itself, but this is a %s.", p.Name, placement, in.PredefinedType),
			"use UNIT for a coil in an air handler or a fan coil, or correct the predefined type", in.placementValues(placement))
	}
}

func coilPlacementUnusual(in *inspection) {
	placement, p := in.placement()
	var meaning string
	switch {
	case placement == "FLOOR" && in.coilIs("WATERCOOLINGCOIL"):
		meaning = "underfloor heating"
	case placement == "CEILING" && in.coilIs("WATERHEATINGCOIL", "ELECTRICHEATINGCOIL"):
		meaning = "a cooling ceiling"
	default:
		return
	}
	in.report(coilCommon+"/"+p.Name, fmt.Sprintf("%s is %s, which the standard defines as %s, but the coil's predefined type is %s.", p.Name, placement, meaning, in.PredefinedType),
		"if that is what is built, waive this; otherwise correct the placement or the predefined type", in.placementValues(placement))
}

func coilEmbeddedAirflow(in *inspection) {
	placement, p := in.placement()
	if !embedded(placement) {
		return
	}
	if flow := in.upperAirFlow(); flow.si > 0 {
		values := valuesOf(flow)
		values["placement"] = model.Text(placement)
		in.report(flow.path(), fmt.Sprintf("%s is %s, where no air flows through a coil, but its air flow is up to %s.", p.Name, placement, in.written(flow)),
			fmt.Sprintf("set %s to 0, or %s to UNIT", flow.from.Name, p.Name), values)
	}
}
