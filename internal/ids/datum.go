package ids

import (
	"strconv"
	"strings"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
)

// datum is a value of an attribute or a property, with what is known of its type.
type datum struct {
	value    model.Scalar
	base     schema.Base
	dataType *schema.DataType
	// unit is the property's own, if it states one.
	unit *model.Unit
}

// blank reports whether IDS takes this for no value.
func (d datum) blank() bool {
	return d.value.Kind == model.KindUnset ||
		d.value.Kind == model.KindText && (d.value.Text == "" || d.base == schema.Logical && d.value.Text == "UNKNOWN")
}

// whole reports whether IDS takes the type for an integer.
func (d datum) whole() bool {
	return d.base == schema.Integer || d.dataType != nil && d.dataType.Name == "IfcCountMeasure"
}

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

// recorded returns the value for a finding, without the noise of converting units.
func (d datum) recorded() model.Scalar {
	if d.value.Kind != model.KindNumber || d.whole() {
		return d.value
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(d.value.Number, 'g', 9, 64), 64)
	return model.Number(rounded)
}

// words returns the value as its file states it.
func (d datum) words(on subject) string {
	switch d.value.Kind {
	case model.KindUnset:
		return "not set"
	case model.KindOpaque:
		return "a reference or a list"
	case model.KindNumber:
		return d.measure(on, d.number(on))
	case model.KindBool:
		return d.value.String()
	}
	if d.value.Text == "" {
		return "empty"
	}
	if d.base == schema.Enumeration || d.base == schema.Logical {
		return d.value.Text
	}
	return quote(d.value.Text)
}

// measure words a number of this type, given as IDS states it, in the file's unit.
func (d datum) measure(on subject, x float64) string {
	if d.whole() {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	if d.inDecibels() {
		return number(x) + " dB"
	}
	if unit := d.fileUnit(on); unit != nil {
		return strings.TrimSpace(number(unit.FromSI(x)) + " " + unit.Symbol)
	}
	return number(x)
}

// wording returns how to word the IDS values that this one is compared with.
func (d datum) wording(on subject) wording {
	return func(l literal) string {
		switch {
		case d.whole() && l.isNumber:
			return l.text
		case l.isNumber && (d.base.Numeric() || d.value.Kind == model.KindNumber):
			return d.measure(on, l.number)
		case d.base == schema.Enumeration, l.isTruth && (d.base == schema.Boolean || d.base == schema.Logical):
			return l.text
		default:
			return quotedText(l)
		}
	}
}
