package ifc

import (
	"fmt"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/internal/step"
	"github.com/heatcheck/heatcheck/model"
)

// path names an attribute, a set or a property. It is spelt out only for a fault.
type path struct{ parent, name string }

func (p path) String() string {
	if p.parent == "" || p.name == "" {
		return p.parent + p.name
	}
	return p.parent + "." + p.name
}

func (w *worker) fault(kind model.FaultKind, p path, format string, args ...any) {
	if w.count(p.parent, p.name) {
		w.faults = append(w.faults, model.Fault{Kind: kind, Path: p.String(), Detail: fmt.Sprintf(format, args...)})
	}
}

func (w *worker) missing(number uint64, p path) {
	w.fault(model.FaultMissingInstance, p, "it refers to #%d, which is not in the file", number)
}

func (w *worker) unreadable(v step.Value, p path) {
	w.fault(model.FaultUnreadableValue, p, "it holds %s, which cannot be read", w.Quote(v))
}

// resolve returns the record that v refers to, or 0 with a fault unless v is unset.
func (w *worker) resolve(v step.Value, p path) step.Record {
	number, ok := w.Target(v)
	if !ok {
		if v.Kind != step.Unset && v.Kind != step.Derived {
			w.unreadable(v, p)
		}
		return 0
	}
	at := w.Find(number)
	if at == 0 {
		w.missing(number, p)
	}
	return at
}

// vet finds the faults in a value that is not carried.
func (w *worker) vet(v step.Value, p path) {
	switch v.Kind {
	case step.Reference, step.Unreadable:
		w.resolve(v, p)
	case step.Numeric:
		if _, ok := w.Float(v); !ok {
			w.unreadable(v, p)
		}
	case step.List, step.Typed:
		for _, item := range w.items(v) {
			w.vet(item, p)
		}
	}
}

// measure is a data type with the project's unit for it.
type measure struct {
	name string
	base schema.Base
	// isNumber marks a type whose value must be one number.
	isNumber bool
	unit     *model.Unit
}

// measure takes a name in any letter case. One that the schema lacks stays as it is.
func (w *worker) measure(name string) *measure {
	m := w.measures[name]
	if m == nil {
		m = &measure{name: name, base: schema.Select}
		if t := w.schema.DataType(name); t != nil {
			*m = measure{t.Name, t.Base, t.Base.Numeric() && !t.Aggregate, w.projectUnits[t.UnitType]}
		}
		w.measures[name] = m
	}
	return m
}

func (w *worker) attribute(v step.Value, a *schema.Attribute, p path) model.Scalar {
	if v.Kind == step.Typed {
		return w.typed(v, nil, p).Value
	}
	var unit *model.Unit
	if v.Kind == step.Numeric && a.DataType != nil {
		unit = w.projectUnits[a.DataType.UnitType]
	}
	return w.scalar(v, a.Base, unit, p)
}

// typed reads a value that names its data type. own is the unit that its
// property states, or nil.
func (w *worker) typed(v step.Value, own *model.Unit, p path) model.Value {
	if v.Kind != step.Typed {
		return model.Value{Value: w.scalar(v, schema.Select, own, p)}
	}
	m, inner := w.measure(w.Name(v)), w.items(v)
	switch {
	case len(inner) == 0:
		return model.Value{Type: m.name}
	case len(inner) > 1:
		w.unreadable(v, p)
		return model.Value{Type: m.name}
	}
	return model.Value{Type: m.name, Value: w.measured(inner[0], m, own, p)}
}

func (w *worker) measured(v step.Value, m *measure, own *model.Unit, p path) model.Scalar {
	if own == nil {
		own = m.unit
	}
	s := w.scalar(v, m.base, own, p)
	if m.isNumber && s.Kind != model.KindNumber && s.Kind != model.KindUnset {
		w.unreadable(v, p)
		return model.Scalar{}
	}
	return s
}

// scalar reads a value that is declared to be of the given base.
func (w *worker) scalar(v step.Value, base schema.Base, unit *model.Unit, p path) model.Scalar {
	switch v.Kind {
	case step.String:
		return model.Text(w.Text(v))
	case step.Binary:
		return model.Text(w.Name(v))
	case step.Enumeration:
		return enumerated(w.Name(v), base)
	case step.Numeric:
		if unit == &unknownUnit {
			break
		}
		f, ok := w.Float(v)
		if s := model.Number(toSI(f, unit)); ok && s.Kind == model.KindNumber {
			return s
		}
		w.unreadable(v, p)
	case step.Reference:
		if w.resolve(v, p) != 0 {
			return model.Opaque()
		}
	case step.Typed:
		return w.typed(v, unit, p).Value
	case step.List:
		items := w.items(v)
		for _, item := range items {
			w.vet(item, p)
		}
		if len(items) > 0 {
			return model.Opaque()
		}
	case step.Unreadable:
		w.unreadable(v, p)
	}
	return model.Scalar{}
}

func enumerated(word string, base schema.Base) model.Scalar {
	if base == schema.Boolean || base == schema.Logical || base == schema.Select {
		switch word {
		case "T", "TRUE":
			return model.Bool(true)
		case "F", "FALSE":
			return model.Bool(false)
		case "U":
			return model.Text("UNKNOWN")
		}
	}
	return model.Text(word)
}
