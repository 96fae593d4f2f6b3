package ifc

import (
	"cmp"
	"slices"
	"sync/atomic"

	"github.com/heatcheck/heatcheck/internal/enrich"
	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/internal/step"
	"github.com/heatcheck/heatcheck/model"
)

// parent returns the node that n's link of one kind leads to. Of several, which
// the schema forbids, content decides, so that record order does not.
func (w *worker) parent(n node, kind linkKind) node {
	var buffer [2]node
	parents := w.related(n, kind, buffer[:0])
	if len(parents) == 0 {
		return noNode
	}
	return slices.MinFunc(parents, func(a, b node) int {
		x, y := w.outline(a).ref, w.outline(b).ref
		return cmp.Or(cmp.Compare(x.GlobalID, y.GlobalID), cmp.Compare(x.Class, y.Class), cmp.Compare(x.Name, y.Name))
	})
}

func (w *worker) parentRef(n node, kind linkKind) *model.Ref {
	if parent := w.parent(n, kind); parent != noNode {
		return &w.outline(parent).ref
	}
	return nil
}

func (w *worker) addPlace(o *model.Object, n node) {
	o.Container, o.Whole, o.Host = w.parentRef(n, linkContainer), w.parentRef(n, linkWhole), w.parentRef(n, linkHost)
	var buffer [4]node
	for _, group := range w.related(n, linkGroup, buffer[:0]) {
		if ref := w.outline(group).ref; w.count(ref.Name) {
			o.Systems = append(o.Systems, ref)
		}
	}
	o.PartOf = w.partOf(n)
	if above := w.above(n); above != noNode {
		o.Storey = w.lineage(above).storey
	}
}

// above returns what an object lies in or on.
func (w *worker) above(n node) node {
	for _, kind := range [...]linkKind{linkContainer, linkWhole, linkHost, linkOwner, linkOpening} {
		if parent := w.parent(n, kind); parent != noNode {
			return parent
		}
	}
	return noNode
}

// lineage is what the parts of an object take from it.
type lineage struct {
	storey string
	// ancestors holds, for each kind of link, what a part with just that link is part of.
	ancestors [linkGroup - linkContainer + 1]atomic.Pointer[[]model.Ancestor]
}

func (w *worker) lineage(n node) *lineage {
	return w.lineages.get(w.records[n], func() *lineage {
		for at, depth := n, 0; at != noNode && depth < step.MaxDepth; at, depth = w.above(at), depth+1 {
			if w.nodeClass(at).Name == "IfcBuildingStorey" {
				return &lineage{storey: w.outline(at).ref.Name}
			}
		}
		return &lineage{}
	})
}

// partOf returns every kind of thing that n is part of. Most objects have one
// parent, and share its list.
func (w *worker) partOf(n node) []model.Ancestor {
	var all []model.Ancestor
	var buffer [4]node
	lists := 0
	for kind := linkContainer; kind <= linkGroup; kind++ {
		for _, parent := range w.related(n, kind, buffer[:0]) {
			known := &w.lineage(parent).ancestors[kind-linkContainer]
			if known.Load() == nil {
				known.Store(new(w.ancestors(parent, kind)))
			}
			if lists++; lists == 1 {
				all = *known.Load()
			} else if all = append(all, *known.Load()...); len(all) > maxObjectValues {
				w.size.values += len(all)
				return nil
			}
		}
	}
	if lists > 1 {
		return distinctAncestors(all)
	}
	return all
}

// ancestors returns parent and all above it, for a part that has a link of this kind to it.
func (w *worker) ancestors(parent node, kind linkKind) []model.Ancestor {
	var all []model.Ancestor
	for _, n := range w.closure(parent, kind, kind) {
		all = append(all, w.ancestor(n, kind.via()))
	}
	if kind == linkWhole || kind == linkHost { // a part lies where its whole does
		for _, whole := range w.closure(parent, linkWhole, linkHost) {
			if container := w.parent(whole, linkContainer); container != noNode {
				all = append(all, w.ancestor(container, model.ViaContainment))
			}
		}
	}
	for _, n := range w.closure(parent, linkContainer, linkGroup) {
		all = append(all, w.ancestor(n, ""))
	}
	return distinctAncestors(all)
}

// closure returns start and all that links of the kinds first to last lead to from it.
func (w *worker) closure(start node, first, last linkKind) []node {
	found, seen := []node{start}, map[node]bool{start: true}
	var parents []node
	for done, depth := 0, 1; done < len(found); depth++ {
		if depth > step.MaxDepth {
			w.refuseDepth(w.records[start], "objects")
			break
		}
		for level := len(found); done < level; done++ {
			for kind := first; kind <= last; kind++ {
				parents = w.related(found[done], kind, parents[:0])
				for _, parent := range parents {
					if !seen[parent] {
						found, seen[parent] = append(found, parent), true
					}
				}
			}
		}
	}
	return found
}

func (w *worker) ancestor(n node, via model.Relation) model.Ancestor {
	a := w.kinds.get(w.records[n], func() model.Ancestor {
		o, typ := w.outline(n).object, (*model.Object)(nil)
		if types := w.types(n, nil); len(types) > 0 {
			typ = w.outline(types[0]).object
		}
		e := enrich.New(w.schema, o, typ)
		kind := model.Ancestor{Class: o.Class, PredefinedType: e.PredefinedType, UserType: e.NamedType()}
		if typ != nil && w.schema.Name == schema.IFC2X3 {
			kind.TypeClass = typ.Class
		}
		return kind
	})
	a.Via = via
	return a
}

// distinctAncestors sorts the list and drops repeats. A mix of relations is
// kept only where no single relation leads to that kind of thing.
func distinctAncestors(all []model.Ancestor) []model.Ancestor {
	sameKind := func(a, b model.Ancestor) int {
		return cmp.Or(cmp.Compare(a.Class, b.Class), cmp.Compare(a.TypeClass, b.TypeClass),
			cmp.Compare(a.PredefinedType, b.PredefinedType), cmp.Compare(a.UserType, b.UserType))
	}
	slices.SortFunc(all, func(a, b model.Ancestor) int { return cmp.Or(sameKind(a, b), cmp.Compare(a.Via, b.Via)) })
	all = slices.Compact(all)
	kept := all[:0]
	for i, a := range all {
		if a.Via != "" || i+1 == len(all) || sameKind(a, all[i+1]) != 0 {
			kept = append(kept, a)
		}
	}
	return slices.Clip(kept)
}
