package ifc

import (
	"cmp"
	"slices"

	"github.com/heatcheck/heatcheck/internal/step"
	"github.com/heatcheck/heatcheck/model"
)

// decodedSet is a normalized set, with what each holder of it takes on.
type decodedSet struct {
	set    model.Set
	faults []model.Fault
	size   size
}

// setsOf returns the sets of an object, in the order of their records.
func (w *worker) setsOf(n node, rec record) []model.Set {
	var buffer [16]step.Record
	records := buffer[:0]
	if rec.class.isType {
		for _, v := range w.items(rec.get("HasPropertySets")) {
			if at := w.Follow(v); at != 0 { // a missing one is a fault of the attribute
				records = append(records, at)
			}
		}
	}
	for _, l := range w.linksOf(n) {
		if l.kind != linkSet {
			continue
		}
		if at := w.Find(l.target); at != 0 {
			records = append(records, at)
		} else {
			w.missing(l.target, path{name: "IsDefinedBy"})
		}
	}
	slices.Sort(records)
	records = slices.Compact(records)
	var sets []model.Set
	for _, at := range records {
		if w.size.tooLarge() || w.Refused() {
			break
		}
		d := w.sets.get(at, func() *decodedSet { return w.decodeSet(at) })
		if d == nil {
			continue
		}
		if sets == nil {
			sets = make([]model.Set, 0, len(records))
		}
		sets, w.faults = append(sets, d.set), append(w.faults, d.faults...)
		w.size, w.shared = w.size.plus(d.size, 1), w.shared.plus(d.size, 1)
		w.shared.values -= 1 + len(d.faults)
	}
	return sets
}

// decodeSet returns nil for a record that is no set.
func (w *worker) decodeSet(at step.Record) *decodedSet {
	d := &decodedSet{}
	isSet := true
	d.faults, d.size = w.aside(func() {
		rec := w.load(at)
		d.set.Name = w.Text(rec.get("Name"))
		switch c := rec.class; {
		case c == &unknownClass:
			isSet = false
		case c.Name == "IfcPropertySet":
			d.set.Properties = w.properties(rec.get("HasProperties"), d.set.Name)
		case c.Name == "IfcElementQuantity":
			d.set.Kind, d.set.Method = model.QuantitySet, w.Text(rec.get("MethodOfMeasurement"))
			d.set.Properties = w.properties(rec.get("Quantities"), d.set.Name)
		case c.Name == "IfcExtendedMaterialProperties":
			d.set.Properties = w.properties(rec.get("ExtendedProperties"), d.set.Name)
		case c.IsA("IfcExtendedProperties"):
			d.set.Properties = w.properties(rec.get("Properties"), d.set.Name)
		case c.IsA("IfcPropertySetDefinition") || c.IsA("IfcMaterialProperties") || c.IsA("IfcProfileProperties"):
			w.predefinedSet(&d.set, rec)
		default:
			isSet = false
		}
		w.count(d.set.Name, d.set.Method)
		w.vetOthers(rec, path{name: d.set.Name})
	})
	if !isSet {
		return nil
	}
	w.spend(at, d.size)
	return d
}

// vetOthers finds the faults in those attributes of a set or property that are
// neither lists nor values, as these are read anyway.
func (w *worker) vetOthers(rec record, p path) {
	for _, v := range rec.values {
		if v.Kind == step.Reference || v.Kind == step.Unreadable {
			w.resolve(v, p)
		}
	}
}

// predefinedSet makes properties of the attributes that hold single values.
func (w *worker) predefinedSet(set *model.Set, rec record) {
	set.Kind = model.PredefinedSet
	first := len(w.schema.Class("IfcRoot").Attributes)
	if !rec.class.isRooted {
		set.Name, first = rec.class.Name, 0
	}
	for i := first; i < len(rec.class.Attributes); i++ {
		a := &rec.class.Attributes[i]
		if a.DataType == nil || a.Aggregate {
			continue
		}
		if s := w.attribute(rec.value(i), a, path{set.Name, a.Name}); s.Kind != model.KindUnset && w.count(s.Text) {
			set.Properties = append(set.Properties, model.Property{Name: a.Name, Type: a.DataType.Name, Value: s})
		}
	}
	slices.SortFunc(set.Properties, func(a, b model.Property) int { return cmp.Compare(a.Name, b.Name) })
}

func (w *worker) histories(n node) []model.History {
	var histories []model.History
	for _, control := range w.related(n, linkControl, nil) {
		if w.nodeClass(control).Name == "IfcPerformanceHistory" && w.count() {
			rec := w.load(w.records[control])
			histories = append(histories, model.History{Name: w.Text(rec.get("Name")), Sets: w.setsOf(control, rec)})
		}
	}
	return histories
}
