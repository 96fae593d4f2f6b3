package rules

import (
	"cmp"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
)

// heldSet is a set that the object, or one of its performance histories, holds.
type heldSet struct {
	*model.Set
	// kind is the set's own, but a set of quantities is one whatever it says.
	kind model.SetKind
	// standard is nil unless the schema has a set of this name and kind.
	standard *schema.Set
	history  *model.History
	// repeated is set where an earlier property set has the same name.
	repeated bool
}

func (s *heldSet) path() string {
	if s.history != nil {
		return cmp.Or(s.history.Name, "history") + "/" + s.Name
	}
	return s.Name
}

// heldProperty is a property or a quantity of a heldSet.
type heldProperty struct {
	*model.Property
	set *heldSet
	// within is the path through complex properties, each followed by a slash.
	within string
	// standard is nil unless the property's standard set defines it.
	standard *schema.Property
}

func (p *heldProperty) path() string { return p.set.path() + "/" + p.within + p.Name }

// kind returns the property's kind, and whether that is certain. A publisher may
// leave the kind out, so the fields that are filled speak for a single value.
func (p *heldProperty) kind() (kind model.PropertyKind, certain bool) {
	switch {
	case p.Kind != model.Single:
		return p.Kind, kindName(p.Kind) != ""
	case p.Lower != nil || p.Upper != nil || p.SetPoint != nil:
		return model.Bounded, true
	case len(p.Defining) > 0:
		return model.Table, true
	default:
		return model.Single, len(p.Values) == 0 && len(p.Properties) == 0 && p.set.kind != model.QuantitySet
	}
}

// checkForm runs the form rules on the sets that the object holds itself, and
// hides from the engineering rules the properties that they fault.
func (in *inspection) checkForm() {
	if in.Class != nil && in.Class.Name == "IfcPerformanceHistory" {
		return // its sets are judged with the element that it is assigned to
	}
	in.checkSets(in.Object.Sets, nil)
	for i := range in.Object.Histories {
		history := &in.Object.Histories[i]
		in.checkSets(history.Sets, history)
	}
}

func (in *inspection) checkSets(sets []model.Set, history *model.History) {
	counts := repeats(sets, func(s *model.Set) string { return s.Name })
	var seen map[string]bool
	if counts != nil {
		seen = map[string]bool{}
	}
	for i := range sets {
		set := &in.set
		*set = heldSet{Set: &sets[i], kind: sets[i].Kind, history: history}
		if set.kind == model.PropertySet && len(set.Properties) > 0 && isQuantity(set.Properties[0].Kind) {
			set.kind = model.QuantitySet
		}
		if set.kind == model.PropertySet && isPset(set.Name) || set.kind == model.QuantitySet && isQto(set.Name) {
			set.standard = in.schema.Set(set.Name)
		} else if isPset(set.Name) || isQto(set.Name) {
			in.hideSet(set.Set) // a namesake of another kind, whose values no rule has vetted
		}
		if counts[set.Name] > 1 && set.kind == model.PropertySet {
			set.repeated, seen[set.Name] = seen[set.Name], true
		}
		for _, in.rule = range in.rules.sets {
			in.rule.set(in, set)
		}
		in.checkProperties(set, set.Properties, "")
	}
}

func (in *inspection) checkProperties(set *heldSet, properties []model.Property, within string) {
	for i := range properties {
		p := &properties[i]
		standard := set.standard != nil && within == ""
		if !standard && isPlain(p) {
			continue
		}
		held, before := &in.property, in.reports
		*held = heldProperty{Property: p, set: set, within: within}
		if standard {
			held.standard = set.standard.Property(p.Name)
			for _, in.rule = range in.rules.standard {
				in.rule.standard(in, held)
			}
		}
		if !isPlain(p) {
			for _, in.rule = range in.rules.values {
				in.rule.value(in, held)
			}
		}
		if in.reports > before {
			in.hide(p)
		}
		if len(p.Properties) > 0 {
			in.checkProperties(set, p.Properties, within+p.Name+"/")
		}
	}
}

// isPlain reports whether a property is a single value that is no number. Most
// are, and no rule on values can fault them.
func isPlain(p *model.Property) bool {
	return p.Kind == model.Single && p.Value.Kind != model.KindNumber && p.Unit == nil &&
		p.Lower == nil && p.Upper == nil && p.SetPoint == nil && len(p.Values)+len(p.Defining)+len(p.Properties) == 0
}

// repeats counts the items by name, and returns nil if no name repeats. That
// costs no allocation for a normalized list.
func repeats[T any](items []T, name func(*T) string) map[string]int {
	ascending := true
	for i := 1; i < len(items) && ascending; i++ {
		ascending = name(&items[i-1]) < name(&items[i])
	}
	if ascending {
		return nil
	}
	counts := make(map[string]int, len(items))
	for i := range items {
		counts[name(&items[i])]++
	}
	if len(counts) == len(items) {
		return nil
	}
	return counts
}

// slot is one value of a property, with the part that it plays.
type slot struct {
	model.Value
	role role
	unit *model.Unit
}

// role is a key of Finding.Values.
type role string

const (
	roleValue    role = "value"
	roleLower    role = "lower"
	roleUpper    role = "upper"
	roleSetPoint role = "setPoint"
	roleItem     role = "item"
	roleDefining role = "defining"
)

// of names this part of a property at the start of a sentence.
func (r role) of(property string) string {
	switch r {
	case roleLower:
		return "The lower bound of " + brief(property)
	case roleUpper:
		return "The upper bound of " + brief(property)
	case roleSetPoint:
		return "The set point of " + brief(property)
	case roleItem:
		return "A value of " + brief(property)
	case roleDefining:
		return "A defining value of " + brief(property)
	default:
		return brief(property)
	}
}

// eachSlot calls visit with every value of a property.
func eachSlot(p *model.Property, visit func(slot)) {
	if p.Type != "" || p.Value.Kind != model.KindUnset || isQuantity(p.Kind) {
		visit(slot{model.Value{Type: cmp.Or(p.Type, quantityType(p.Kind)), Value: p.Value}, roleValue, p.Unit})
	}
	if p.Lower != nil {
		visit(slot{*p.Lower, roleLower, p.Unit})
	}
	if p.Upper != nil {
		visit(slot{*p.Upper, roleUpper, p.Unit})
	}
	if p.SetPoint != nil {
		visit(slot{*p.SetPoint, roleSetPoint, p.Unit})
	}
	for _, v := range p.Defining {
		visit(slot{v, roleDefining, p.DefiningUnit})
	}
	for _, v := range p.Values {
		visit(slot{v, roleItem, p.Unit})
	}
}
