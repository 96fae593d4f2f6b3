package rules

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/heatcheck/heatcheck/internal/scope"
	"github.com/heatcheck/heatcheck/model"
)

const (
	pressureCurve = "WaterPressureDropCurve"
	// airHeatCapacity is in J/(m³·K): 1.2 kg/m³ × 1,006 J/(kg·K).
	airHeatCapacity = 1207
)

var (
	heatRatioTolerance = Threshold{Name: "coil-heat-ratio.tolerance", Default: 0.05,
		Reason: "Data sheets round the ratio and both capacities, and may give them at slightly different duties."}
	surfaceTolerance = Threshold{Name: "coil-surface-area.tolerance", Default: 0.05,
		Reason: "Allows for rounding. A smaller total is not judged, since it may count the fins at their efficiency."}
	largestAirChange = Threshold{Name: "coil-air-balance.max", Default: 100, Unit: "K",
		Reason: "Above the rise across a frost coil or a gas heater, and far below what a slip of a thousand in a unit gives."}
)

func coilRules() []Rule {
	return []Rule{{
		ID: "coil-latent-heating", Severity: model.SeverityWarning, physics: coilLatentHeating,
		Title:     "A heating coil with latent capacity",
		What:      "An electric, gas, steam or water heating coil has a latent capacity above 0.",
		Why:       "Latent capacity is moisture condensing out of the air, which takes a surface below the dew point. The data were probably copied from a cooling coil.",
		Failing:   "WATERHEATINGCOIL, NominalLatentCapacity 5 kW",
		Corrected: "WATERHEATINGCOIL, NominalLatentCapacity 0 kW",
		Source:    "Psychrometrics: heating leaves the air's moisture content as it is.",
	}, {
		ID: "coil-hydronic-set", Severity: model.SeverityWarning, physics: coilHydronicSet,
		Title:     "Water-side data on a coil with no water",
		What:      "An electric or gas heating coil has Pset_CoilTypeHydronic.",
		Why:       "The set describes a liquid circuit, which such a coil lacks. Either the set or the predefined type is wrong.",
		Failing:   "ELECTRICHEATINGCOIL with Pset_CoilTypeHydronic",
		Corrected: "WATERHEATINGCOIL with Pset_CoilTypeHydronic",
		Source:    "The properties of Pset_CoilTypeHydronic.",
	}, {
		ID: "coil-heat-ratio", Severity: model.SeverityWarning, physics: coilHeatRatio,
		Title:      "The sensible heat ratio disagrees with the capacities",
		What:       "SensibleHeatRatio is more than 0.05 from sensible / (sensible + latent), where that sum is above 0.",
		Why:        "The three are one fact, so one of them is out of date. Dehumidification is sized from them.",
		Failing:    "Sensible 15 kW, latent 5 kW, SensibleHeatRatio 0.95",
		Corrected:  "Sensible 15 kW, latent 5 kW, SensibleHeatRatio 0.75",
		Source:     "The definition of the sensible heat ratio.",
		Thresholds: []Threshold{heatRatioTolerance},
	}, {
		ID: "coil-surface-area", Severity: model.SeverityWarning, physics: coilSurfaceArea,
		Title:      "More surface than tubes and fins have",
		What:       "HeatExchangeSurfaceArea is more than 5 % above PrimarySurfaceArea + SecondarySurfaceArea.",
		Why:        "The tubes (primary) and the fins (secondary) are all the surface there is.",
		Failing:    "Total 60 m², primary 3 m², secondary 39 m²",
		Corrected:  "Total 42 m², primary 3 m², secondary 39 m²",
		Source:     "The three areas of Pset_CoilTypeHydronic.",
		Thresholds: []Threshold{surfaceTolerance},
	}, {
		ID: "coil-air-balance", Severity: model.SeverityWarning, physics: coilAirBalance,
		Title:      "The air cannot carry the capacity",
		What:       "At its upper air flow, which is above 0, the sensible capacity would change the air's temperature by more than 100 K.",
		Why:        "A real coil warms or cools its air by tens of kelvin. A larger change usually comes from a slip in a unit: watts for kilowatts, or m³/s for L/s.",
		Failing:    "NominalSensibleCapacity 15 kW, upper air flow 1.2 L/s",
		Corrected:  "NominalSensibleCapacity 15 kW, upper air flow 1200 L/s",
		Source:     "Energy balance: capacity = 1,207 J/(m³·K) × air flow × temperature change.",
		Thresholds: []Threshold{largestAirChange},
	}, {
		ID: "coil-pressure-curve", Severity: model.SeverityWarning, physics: coilPressureCurve,
		Title:     "Pressure drop falls as the flow rises",
		What:      "In WaterPressureDropCurve, a higher flow has a lower pressure drop. The rows may be in any order.",
		Why:       "Pumps and control valves are sized from this curve. One that falls is a pump's curve, or has a column reversed.",
		Failing:   "0.1 L/s: 15 kPa; 0.3 L/s: 2 kPa",
		Corrected: "0.1 L/s: 2 kPa; 0.3 L/s: 15 kPa",
		Source:    "Fluid mechanics: friction in a tube rises with the flow, about as its square.",
	}}
}

func (in *inspection) upperAirFlow() measure {
	for _, name := range airFlowNames {
		if p, ok := in.usable(coilCommon, name); ok && p.Upper != nil && p.Upper.Value.Kind == model.KindNumber {
			return measure{si: p.Upper.Value.Number, from: p, dataType: p.Upper.Type}
		}
	}
	return measure{}
}

// coilIs reports whether the object is a coil of one of the predefined types.
func (in *inspection) coilIs(predefinedTypes ...string) bool {
	return in.Kind == scope.Coil && slices.Contains(predefinedTypes, in.PredefinedType)
}

