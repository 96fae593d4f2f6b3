package web

import (
	"cmp"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/clip"
	"github.com/heatcheck/heatcheck/internal/enrich"
	"github.com/heatcheck/heatcheck/internal/query"
	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/internal/units"
	"github.com/heatcheck/heatcheck/model"
)

const (
	listedProperties = 1000
	maxValueBytes    = 600
	// shownDigits undoes the rounding of a value's way to SI and back.
	shownDigits = 8
)

type propertySet struct {
	Name string
	// Severity, here and below, is that of the worst violation on it.
	Severity model.Severity
	Rows     []propertyRow
}

type propertyRow struct {
	Name, Value string
	Inherited   bool
	// Overrides says that the type has it too, with the TypeValue.
	Overrides bool
	TypeValue string
	Severity  model.Severity
}

// propertySets returns the effective properties in the file's own units.
func propertySets(e *query.Element) (sets []propertySet, left int) {
	w := newValueWriter(e)
	worst := map[string]model.Severity{}
	for _, v := range slices.Concat(e.Violations, e.TypeViolations) {
		if v.Severity.Rank() > worst[v.Path].Rank() {
			worst[v.Path] = v.Severity
		}
	}
	ofType := &enrich.Element{Object: cmp.Or(e.Enriched.Type, &model.Object{})}
	shown := e.Properties[:min(len(e.Properties), listedProperties)]
	for _, p := range shown {
		if len(sets) == 0 || sets[len(sets)-1].Name != p.Set {
			sets = append(sets, propertySet{Name: p.Set, Severity: worst[p.Set]})
		}
		row := propertyRow{Name: p.Name, Value: w.property(p.Property), Inherited: p.Inherited, Severity: worst[p.Set+"/"+p.Name]}
		if hidden, ok := ofType.Property(p.Set, p.Name); ok && !p.Inherited {
			row.Overrides, row.TypeValue = true, w.property(hidden.Property)
		}
		last := &sets[len(sets)-1]
		last.Rows = append(last.Rows, row)
	}
	return sets, len(e.Properties) - len(shown)
}

func positionOf(e *query.Element) string {
	if e.Object.Position == nil {
		return ""
	}
	w := newValueWriter(e)
	unit := units.Of(w.schema, w.units, "IfcLengthMeasure", nil)
	var figures []string
	for _, metres := range e.Object.Position {
		figures = append(figures, units.Figure(unit.FromSI(metres), 10))
	}
	return strings.Join(figures, ", ") + " " + unit.Symbol
}

type valueWriter struct {
	schema *schema.Schema
	units  []model.Unit
}

func newValueWriter(e *query.Element) valueWriter {
	s, _ := schema.Lookup(e.Schema) // the element was enriched under it
	return valueWriter{s, e.Units}
}

func (w valueWriter) property(p *model.Property) string {
	var parts []string
	switch p.Kind {
	case model.Enumerated, model.List, model.Table:
		for i := range p.Values {
			text := w.value(&p.Values[i], p.Unit)
			if i < len(p.Defining) {
				text = w.value(&p.Defining[i], p.DefiningUnit) + " → " + text
			}
			parts = append(parts, text)
		}
	case model.Bounded:
		parts = w.bounds(p)
	case model.Complex:
		for i := range p.Properties {
			parts = append(parts, p.Properties[i].Name+": "+w.property(&p.Properties[i]))
		}
	case model.Reference:
		parts = []string{cmp.Or(p.Value.Text, p.Type)}
	default:
		parts = []string{w.value(&model.Value{Type: p.Type, Value: p.Value}, p.Unit)}
	}
	return clip.Bytes(strings.Join(parts, "; "), maxValueBytes)
}

func (w valueWriter) bounds(p *model.Property) (parts []string) {
	switch lower, upper := w.value(p.Lower, p.Unit), w.value(p.Upper, p.Unit); {
	case lower != "" && upper != "":
		parts = append(parts, lower+" to "+upper)
	case lower != "":
		parts = append(parts, "at least "+lower)
	case upper != "":
		parts = append(parts, "at most "+upper)
	}
	if point := w.value(p.SetPoint, p.Unit); point != "" {
		parts = append(parts, "set point "+point)
	}
	return parts
}

func (w valueWriter) value(v *model.Value, own *model.Unit) string {
	if v == nil {
		return ""
	} else if v.Value.Kind != model.KindNumber {
		return v.Value.String()
	}
	unit, digits := units.Of(w.schema, w.units, v.Type, own), shownDigits
	if unit.Type == "" {
		digits = 15 // nothing was converted, and it may be a serial number
	} else if unit.Symbol == "" {
		unit.Symbol = "(SI)"
	}
	return units.Format(v.Value.Number, unit, digits)
}
