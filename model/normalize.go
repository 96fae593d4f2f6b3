package model

import (
	"cmp"
	"slices"
)

// Normalize puts every list whose order means nothing into one order, so that
// record order is not content. It writes nothing to a list that is in order,
// which lets objects share normalized sets across goroutines.
func (o *Object) Normalize() {
	normalizeSets(o.Sets)
	for _, h := range o.Histories {
		normalizeSets(h.Sets)
	}
	order(o.Histories, func(a, b History) int {
		if c := cmp.Compare(a.Name, b.Name); c != 0 {
			return c
		}
		var x, y contentWriter
		x.sets(a.Sets)
		y.sets(b.Sets)
		return slices.Compare(x, y)
	})
	for _, p := range o.Ports {
		order(p.Peers, comparePeers)
	}
	order(o.Ports, func(a, b Port) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Flow, b.Flow), cmp.Compare(a.Medium, b.Medium),
			cmp.Compare(a.System, b.System), slices.CompareFunc(a.Peers, b.Peers, comparePeers))
	})
	if o.Material != nil && o.Material.Kind == MaterialConstituents {
		order(o.Material.Parts, func(a, b MaterialPart) int {
			return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Category, b.Category),
				cmp.Compare(a.Material, b.Material), cmp.Compare(a.MaterialCategory, b.MaterialCategory))
		})
	}
	order(o.Classifications, func(a, b Classification) int {
		return cmp.Or(cmp.Compare(a.System, b.System), cmp.Compare(a.Code, b.Code), slices.Compare(a.Parents, b.Parents))
	})
	order(o.Systems, func(a, b Ref) int {
		return cmp.Or(cmp.Compare(a.Name, b.Name), cmp.Compare(a.Class, b.Class), cmp.Compare(a.GlobalID, b.GlobalID))
	})
	order(o.PartOf, func(a, b Ancestor) int {
		return cmp.Or(cmp.Compare(a.Class, b.Class), cmp.Compare(a.TypeClass, b.TypeClass), cmp.Compare(a.PredefinedType, b.PredefinedType),
			cmp.Compare(a.UserType, b.UserType), cmp.Compare(a.Via, b.Via))
	})
	order(o.Faults, func(a, b Fault) int { return cmp.Or(cmp.Compare(a.Path, b.Path), cmp.Compare(a.Kind, b.Kind)) })
}

func normalizeSets(sets []Set) {
	order(sets, func(a, b Set) int { return cmp.Compare(a.Name, b.Name) })
	for i := range sets {
		normalizeProperties(sets[i].Properties)
	}
}

func normalizeProperties(properties []Property) {
	sorted := true
	for i := range properties {
		sorted = sorted && (i == 0 || properties[i-1].Name <= properties[i].Name)
		normalizeProperties(properties[i].Properties)
	}
	if !sorted {
		slices.SortStableFunc(properties, func(a, b Property) int { return cmp.Compare(a.Name, b.Name) })
	}
}

func comparePeers(a, b Peer) int {
	return cmp.Or(cmp.Compare(a.Element, b.Element), cmp.Compare(a.Flow, b.Flow), cmp.Compare(a.Medium, b.Medium))
}

func order[T any](list []T, compare func(a, b T) int) {
	if !slices.IsSortedFunc(list, compare) {
		slices.SortStableFunc(list, compare)
	}
}
