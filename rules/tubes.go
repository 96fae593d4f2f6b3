package rules

import (
	"fmt"
	"math"

	"github.com/heatcheck/heatcheck/internal/scope"
	"github.com/heatcheck/heatcheck/model"
)

var (
	leastVolume = Threshold{Name: "tube-volume.min", Default: 0.9,
		Reason: "A bundle holds at least one tube. 10 % allows for rounding, and for a turbulator in the bore."}
	leastFinDiameter = Threshold{Name: "fin-diameter.min", Default: 0.9,
		Reason: "Low fins are rolled out of the tube's wall, and end at about its plain outside diameter."}
)

func tubeRules() []Rule {
	return []Rule{{
		ID: "tube-diameters", Severity: model.SeverityWarning, physics: tubeDiameters,
		Title:     "A tube with no wall",
		What:      "InsideDiameter is not below OutsideDiameter.",
		Why:       "The two are swapped or copied. Velocity and pressure drop are calculated from the inside diameter.",
		Failing:   "InsideDiameter 16 mm, OutsideDiameter 14.6 mm",
		Corrected: "InsideDiameter 14.6 mm, OutsideDiameter 16 mm",
		Source:    "Geometry.",
	}, {
		ID: "tube-volume", Severity: model.SeverityWarning, physics: tubeVolume,
		Title:      "A bundle that holds less than one tube",
		What:       "Volume is below 0.9 of what one tube of that InsideDiameter and Length holds. The rule is silent where tube-diameters is found.",
		Why:        "The system's water content, and so its expansion vessel and its glycol, are added up from these volumes.",
		Failing:    "Volume 0.009 L; one tube of 14.6 mm by 1.2 m holds 0.2 L",
		Corrected:  "Volume 9 L",
		Source:     "Geometry: a tube holds π/4 × diameter² × length.",
		Thresholds: []Threshold{leastVolume},
	}, {
		ID: "fin-thickness", Severity: model.SeverityWarning, physics: finThickness,
		Title:     "Fins with no gap between them",
		What:      "The fins' Thickness is not below their Spacing.",
		Why:       "Such fins would touch, and no air could pass.",
		Failing:   "Thickness 2.5 mm, Spacing 0.15 mm",
		Corrected: "Thickness 0.15 mm, Spacing 2.5 mm",
		Source:    "Geometry, with Spacing as the distance from fin to fin.",
	}, {
		ID: "fin-diameter", Severity: model.SeverityWarning, physics: finDiameter,
		Title:      "Fins smaller than their tube",
		What:       "The fins' Diameter is below 0.9 of the tube's OutsideDiameter.",
		Why:        "A fin stands on the outside of its tube. The value is probably the fin's height.",
		Failing:    "Diameter 12 mm, OutsideDiameter 16 mm",
		Corrected:  "Diameter 40 mm, OutsideDiameter 16 mm",
		Source:     "Geometry.",
		Thresholds: []Threshold{leastFinDiameter},
	}}
}

// tubeNumber is number for a tube bundle, and absent for any other kind.
func (in *inspection) tubeNumber(set, name string) measure {
	if in.Kind != scope.TubeBundle {
		return measure{}
	}
	return in.number(set, name)
}

// notBelow reports whether both are given and a is b or more.
func notBelow(a, b measure) bool { return a.given() && b.given() && !above(b.si, a.si) }

func tubeDiameters(in *inspection) {
	if inside, outside := in.tubeNumber(tubeCommon, "InsideDiameter"), in.tubeNumber(tubeCommon, "OutsideDiameter"); notBelow(inside, outside) {
		in.report(inside.path(), fmt.Sprintf("InsideDiameter, %s, is not below OutsideDiameter, %s, which leaves the tube no wall.", in.written(inside), in.written(outside)),
			"are the two swapped or copied? The inside diameter is the outside one less twice the wall", valuesOf(inside, outside))
	}
}

func tubeVolume(in *inspection) {
	volume, inside, length := in.tubeNumber(tubeCommon, "Volume"), in.tubeNumber(tubeCommon, "InsideDiameter"), in.tubeNumber(tubeCommon, "Length")
	if !volume.given() || !inside.given() || !length.given() || notBelow(inside, in.number(tubeCommon, "OutsideDiameter")) {
		return
	}
	if oneTube := math.Pi / 4 * inside.si * inside.si * length.si; above(in.limit(&leastVolume)*oneTube, volume.si) {
		in.report(volume.path(), fmt.Sprintf("Volume is %s, but one tube of %s inside and %s long already holds %s.",
			in.written(volume), in.written(inside), in.written(length), computed(oneTube, in.unitOf(volume))),
			"give the fluid volume of all the tubes, and check its unit and that of Length", valuesOf(volume, inside, length))
	}
}

func finThickness(in *inspection) {
	if thickness, spacing := in.tubeNumber(tubeFinned, "Thickness"), in.tubeNumber(tubeFinned, "Spacing"); notBelow(thickness, spacing) {
		in.report(thickness.path(), fmt.Sprintf("The fins are %s thick at a spacing of %s, which leaves no gap for the air.", in.written(thickness), in.written(spacing)),
			"are Thickness and Spacing swapped?", valuesOf(thickness, spacing))
	}
}

func finDiameter(in *inspection) {
	fin, tube := in.tubeNumber(tubeFinned, "Diameter"), in.tubeNumber(tubeCommon, "OutsideDiameter")
	if fin.given() && tube.given() && above(in.limit(&leastFinDiameter)*tube.si, fin.si) {
		in.report(fin.path(), fmt.Sprintf("The fins' Diameter, %s, is less than the OutsideDiameter of the tube that they stand on, %s.", in.written(fin), in.written(tube)),
			"give the diameter across the fins' tips, not their height", valuesOf(fin, tube))
	}
}
