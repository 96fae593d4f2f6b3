package rules

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
)

func valueRules() []Rule {
	return []Rule{{
		ID: "value-domain", Severity: model.SeverityError, value: valueDomain,
		Title: "A value that its own data type forbids",
		What: "In any set, a value breaks the rule of its data type: a positive length or ratio is not above 0, a non-negative length is below 0, a normalised ratio is outside 0 to 1; " +
			"or a length, area, volume, weight, time or count quantity is below 0.",
		Why:       "Strict importers refuse such a value. It is usually 0 standing for \"not known\", or a percentage where a fraction is meant.",
		Failing:   "NominalSurroundingHumidityCooling: IfcNormalisedRatioMeasure 50",
		Corrected: "NominalSurroundingHumidityCooling: IfcNormalisedRatioMeasure 0.5",
		Source:    "The WHERE rules of the defined types and of the quantity classes.",
	}, {
		ID: "unit-mismatch", Severity: model.SeverityError, value: unitMismatch,
		Title:     "A unit that does not measure the value",
		What:      "In any set, a property's or quantity's own unit is of another unit type than its measure. The rule is silent where the data type has no unit type (IfcReal, ratios, counts, text), or the unit is USERDEFINED or monetary.",
		Why:       "The value cannot be converted, so its size is unknown.",
		Failing:   "NominalCoolingCapacity: IfcPowerMeasure 500, in metres",
		Corrected: "NominalCoolingCapacity: IfcPowerMeasure 500, in watts",
		Source:    "The unit type of each measure, and the WHERE rules of the quantity classes.",
	}, {
		ID: "range-inverted", Severity: model.SeverityError, value: rangeInverted,
		Title:     "A range is upside down",
		What:      "In any set, a bounded value's lower bound is above its upper bound, or its set point is outside them.",
		Why:       "No value lies in such a range. IFC writes the upper bound first, which is an easy trap for an export script.",
		Failing:   "AirFlowRateRange: lower 1.2 m³/s, upper 0.4 m³/s",
		Corrected: "AirFlowRateRange: lower 0.4 m³/s, upper 1.2 m³/s",
		Source:    "The definition of IfcPropertyBoundedValue.",
	}, {
		ID: "table-shape", Severity: model.SeverityError, value: tableShape,
		Title:     "A table is no function",
		What:      "In any set, a table's two columns differ in length, or a defining value repeats.",
		Why:       "Each defining value must give exactly one defined value, or the curve cannot be read.",
		Failing:   "WaterPressureDropCurve: flows 0.1, 0.2, 0.3 L/s; pressure drops 2, 7 kPa",
		Corrected: "WaterPressureDropCurve: flows 0.1, 0.2, 0.3 L/s; pressure drops 2, 7, 15 kPa",
		Source:    "IfcPropertyTableValue: its WHERE rule on the columns' sizes, and its list of unique defining values.",
	}}
}

func valueDomain(in *inspection, p *heldProperty) {
	eachSlot(p.Property, func(s slot) {
		x := s.Value.Value.Number
		if s.Value.Value.Kind != model.KindNumber {
			return
		}
		// IfcQuantityNumber alone has no rule against a negative value.
		if x < 0 && isQuantity(p.Kind) && p.Kind != model.QuantityNumber {
			in.report(p.path(), fmt.Sprintf("%s is %s, but a quantity cannot be below 0.", brief(p.Name), in.show(s)),
				"correct the sign, or leave the quantity out", model.Values{string(s.role): rounded(x)})
			return
		}
		t := in.schema.DataType(s.Type)
		if t == nil || t.Domain.Holds(x) || !hasCheckedDomain(t) {
			return
		}
		help := "correct the value, or export it with a data type that allows it"
		switch {
		case x == 0:
			help = "leave the value unset where it is not known or does not apply"
		case t.Domain.Max == 1 && x > 1 && x <= 100:
			help = fmt.Sprintf("a percentage? %s %% is written %s", figure(x, 6), figure(x/100, 6))
		}
		in.report(p.path(), fmt.Sprintf("%s is %s, but an %s must be %s.", s.role.of(p.Name), in.show(s), t.Name, describeDomain(t.Domain)),
			help, model.Values{string(s.role): rounded(x)})
	})
}

