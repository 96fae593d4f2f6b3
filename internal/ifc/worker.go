package ifc

import (
	"slices"

	"github.com/heatcheck/heatcheck/internal/step"
	"github.com/heatcheck/heatcheck/model"
)

// worker is one goroutine's means of decoding.
type worker struct {
	*reader
	*step.Decoder
	lines step.Lines
	// values backs the records and lists of the current item of work.
	values []step.Value
	// members backs the lists of properties that are being decoded.
	members []member
	// within holds the complex properties or units that are being decoded.
	within []step.Record
	// faults and size belong to the object or set that is being decoded. shared
	// is the part of an object's size that was decoded once for all its holders.
	faults       []model.Fault
	size, shared size
	measures     map[string]*measure
	// scopes holds the scope of a class with a type class, and probe is an object to ask with.
	scopes           map[[2]*class]model.Scope
	probe, probeType model.Object
}

func (r *reader) newWorker() *worker {
	return &worker{
		reader: r, Decoder: step.NewDecoder(r.file), measures: map[string]*measure{},
		scopes: map[[2]*class]model.Scope{}, probe: model.Object{Attributes: map[string]model.Scalar{}},
	}
}

// record is a decoded record. That of a missing instance has no values.
type record struct {
	at     step.Record
	class  *class
	values []step.Value
}

// value returns the i-th attribute, unset if the record has no such.
func (rec record) value(i int) step.Value {
	if i < 0 || i >= len(rec.values) {
		return step.Value{}
	}
	return rec.values[i]
}

// get returns an attribute by name, unset if the class has no such.
func (rec record) get(name string) step.Value { return rec.value(rec.class.AttributeIndex(name)) }

func (w *worker) load(at step.Record) record {
	rec := record{at: at, class: w.classOf(at)}
	if rec.class == &unknownClass {
		return rec
	}
	from := len(w.values)
	w.values = w.Values(at, w.values)
	rec.values = w.values[from:]
	if len(rec.values) > len(rec.class.Attributes) {
		w.size.bytes += len(rec.values) * surplusValueBytes
	}
	if w.Class(at) == step.Complex {
		rec.values = w.flatten(rec.values)
	}
	return rec
}

// flatten joins the attributes of a complex instance's parts, ancestors first.
func (w *worker) flatten(parts []step.Value) []step.Value {
	slices.SortStableFunc(parts, func(a, b step.Value) int {
		return w.schema.Class(w.Name(a)).Index - w.schema.Class(w.Name(b)).Index
	})
	from := len(w.values)
	for _, part := range parts {
		w.values = w.Items(part, w.values)
	}
	return w.values[from:]
}

// follow returns the record that v refers to.
func (w *worker) follow(v step.Value) record { return w.load(w.Follow(v)) }

// items returns what a list or a typed value holds. A lone value is taken for a
// list of one, as exporters sometimes leave the brackets out.
func (w *worker) items(v step.Value) []step.Value {
	from := len(w.values)
	switch v.Kind {
	case step.Unset, step.Derived:
	case step.List, step.Typed:
		w.values = w.Items(v, w.values)
	default:
		w.values = append(w.values, v)
	}
	return w.values[from:]
}

// word returns an enumeration's value, or a text that stands in its place.
func (w *worker) word(v step.Value) string {
	if v.Kind == step.String {
		return w.Text(v)
	}
	return w.Name(v)
}
