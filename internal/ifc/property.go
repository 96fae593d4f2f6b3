package ifc

import (
	"cmp"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/step"
	"github.com/heatcheck/heatcheck/model"
)

func propertyKindOf(class string) (kind model.PropertyKind, ok bool) {
	switch class {
	case "IfcPropertySingleValue":
		return model.Single, true
	case "IfcPropertyEnumeratedValue":
		return model.Enumerated, true
	case "IfcPropertyBoundedValue":
		return model.Bounded, true
	case "IfcPropertyListValue":
		return model.List, true
	case "IfcPropertyTableValue":
		return model.Table, true
	case "IfcPropertyReferenceValue":
		return model.Reference, true
	case "IfcComplexProperty", "IfcPhysicalComplexQuantity":
		return model.Complex, true
	case "IfcQuantityLength":
		return model.QuantityLength, true
	case "IfcQuantityArea":
		return model.QuantityArea, true
	case "IfcQuantityVolume":
		return model.QuantityVolume, true
	case "IfcQuantityCount":
		return model.QuantityCount, true
	case "IfcQuantityWeight":
		return model.QuantityWeight, true
	case "IfcQuantityTime":
		return model.QuantityTime, true
	case "IfcQuantityNumber":
		return model.QuantityNumber, true
	}
	return "", false
}

// member is a property's record, with its name.
type member struct {
	name string
	rec  record
}

// properties reads a list of properties or quantities. parent is the path of
// their holder. They are sorted before they are built, as a Property is large.
func (w *worker) properties(list step.Value, parent string) []model.Property {
	from, mark := len(w.members), len(w.values)
	defer func() { w.members, w.values = w.members[:from], w.values[:mark] }()
	items := w.items(list)
	if w.size.values += len(items); w.size.tooLarge() {
		return nil
	}
	for _, v := range items {
		switch rec := w.load(w.resolve(v, path{name: parent})); {
		case w.size.tooLarge():
			return nil
		case rec.at == 0:
		case !rec.class.isProperty:
			w.fault(model.FaultUnreadableValue, path{name: parent}, "it lists #%d, which is no property", w.Number(rec.at))
		case slices.Contains(w.within, rec.at):
			w.fault(model.FaultUnreadableValue, path{name: parent}, "it lists #%d, which it is itself part of", w.Number(rec.at))
		default:
			name := w.Text(rec.value(0))
			w.size.bytes += len(name)
			w.members = append(w.members, member{name, rec})
		}
	}
	members := w.members[from:]
	if len(members) == 0 {
		return nil
	}
	var buffer [32]int32
	order := buffer[:0]
	for i := range members {
		order = append(order, int32(i))
	}
	slices.SortFunc(order, func(a, b int32) int { return cmp.Or(strings.Compare(members[a].name, members[b].name), int(a-b)) })
	properties := make([]model.Property, len(members))
	for i, m := range order {
		if w.size.tooLarge() {
			return nil
		}
		w.property(&properties[i], members[m].name, members[m].rec, parent)
	}
	return properties
}

// property reads attributes by place, which is the same in every schema: these
// are most of the records that are decoded.
func (w *worker) property(out *model.Property, name string, rec record, parent string) {
	out.Name, out.Kind = name, rec.class.propertyKind
	p := path{parent, out.Name}
	switch out.Kind {
	case model.Single:
		out.Unit = w.ownUnit(rec.value(3), p)
		v := w.typed(rec.value(2), out.Unit, p)
		out.Type, out.Value = v.Type, v.Value
	case model.Enumerated:
		out.Unit = w.ownUnit(w.follow(rec.value(3)).get("Unit"), p)
		out.Values = w.column(rec.value(2), out.Unit, p)
	case model.Bounded:
		out.Unit = w.ownUnit(rec.value(4), p)
		out.Upper = w.bound(rec.value(2), out.Unit, p)
		out.Lower = w.bound(rec.value(3), out.Unit, p)
		out.SetPoint = w.bound(rec.value(5), out.Unit, p)
	case model.List:
		out.Unit = w.ownUnit(rec.value(3), p)
		out.Values = w.column(rec.value(2), out.Unit, p)
	case model.Table:
		out.DefiningUnit, out.Unit = w.ownUnit(rec.value(5), p), w.ownUnit(rec.value(6), p)
		out.Defining = w.column(rec.value(2), out.DefiningUnit, p)
		out.Values = w.column(rec.value(3), out.Unit, p)
	case model.Reference:
		if at := w.Follow(rec.value(3)); at != 0 {
			out.Type, out.Value = w.classOf(at).Name, model.Opaque()
		}
	case model.Complex:
		out.Properties = w.parts(rec, p)
	default:
		m := w.measure(rec.class.Attributes[3].Type)
		out.Type, out.Unit = m.name, w.ownUnit(rec.value(2), p)
		if rec.value(4).Kind == step.Numeric {
			w.fault(model.FaultUnreadableValue, p, "it holds a number with a decimal comma")
		} else {
			out.Value = w.measured(rec.value(3), m, out.Unit, p)
		}
	}
	for _, unit := range [...]**model.Unit{&out.Unit, &out.DefiningUnit} {
		if *unit == &unknownUnit {
			*unit = nil
		}
	}
	w.size.bytes += len(out.Value.Text)
	w.vetOthers(rec, p)
}

func (w *worker) parts(rec record, p path) []model.Property {
	if len(w.within)+1 >= step.MaxDepth {
		w.refuseDepth(rec.at, "complex properties")
		return nil
	}
	list := rec.get("HasProperties")
	if rec.class.Name == "IfcPhysicalComplexQuantity" {
		list = rec.get("HasQuantities")
	}
	w.within = append(w.within, rec.at)
	defer func() { w.within = w.within[:len(w.within)-1] }()
	parent := p.String()
	w.size.bytes += len(parent)
	return w.properties(list, parent)
}

func (w *worker) bound(v step.Value, own *model.Unit, p path) *model.Value {
	value := w.typed(v, own, p)
	if value.Value.Kind == model.KindUnset {
		return nil
	}
	w.count(value.Value.Text)
	return &value
}

// column keeps the place of an item that cannot be read, so that rows stay aligned.
func (w *worker) column(list step.Value, own *model.Unit, p path) []model.Value {
	items := []step.Value{list}
	if list.Kind != step.Typed {
		items = w.items(list)
	}
	if w.size.values += len(items); len(items) == 0 || w.size.tooLarge() {
		return nil
	}
	values := make([]model.Value, len(items))
	for i, item := range items {
		values[i] = w.typed(item, own, p)
		w.size.bytes += len(values[i].Value.Text)
	}
	return values
}