// hasCheckedDomain picks the data types that value-domain promises to judge.
func hasCheckedDomain(t *schema.DataType) bool {
	switch t.Name {
	case "IfcPositiveLengthMeasure", "IfcNonNegativeLengthMeasure", "IfcPositiveRatioMeasure", "IfcNormalisedRatioMeasure":
		return true
	default:
		return false
	}
}

func describeDomain(d *schema.Domain) string {
	low, high := figure(d.Min, 6), figure(d.Max, 6)
	switch unbounded := math.IsInf(d.Max, 1); {
	case unbounded && d.MinExcluded:
		return "above " + low
	case unbounded:
		return low + " or more"
	default:
		return "from " + low + " to " + high
	}
}

func unitMismatch(in *inspection, p *heldProperty) {
	if p.Unit == nil && p.DefiningUnit == nil {
		return
	}
	eachSlot(p.Property, func(s slot) {
		t := in.schema.DataType(s.Type)
		if s.unit == nil || t == nil || t.UnitType == "" {
			return
		}
		unitType := strings.ToUpper(s.unit.Type)
		if unitType == t.UnitType || unitType == "" || unitType == "USERDEFINED" || unitType == "MONETARYUNIT" {
			return
		}
		in.report(p.path(), fmt.Sprintf("%s is an %s, but its unit (%s) is a %s.", brief(p.Name), t.Name, brief(cmp.Or(s.unit.Symbol, "unnamed")), brief(unitType)),
			fmt.Sprintf("give it a %s, or no unit of its own so that the project's applies", t.UnitType), model.Values{"unitType": model.Text(brief(unitType))})
	})
}

func rangeInverted(in *inspection, p *heldProperty) {
	show := func(v *model.Value) string { return in.show(slot{Value: *v, unit: p.Unit}) }
	switch {
	case in.exceeds(p.Lower, p.Upper):
		in.report(p.path(), fmt.Sprintf("The lower bound of %s, %s, is above its upper bound, %s.", brief(p.Name), show(p.Lower), show(p.Upper)),
			"swap them: IFC writes the upper bound first", model.Values{string(roleLower): carried(p.Lower.Value), string(roleUpper): carried(p.Upper.Value)})
	case in.exceeds(p.Lower, p.SetPoint):
		in.report(p.path(), fmt.Sprintf("The set point of %s, %s, is below its lower bound, %s.", brief(p.Name), show(p.SetPoint), show(p.Lower)),
			"correct the set point, or widen the range", model.Values{string(roleLower): carried(p.Lower.Value), string(roleSetPoint): carried(p.SetPoint.Value)})
	case in.exceeds(p.SetPoint, p.Upper):
		in.report(p.path(), fmt.Sprintf("The set point of %s, %s, is above its upper bound, %s.", brief(p.Name), show(p.SetPoint), show(p.Upper)),
			"correct the set point, or widen the range", model.Values{string(roleUpper): carried(p.Upper.Value), string(roleSetPoint): carried(p.SetPoint.Value)})
	}
}

// exceeds reports whether a is above b, where both are numbers of one measure.
// Of two measures one may have been converted and the other not.
func (c *Checker) exceeds(a, b *model.Value) bool {
	if a == nil || b == nil || a.Value.Kind != model.KindNumber || b.Value.Kind != model.KindNumber || !above(a.Value.Number, b.Value.Number) {
		return false
	}
	first, second := c.schema.DataType(a.Type), c.schema.DataType(b.Type)
	return first == nil || second == nil || first.UnitType == second.UnitType
}

func tableShape(in *inspection, p *heldProperty) {
	if kind, _ := p.kind(); kind != model.Table {
		return
	}
	if len(p.Defining) != len(p.Values) {
		in.report(p.path(), fmt.Sprintf("The columns of %s differ in length: %d defining values against %d defined.", brief(p.Name), len(p.Defining), len(p.Values)),
			"give one defined value for each defining value",
			model.Values{"definingValues": model.Number(float64(len(p.Defining))), "definedValues": model.Number(float64(len(p.Values)))})
		return
	}
	seen := make(map[model.Scalar]bool, len(p.Defining))
	for _, v := range p.Defining {
		if seen[v.Value] && v.Value.Kind != model.KindUnset && v.Value.Kind != model.KindOpaque {
			in.report(p.path(), fmt.Sprintf("%s has the defining value %s more than once.", brief(p.Name), in.show(slot{Value: v, unit: p.DefiningUnit})),
				"keep one row for each defining value", model.Values{string(roleDefining): carried(v.Value)})
			return
		}
		seen[v.Value] = true
	}
}
