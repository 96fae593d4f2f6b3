package ifc

import (
	"context"
	"slices"

	"github.com/heatcheck/heatcheck/internal/scope"
	"github.com/heatcheck/heatcheck/model"
)

// reach says why a node is read.
type reach uint8

const (
	inScope reach = 1 << iota
	inClasses
	inMEP
)

func (r reach) covered() bool { return r&(inScope|inClasses) != 0 }

// types appends an occurrence's type objects in the order of their relationships.
func (r *reader) types(n node, into []node) []node {
	for _, l := range r.linksOf(n) {
		if l.kind != linkType || r.nodeClass(n).isType || len(into) == maxTypes {
			continue
		}
		if t := r.nodeOf(l.target); t != noNode && r.nodeClass(t).isType && !slices.Contains(into, t) {
			into = append(into, t)
		}
	}
	return into
}

// chooseObjects finds what the coverage holds.
func (r *reader) chooseObjects(ctx context.Context) error {
	r.reach = make([]reach, len(r.records))
	err := r.each(ctx, len(r.records), func(w *worker, i int) { r.reach[i] = w.reachOf(node(i)) })
	if err != nil {
		return err
	}
	var types []node
	for n, why := range r.reach {
		if why != 0 {
			types = r.types(node(n), types[:0])
			for _, t := range types {
				r.reach[t] |= why
			}
		}
	}
	for _, why := range r.reach {
		if why&inMEP != 0 {
			r.mepObjects++
		}
	}
	return nil
}

func (w *worker) reachOf(n node) (why reach) {
	c := w.nodeClass(n)
	if c.isAsked {
		why |= inClasses
	}
	if !c.isDefinition {
		return why
	}
	narrowest := w.scopeOf(n, c)
	if w.coverage.Scope.Includes(narrowest) {
		why |= inScope
	}
	if model.ScopeMEP.Includes(narrowest) {
		why |= inMEP
	}
	return why
}

// scopeOf decodes no record unless the class is one that is judged by its names.
func (w *worker) scopeOf(n node, c *class) model.Scope {
	var buffer [2]node
	types := w.types(n, buffer[:0])
	pair, typ := [2]*class{c, nil}, (*model.Object)(nil)
	if len(types) > 0 {
		pair[1], typ = w.nodeClass(types[0]), &w.probeType
		typ.Class = pair[1].Name
	}
	w.probe.Class = c.Name
	if c.mayBeSuspect {
		rec := w.load(w.records[n])
		w.probe.Name = w.Text(rec.get("Name"))
		w.probe.Attributes["ObjectType"] = model.Text(w.Text(rec.get("ObjectType")))
		if typ != nil {
			typ.Name = w.name(types[0])
		}
		return scope.Of(w.schema, &w.probe, typ)
	}
	narrowest, known := w.scopes[pair]
	if !known {
		narrowest = scope.Of(w.schema, &w.probe, typ)
		w.scopes[pair] = narrowest
	}
	return narrowest
}
