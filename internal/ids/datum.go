package ids

import (
	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/internal/units"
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

// recorded returns the value for a finding, the same from any units.
func (d datum) recorded() model.Scalar {
	if d.value.Kind != model.KindNumber || d.whole() {
		return d.value
	}
	return model.Number(units.Recorded(d.value.Number))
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

// wording returns how to word the IDS values that this one is compared with.
func (d datum) wording(on subject) wording {
	return func(l literal) string {
		switch {
		case d.whole() && l.isNumber && !l.isInteger && !l.isBound:
			return l.text + " (which IDS takes for no integer)"
		case l.isNumber && (d.base.Numeric() || d.value.Kind == model.KindNumber):
			return d.measure(on, l.number)
		case d.base == schema.Enumeration, l.isTruth && (d.base == schema.Boolean || d.base == schema.Logical):
			return l.text
		default:
			return quotedText(l)
		}
	}
}
