package enrich

import (
	"cmp"
	"slices"

	"github.com/heatcheck/heatcheck/model"
)

// The properties that IFC4X3 renamed, in its spelling and then in IFC4's.
var (
	AirFlowNames   = [...]string{"AirFlowRateRange", "AirflowRateRange"}
	PlacementNames = [...]string{"CoilPlacement", "PlacementType"}
)

// Property is an effective property or quantity, and where it comes from.
type Property struct {
	*model.Property
	// Set is the set that holds it, in the object or in its type.
	Set       *model.Set
	Inherited bool
}

// Property returns an effective property: the object's own, even with no value,
// else its type's. Among sets or properties of one name the first counts.
func (e *Element) Property(set, name string) (Property, bool) {
	if p, ok := find(e.Object, set, name); ok || e.Type == nil {
		return p, ok
	}
	p, ok := find(e.Type, set, name)
	p.Inherited = ok
	return p, ok
}

func find(o *model.Object, setName, name string) (Property, bool) {
	for i := range o.Sets {
		set := &o.Sets[i]
		if set.Name != setName {
			continue
		}
		for j := range set.Properties {
			if set.Properties[j].Name == name {
				return Property{Property: &set.Properties[j], Set: set}, true
			}
		}
	}
	return Property{}, false
}

// Properties returns all effective properties, sorted by set and name.
func (e *Element) Properties() []Property {
	var all []Property
	for _, holder := range [...]*model.Object{e.Object, e.Type} {
		if holder == nil {
			continue
		}
		for i := range holder.Sets {
			set := &holder.Sets[i]
			for j := range set.Properties {
				all = append(all, Property{Property: &set.Properties[j], Set: set, Inherited: holder != e.Object})
			}
		}
	}
	byName := func(a, b Property) int {
		return cmp.Or(cmp.Compare(a.Set.Name, b.Set.Name), cmp.Compare(a.Name, b.Name))
	}
	slices.SortStableFunc(all, byName)
	return slices.CompactFunc(all, func(a, b Property) bool { return byName(a, b) == 0 })
}
