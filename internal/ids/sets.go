package ids

import (
	"iter"

	"github.com/heatcheck/heatcheck/internal/enrich"
	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
)

// setCount and setAt see the object's sets, then its type's, as one list.
func (on subject) setCount() int {
	if on.typ == nil {
		return len(on.object.Sets)
	}
	return len(on.object.Sets) + len(on.typ.Sets)
}

func (on subject) setAt(i int) *model.Set {
	if own := len(on.object.Sets); i >= own {
		return &on.typ.Sets[i-own]
	}
	return &on.object.Sets[i]
}

// setNames yields, once each, the names that fit among the sets of the object
// and of its type.
func (on subject) setNames(wanted *constraint) iter.Seq[string] {
	return func(yield func(string) bool) {
		for i := range on.setCount() {
			name := on.setAt(i).Name
			if !wanted.acceptsText(name) {
				continue
			}
			first := 0
			for on.setAt(first).Name != name {
				first++
			}
			if first == i && !yield(name) {
				return
			}
		}
	}
}

// properties yields the properties of a set whose names fit. The object's own
// override its type's, and of two with one name the first counts.
func (on subject) properties(set string, wanted *constraint) iter.Seq[*model.Property] {
	return func(yield func(*model.Property) bool) {
		for i := range on.setCount() {
			s := on.setAt(i)
			if s.Name != set {
				continue
			}
			for j := range s.Properties {
				p := &s.Properties[j]
				if wanted.acceptsText(p.Name) && on.effective(set, p.Name).Property == p && !yield(p) {
					return
				}
			}
		}
	}
}

// effective returns the property that counts under a name. Unlike the rule
// book, IDS inherits from a type of any class.
func (on subject) effective(set, name string) enrich.Property {
	element := enrich.Element{Object: on.object, Type: on.typ}
	p, _ := element.Property(set, name)
	return p
}

// item is one of a property's values. role and number tell it from the others.
type item struct {
	model.Value
	unit   *model.Unit
	role   string
	number int
}

// items yields all values of a property. To IDS, references and complex
// properties have none.
func items(p *model.Property) iter.Seq[item] {
	return func(yield func(item) bool) {
		switch p.Kind {
		case model.Reference, model.Complex:
		case model.Bounded:
			roles := [...]string{"lower", "upper", "set point"}
			for i, v := range [...]*model.Value{p.Lower, p.Upper, p.SetPoint} {
				if v != nil && !yield(item{Value: *v, unit: p.Unit, role: roles[i]}) {
					return
				}
			}
		case model.Enumerated, model.List, model.Table:
			for i, v := range p.Defining {
				if !yield(item{Value: v, unit: p.DefiningUnit, role: "defining", number: i + 1}) {
					return
				}
			}
			for i, v := range p.Values {
				if !yield(item{Value: v, unit: p.Unit, number: i + 1}) {
					return
				}
			}
		default:
			yield(item{Value: model.Value{Type: p.Type, Value: p.Value}, unit: p.Unit})
		}
	}
}

func (on subject) datum(i item) datum {
	d := datum{value: i.Value.Value, base: schema.Select, dataType: on.schema.DataType(i.Type), unit: i.unit}
	if d.dataType != nil {
		d.base = d.dataType.Base
	}
	return d
}
