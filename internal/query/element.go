package query

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/heatcheck/heatcheck/internal/enrich"
	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
)

// Element is an object as the model holds it now.
type Element struct {
	Key    string        `json:"key"`
	Schema string        `json:"schema"`
	File   string        `json:"file,omitzero"`
	Object *model.Object `json:"object"`
	// Twins holds any other objects that have the same GlobalId.
	Twins []*model.Object `json:"twins,omitempty"`
	Type  *model.Object   `json:"type,omitzero"`
	// Occurrences counts the objects of a type.
	Occurrences int `json:"occurrences,omitzero"`
	// PredefinedType and Properties are the effective ones.
	PredefinedType string     `json:"predefinedType,omitzero"`
	Properties     []Property `json:"properties"`
	// Units holds the project's own units. The values are in SI.
	Units []model.Unit `json:"units,omitempty"`
	// Violations holds what is open on the object, and TypeViolations on its type.
	Violations     []Violation `json:"violations"`
	TypeViolations []Violation `json:"typeViolations,omitempty"`

	Enriched *enrich.Element `json:"-"`
}

// Property is an effective property, and where it comes from.
type Property struct {
	Set string `json:"set"`
	*model.Property
	Inherited bool `json:"inherited"`
}

// Element returns the object with a GlobalId or a key. One that has been removed
// is not found, though Events still has its history.
func (r *Reader) Element(ctx context.Context, name, id string) (*Element, error) {
	open, err := r.Open(ctx, name, "")
	if err != nil {
		return nil, err
	}
	state, key := r.db.State(ctx, name), model.KeyOf(id)
	entries, err := state.Entries([]string{key})
	if err != nil {
		return nil, err
	}
	entry := entries[key]
	if entry == nil {
		return nil, fmt.Errorf("element %.200q is %w in model %q: it has been removed, is out of scope or was never there", id, ErrNotFound, name)
	}
	e := &Element{Key: key, File: entry.File, Object: entry.Group[0], Twins: entry.Group[1:]}
	if err := e.enrich(state); err != nil {
		return nil, err
	}
	if entry.IsType {
		if _, err := r.db.Get(ctx, "SELECT COUNT(*) FROM objects WHERE model = ? AND type_key = ?", []any{name, key}, &e.Occurrences); err != nil {
			return nil, err
		}
	}
	if e.Violations, err = r.Load(ctx, open, open.on(key)); err == nil && e.Type != nil {
		e.TypeViolations, err = r.Load(ctx, open, open.on(e.Type.Key()))
	}
	return e, err
}

func (o *Open) on(key string) (entries []*Entry) {
	for _, e := range o.Entries {
		if e.Key == key {
			entries = append(entries, e)
		}
	}
	return entries
}

func (e *Element) enrich(state pipeline.State) error {
	head, err := state.Head()
	if err != nil {
		return err
	}
	basis := cmp.Or(head.Basis, &pipeline.Basis{})
	s, known := schema.Lookup(basis.Schema)
	if !known {
		return fmt.Errorf("the model's schema %q is not known to this release", basis.Schema)
	}
	if len(e.Object.Types) > 0 {
		key := model.KeyOf(e.Object.Types[0])
		types, err := state.Entries([]string{key})
		if err != nil {
			return err
		}
		if entry := types[key]; entry != nil {
			named := slices.IndexFunc(entry.Group, func(o *model.Object) bool { return o.Name == e.Object.TypeName })
			e.Type = entry.Group[max(named, 0)]
		}
	}
	e.Enriched = enrich.New(s, e.Object, e.Type)
	e.Schema, e.Units, e.PredefinedType = s.Name, basis.Units, e.Enriched.PredefinedType
	for _, p := range e.Enriched.Properties() {
		e.Properties = append(e.Properties, Property{p.Set.Name, p.Property, p.Inherited})
	}
	return nil
}
