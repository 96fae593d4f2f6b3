package ifc

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/heatcheck/heatcheck/internal/step"
	"github.com/heatcheck/heatcheck/model"
)

// readProjectUnits takes the units of the project, or else of a library.
func (r *reader) readProjectUnits(context.Context) error {
	w := r.newWorker()
	var contexts []record
	for n, c := range r.nodeClasses {
		if c.Name == "IfcProject" || c.Name == "IfcProjectLibrary" {
			if rec := w.load(r.records[n]); rec.get("UnitsInContext").Kind != step.Unset {
				contexts = append(contexts, rec)
			}
		}
	}
	slices.SortStableFunc(contexts, func(a, b record) int {
		return cmp.Or(cmp.Compare(a.class.Name, b.class.Name), cmp.Compare(w.Text(a.value(0)), w.Text(b.value(0))))
	})
	assignments := map[step.Record]bool{}
	for i, context := range contexts {
		assignment := w.Follow(context.get("UnitsInContext"))
		if context.class.Name != contexts[0].class.Name || assignments[assignment] {
			continue
		}
		assignments[assignment] = true
		units := w.assignedUnits(context)
		if i == 0 {
			r.projectUnits = units
		} else if !maps.EqualFunc(units, r.projectUnits, func(a, b *model.Unit) bool { return *a == *b }) {
			r.warnings.add(warnUnitsDisagree, contexts[0].at, "the file has several projects with different units; those of this one count for all")
		}
	}
	return r.file.Err()
}

func (w *worker) assignedUnits(context record) map[string]*model.Unit {
	assignment := w.follow(context.get("UnitsInContext"))
	if assignment.class.Name != "IfcUnitAssignment" {
		w.warnings.add(warnProjectUnit, context.at, "the project's units are not in the file, so all values are read as SI")
	}
	units := map[string]*model.Unit{}
	for _, v := range w.items(assignment.get("Units")) {
		switch u := w.unit(w.Follow(v)); {
		case u == nil:
			w.warnings.add(warnProjectUnit, assignment.at, "the project's unit %s cannot be read, so values of its kind are read as SI", w.Quote(v))
		case u.Type == userDefined || u.Type == "":
		case units[u.Type] == nil:
			units[u.Type] = u
		case *units[u.Type] != *u:
			w.warnings.add(warnUnitsDisagree, assignment.at, "the project has two units of the type %.40q; the first counts", u.Type)
		}
	}
	return units
}

func (r *reader) unitList() []model.Unit {
	var list []model.Unit
	for _, unitType := range slices.Sorted(maps.Keys(r.projectUnits)) {
		list = append(list, *r.projectUnits[unitType])
	}
	return list
}
