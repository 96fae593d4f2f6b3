package ifc

import (
	"cmp"
	"context"
	"slices"

	"github.com/heatcheck/heatcheck/internal/step"
	"github.com/heatcheck/heatcheck/model"
)

// buildObjects builds the types first, since one with no GlobalId is named by its content.
func (r *reader) buildObjects(ctx context.Context) error {
	var types, others []node
	for n, why := range r.reach {
		switch {
		case !why.covered():
		case r.nodeClass(node(n)).isType:
			types = append(types, node(n))
		default:
			others = append(others, node(n))
		}
	}
	r.objects = make([]*model.Object, len(r.records))
	build := func(nodes []node) error {
		return r.each(ctx, len(nodes), func(w *worker, i int) { r.objects[nodes[i]] = w.object(nodes[i]) })
	}
	if err := build(types); err != nil {
		return err
	}
	r.sharedTypeIDs = make(map[string]bool, len(types))
	for _, t := range types {
		if id := r.objects[t].GlobalID; id != "" {
			_, r.sharedTypeIDs[id] = r.sharedTypeIDs[id]
		}
	}
	return build(others)
}

func (w *worker) object(n node) *model.Object {
	w.faults, w.size, w.shared = nil, size{}, size{}
	rec := w.load(w.records[n])
	o := w.attributes(rec)
	o.Line = w.lines.Of(w.file, rec.at)
	o.OutOfScope = w.reach[n]&inScope == 0
	w.addTypes(o, n)
	o.Sets = w.setsOf(n, rec)
	o.Histories = w.histories(n)
	o.Ports = w.ports(n)
	o.Material = w.materialOf(n)
	o.Classifications = w.classificationsOf(n)
	w.addPlace(o, n)
	o.Position = w.position(rec.get("ObjectPlacement"))
	o.Faults = distinct(w.faults)
	w.faults = nil
	w.checkSize(rec.at)
	w.spend(rec.at, w.size.plus(w.shared, -1))
	o.Normalize()
	return o
}

// attributes returns an object with what its own record says.
func (w *worker) attributes(rec record) *model.Object {
	o := &model.Object{Class: rec.class.Name}
	declared := rec.class.Attributes
	if len(rec.values) != len(declared) {
		w.fault(model.FaultAttributeCount, path{}, "it has %d attributes, but an %s has %d in %s",
			len(rec.values), o.Class, len(declared), w.schema.Name)
	}
	for i, v := range rec.values[:min(len(rec.values), len(declared))] {
		attribute := &declared[i]
		s := w.attribute(v, attribute, path{name: attribute.Name})
		w.count(s.Text)
		switch {
		case s.Kind == model.KindUnset:
		case i == 0 && rec.class.isRooted:
			o.GlobalID = w.Text(v)
		case attribute.Name == "Name" && s.Text != "":
			o.Name = s.Text
		default:
			if o.Attributes == nil {
				o.Attributes = map[string]model.Scalar{}
			}
			o.Attributes[attribute.Name] = s
		}
	}
	return o
}

func (w *worker) addTypes(o *model.Object, n node) {
	var buffer [2]node
	types := w.types(n, buffer[:0])
	if len(types) == maxTypes {
		w.Refuse(w.records[n], "the %s has more than the limit of %d types", o.Class, maxTypes-1)
	}
	for i, t := range types {
		typ := w.objects[t]
		if typ == nil { // an object outside the coverage, read for its key alone
			typ = w.outline(t).object
		}
		id := typ.GlobalID
		if id == "" {
			id = w.keys.get(w.records[t], typ.Key)
		}
		o.Types = append(o.Types, id)
		if i == 0 && w.sharedTypeIDs[id] {
			o.TypeName = typ.Name
		}
	}
	for _, l := range w.linksOf(n) {
		if l.kind != linkType {
			continue
		}
		if at := w.Find(l.target); at == 0 {
			w.missing(l.target, path{name: "IsTypedBy"})
		} else if !w.classOf(at).isType {
			w.warnings.add(warnNotAType, at, "a record that is no type object is assigned as a type; that is ignored")
		}
	}
}

// distinct keeps one fault of each kind and path.
func distinct(faults []model.Fault) []model.Fault {
	slices.SortFunc(faults, func(a, b model.Fault) int {
		return cmp.Or(cmp.Compare(a.Path, b.Path), cmp.Compare(a.Kind, b.Kind), cmp.Compare(a.Detail, b.Detail))
	})
	return slices.CompactFunc(faults, func(a, b model.Fault) bool { return a.Path == b.Path && a.Kind == b.Kind })
}

// aside runs work for something shared, whose faults and size are its own and
// not those of the object that happens to reach it first.
func (w *worker) aside(work func()) ([]model.Fault, size) {
	outerFaults, outerSize := w.faults, w.size
	w.faults, w.size = nil, size{}
	work()
	faults, measured := w.faults, w.size
	w.faults, w.size = outerFaults, outerSize
	return faults, measured
}

// outline is what other objects need to know of an object.
type outline struct {
	// object holds the attributes alone.
	object *model.Object
	ref    model.Ref
}

func (w *worker) outline(n node) *outline {
	at := w.records[n]
	return w.outlines.get(at, func() *outline {
		var o *model.Object
		w.aside(func() { o = w.attributes(w.load(at)) })
		ref := model.Ref{GlobalID: o.GlobalID, Class: o.Class, Name: o.Name}
		if w.classOf(at).isPort {
			ref.GlobalID = "" // it changes with every export
		}
		return &outline{o, ref}
	})
}

// name costs less than an outline.
func (w *worker) name(n node) string {
	return w.names.get(w.records[n], func() string { return w.Text(w.load(w.records[n]).get("Name")) })
}

// targets appends the records that n's links of one kind lead to, if they are there.
func (w *worker) targets(n node, kind linkKind, into []step.Record) []step.Record {
	for _, l := range w.linksOf(n) {
		if l.kind != kind {
			continue
		}
		if at := w.Find(l.target); at != 0 {
			into = append(into, at)
		}
	}
	slices.Sort(into)
	return slices.Compact(into)
}
