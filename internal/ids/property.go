package ids

import (
	"slices"
	"strconv"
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
		case f.dataType != nil && !strings.EqualFold(item.Type, f.dataType.Name):
			best = max(best, wrongType)
		case f.value.accepts(on, d):
			return accepted
		default:
			best = wrongValue
		}
	}
	return best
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

func (f *propertyFacet) explain(on subject, c cardinality, values model.Values) string {
	_, oneSet := f.set.only()
	_, oneName := f.name.only()
	like := datum{base: schema.Text}
	if f.dataType != nil {
		like = datum{base: f.dataType.Base, dataType: f.dataType}
	}
	var faults []string
	var showType bool
	for _, set := range slices.Sorted(on.setNames(f.set)) {
		theSet, prefix := "the set", ""
		if !oneSet {
			theSet, prefix = set, set+"/"
		}
		properties := slices.SortedFunc(on.properties(set, f.name), func(a, b *model.Property) int { return strings.Compare(a.Name, b.Name) })
		lacking := c == required && !slices.ContainsFunc(properties, func(p *model.Property) bool { return f.judge(on, p) != noValue })
		if lacking && len(properties) == 0 {
			faults = append(faults, theSet+" has no such property")
			values[prefix+f.name.label(asWritten)] = model.Scalar{}
		}
		for _, p := range properties {
			v := f.judge(on, p)
			if offends := lacking || v != noValue && (v == accepted) == (c == prohibited); !offends {
				continue
			}
			it := "it"
			if !oneSet || !oneName {
				it = prefix + p.Name
			}
			faults = append(faults, it+" "+f.state(on, p, v)+fromType(v != noValue && on.effective(set, p.Name).Inherited))
			record(on, p, prefix+p.Name, v, values)
			showType = showType || v == wrongType
			for item := range items(p) {
				if v > wrongType && (f.dataType == nil || strings.EqualFold(item.Type, f.dataType.Name)) {
					like = on.datum(item)
				}
			}
		}
	}
	if len(faults) == 0 {
		faults = []string{"there is no such set"}
		values[f.name.label(asWritten)] = model.Scalar{}
	}
	demand := f.value.demand(like.wording(on))
	if f.dataType != nil && (showType || c == prohibited) {
		demand += " as an " + f.dataType.Name
	}
	return capital(f.subject()) + " " + c.must() + " " + demand + ", but " + list(faults, "and") + "." + f.value.hint()
}

// state words what a property holds: is 3 kW.
func (f *propertyFacet) state(on subject, p *model.Property, v verdict) string {
	if p.Kind == model.Reference || p.Kind == model.Complex {
		return "is a " + string(p.Kind) + " property, which IDS cannot check"
	}
	if v == noValue {
		return "has no value"
	}
	var words, types []string
	for item := range items(p) {
		d := on.datum(item)
		if d.blank() {
			continue
		}
		if p.Kind == model.Bounded {
			words = append(words, d.words(on)+" ("+item.role+")")
		} else {
			words = append(words, d.words(on))
		}
		if item.Type != "" && !slices.Contains(types, item.Type) {
			types = append(types, item.Type)
		}
	}
	state := "is " + list(words, "and")
	if len(words) > 1 {
		state = "holds " + list(words, "and")
	}
	if v == wrongType && len(types) == 0 {
		return state + " with no data type"
	}
	if v == wrongType {
		return state + " as an " + list(types, "and")
	}
	return state
}

// record adds a property's values under its name, with its data type where
// that is at fault.
func record(on subject, p *model.Property, name string, v verdict, values model.Values) {
	if v == noValue {
		values[name] = model.Scalar{}
		return
	}
	for item := range items(p) {
		key := name
		if item.role != "" {
			key += "/" + item.role
		}
		if item.number > 0 {
			key += "/" + strconv.Itoa(item.number)
		}
		values[key] = on.datum(item).recorded()
		if v == wrongType {
			values[name+"/dataType"] = model.Text(item.Type)
		}
	}
}

func (f *propertyFacet) subject() string {
	return f.name.noun("a property", asWritten) + " in " + f.set.noun("a set", asWritten)
}

func (f *propertyFacet) describe(on subject) string {
	words, like := "with "+f.subject(), datum{base: schema.Text}
	if f.dataType != nil {
		like = datum{base: f.dataType.Base, dataType: f.dataType}
	}
	if f.value != nil {
		words += " being " + f.value.phrase(like.wording(on))
	}
	return words
}

func (f *propertyFacet) path() string { return f.set.label(asWritten) + "/" + f.name.label(asWritten) }

func (f *propertyFacet) key() string {
	key := "property " + f.set.key() + f.name.key() + f.value.key()
	if f.dataType != nil {
		key += f.dataType.Name
	}
	return key
}
