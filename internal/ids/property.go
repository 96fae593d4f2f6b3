package ids

import (
	"strings"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
)

// propertyFacet asks for a property or a quantity. Where the names fit several,
// each set must have one, and all must pass. A property with several values
// passes if any of them does, and one with no value counts as absent.
type propertyFacet struct {
	set, name, value *constraint
	// dataType is nil where any will do. It may be of another schema than the object.
	dataType *schema.DataType
}

// verdict is how a property stands to a facet, from worst to best.
type verdict uint8

const (
	noValue verdict = iota
	wrongType
	wrongValue
	accepted
)

func (f *propertyFacet) judge(on subject, p *model.Property) verdict {
	best := noValue
	for item := range items(p) {
		d := on.datum(item)
		switch {
		case d.blank():
		case !f.hasType(item):
			best = max(best, wrongType)
		case f.value.accepts(on, d):
			return accepted
		default:
			best = wrongValue
		}
	}
	return best
}

func (f *propertyFacet) hasType(i item) bool {
	return f.dataType == nil || strings.EqualFold(i.Type, f.dataType.Name)
}

func (f *propertyFacet) holds(on subject) bool {
	for set := range on.setNames(f.set) {
		for p := range on.properties(set, f.name) {
			if f.judge(on, p) == accepted {
				return true
			}
		}
	}
	return false
}

func (f *propertyFacet) meets(on subject, optional bool) bool {
	met := optional
	for set := range on.setNames(f.set) {
		met = optional
		for p := range on.properties(set, f.name) {
			v := f.judge(on, p)
			if v == wrongType || v == wrongValue {
				return false
			}
			met = met || v == accepted
		}
		if !met {
			return false
		}
	}
	return met
}

func (f *propertyFacet) reaches(_ *schema.Schema, class *schema.Class) match {
	return isDescribed(class)
}

func (f *propertyFacet) path() string { return f.set.label(asWritten) + "/" + f.name.label(asWritten) }

func (f *propertyFacet) key() string {
	key := "property " + f.set.key() + f.name.key() + f.value.key()
	if f.dataType != nil {
		key += f.dataType.Name
	}
	return key
}
