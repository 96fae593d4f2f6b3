package ids

import (
	"cmp"
	"math"
	"strconv"
	"strings"

	"github.com/heatcheck/heatcheck/internal/units"
	"github.com/heatcheck/heatcheck/model"
)

// inDecibels reports whether IDS states the type in decibels, not in SI units.
// A level is not scaled by a unit, so the number in the file is what counts.
func (d datum) inDecibels() bool {
	return d.dataType != nil && strings.HasPrefix(d.dataType.Name, "IfcSound")
}

// fileUnit returns the unit that the file states the value in, or nil.
func (d datum) fileUnit(on subject) *model.Unit {
	if d.unit != nil || d.dataType == nil || d.dataType.UnitType == "" {
		return d.unit
	}
	for i := range on.units {
		if on.units[i].Type == d.dataType.UnitType {
			return &on.units[i]
		}
	}
	return nil
}

// number returns the value in the unit that IDS states its type in.
func (d datum) number(on subject) float64 {
	if d.inDecibels() {
		if unit := d.fileUnit(on); unit != nil {
			return unit.FromSI(d.value.Number)
		}
	}
	return d.value.Number
}

// measure words a number of this type, given as IDS states it, in the file's unit.
func (d datum) measure(on subject, x float64) string {
	if d.whole() {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	if d.inDecibels() {
		return figure(x) + " dB"
	}
	if unit := d.fileUnit(on); unit != nil && unit.Symbol != "" {
		if x = unit.FromSI(x); unit.Offset != 0 && math.Abs(x) < 1e-9 {
			x = 0
		}
		return figure(x) + " " + shorten(unit.Symbol)
	}
	if d.dataType == nil || d.dataType.UnitType == "" {
		return figure(x)
	}
	return figure(x) + " " + cmp.Or(units.SISymbol(d.dataType.UnitType), "(SI)")
}

// figure shows enough digits to tell apart what the tolerance does.
func figure(x float64) string { return units.Figure(x, 7) }