func coilLatentHeating(in *inspection) {
	if !in.coilIs("ELECTRICHEATINGCOIL", "GASHEATINGCOIL", "STEAMHEATINGCOIL", "WATERHEATINGCOIL") {
		return
	}
	if latent := in.number(coilCommon, "NominalLatentCapacity"); latent.si > 0 {
		in.report(latent.path(), fmt.Sprintf("NominalLatentCapacity is %s, but a heating coil takes no moisture out of the air.", in.written(latent)),
			"set it to 0, or correct the predefined type if this coil cools", valuesOf(latent))
	}
}

func coilHydronicSet(in *inspection) {
	holds := func(o *model.Object) bool {
		return o != nil && slices.ContainsFunc(o.Sets, func(s model.Set) bool { return s.Name == coilHydronic })
	}
	if in.coilIs("ELECTRICHEATINGCOIL", "GASHEATINGCOIL") && (holds(in.Object) || holds(in.Type)) {
		in.report(coilHydronic, fmt.Sprintf("It has %s, but its predefined type, %s, has no water side.", coilHydronic, in.PredefinedType),
			"remove the set, or correct the predefined type", model.Values{"predefinedType": model.Text(in.PredefinedType)})
	}
}

func coilHeatRatio(in *inspection) {
	if in.Kind != scope.Coil {
		return
	}
	ratio := in.number(coilHydronic, "SensibleHeatRatio")
	sensible, latent := in.number(coilCommon, "NominalSensibleCapacity"), in.number(coilCommon, "NominalLatentCapacity")
	if !ratio.given() || !sensible.given() || !latent.given() || sensible.si+latent.si <= 0 {
		return
	}
	// Comparing the ratios, not their difference, keeps noise small beside them.
	expected, tolerance := sensible.si/(sensible.si+latent.si), in.limit(&heatRatioTolerance)
	if above(math.Max(ratio.si, expected), math.Min(ratio.si, expected)+tolerance) {
		in.report(ratio.path(), fmt.Sprintf("SensibleHeatRatio is %s, but %s sensible and %s latent give %s.", figure(ratio.si, 6), in.written(sensible), in.written(latent), figure(expected, 2)),
			"take all three from the same selection; the ratio is sensible / (sensible + latent)", valuesOf(ratio, sensible, latent))
	}
}

func coilSurfaceArea(in *inspection) {
	if in.Kind != scope.Coil {
		return
	}
	total := in.number(coilHydronic, "HeatExchangeSurfaceArea")
	primary, secondary := in.number(coilHydronic, "PrimarySurfaceArea"), in.number(coilHydronic, "SecondarySurfaceArea")
	if sum := primary.si + secondary.si; total.given() && primary.given() && secondary.given() && above(total.si, sum*(1+in.limit(&surfaceTolerance))) {
		in.report(total.path(), fmt.Sprintf("HeatExchangeSurfaceArea is %s, but the tubes (%s) and the fins (%s) have only %s.",
			in.written(total), in.written(primary), in.written(secondary), stated(sum, in.unitOf(total))),
			"correct the total, or PrimarySurfaceArea and SecondarySurfaceArea", valuesOf(total, primary, secondary))
	}
}

func coilAirBalance(in *inspection) {
	if in.Kind != scope.Coil {
		return
	}
	capacity, flow := in.number(coilCommon, "NominalSensibleCapacity"), in.upperAirFlow()
	if !capacity.given() || flow.si <= 0 {
		return
	}
	if change, limit := capacity.si/(airHeatCapacity*flow.si), in.limit(&largestAirChange); above(change, limit) {
		scale := in.unit("IfcThermodynamicTemperatureMeasure", nil)
		in.report(capacity.path(), fmt.Sprintf("A sensible capacity of %s would change the temperature of %s of air by %s; more than %s is not credible.",
			in.written(capacity), in.written(flow), difference(change, scale), difference(limit, scale)),
			fmt.Sprintf("check the units of NominalSensibleCapacity and %s: W against kW, or m³/s against L/s?", flow.from.Name), valuesOf(capacity, flow))
	}
}

func coilPressureCurve(in *inspection) {
	curve, ok := in.usable(coilHydronic, pressureCurve)
	if in.Kind != scope.Coil || !ok || len(curve.Defining) != len(curve.Values) {
		return
	}
	type point struct{ flow, drop model.Value }
	var points []point
	for i, flow := range curve.Defining {
		if drop := curve.Values[i]; flow.Value.Kind == model.KindNumber && drop.Value.Kind == model.KindNumber {
			points = append(points, point{flow, drop})
		}
	}
	slices.SortStableFunc(points, func(a, b point) int { return cmp.Compare(a.flow.Value.Number, b.flow.Value.Number) })
	for i := 1; i < len(points); i++ {
		low, high := points[i-1], points[i]
		if !above(low.drop.Value.Number, high.drop.Value.Number) {
			continue
		}
		show := func(p point) string {
			return in.show(slot{Value: p.drop, unit: curve.Unit}) + " at " + in.show(slot{Value: p.flow, unit: curve.DefiningUnit})
		}
		in.report(coilHydronic+"/"+pressureCurve, fmt.Sprintf("The water pressure drop falls from %s to %s, but friction rises with the flow.", show(low), show(high)),
			"check that both columns of WaterPressureDropCurve run the same way", model.Values{
				"flow": carried(low.flow.Value), "pressureDrop": carried(low.drop.Value),
				"nextFlow": carried(high.flow.Value), "nextPressureDrop": carried(high.drop.Value),
			})
		return
	}
}
