package main

import (
	"fmt"

	"github.com/heatcheck/heatcheck/internal/stepwrite"
)

type (
	ref   = stepwrite.Ref
	enum  = stepwrite.Enum
	unset = stepwrite.Unset
)

// builder writes IFC4X3 objects, and gathers their relationships for the end of the file.
type builder struct {
	*stepwrite.Writer
	body      ref
	relations []*relation
}

// product is a placed object. Names are unique, and give the GlobalIds.
type product struct {
	ref, placement ref
	name           string
	at             point
}

// named is a type or a system.
type named struct {
	ref  ref
	name string
}

type relation struct {
	class   string
	one     named
	members []ref
}

func (p *product) named() named { return named{p.ref, p.name} }

// root writes an object with a GlobalId and a name, then its other attributes.
func (b *builder) root(class, name string, rest ...any) ref {
	return b.Add(class, append([]any{globalID(class, name), nil, name}, rest...)...)
}

func globalID(class, name string) string {
	return stepwrite.GlobalID("plant room/" + class + "/" + name)
}

// project writes the geometric context and the units: mm, L, kW, kPa, °C and L/s.
func (b *builder) project(name string) *product {
	context := b.Add("IfcGeometricRepresentationContext", nil, "Model", 3, 0.01, b.axes(point{}, point{}), nil)
	derived := stepwrite.Derived{}
	b.body = b.Add("IfcGeometricRepresentationSubContext", "Body", "Model", derived, derived, derived, derived, context, nil, enum("MODEL_VIEW"), nil)
	si := func(kind, prefix, unit enum) ref { return b.Shared("IfcSIUnit", derived, kind, prefix, unit) }
	raised := func(unit ref, exponent int) ref { return b.Add("IfcDerivedUnitElement", unit, exponent) }
	litre, second := si("VOLUMEUNIT", "DECI", "CUBIC_METRE"), si("TIMEUNIT", "", "SECOND")
	units := []ref{
		si("LENGTHUNIT", "MILLI", "METRE"), si("AREAUNIT", "", "SQUARE_METRE"), litre, second,
		si("MASSUNIT", "KILO", "GRAM"), si("PLANEANGLEUNIT", "", "RADIAN"), si("POWERUNIT", "KILO", "WATT"),
		si("PRESSUREUNIT", "KILO", "PASCAL"), si("THERMODYNAMICTEMPERATUREUNIT", "", "DEGREE_CELSIUS"),
		b.Add("IfcDerivedUnit", []ref{raised(litre, 1), raised(second, -1)}, enum("VOLUMETRICFLOWRATEUNIT"), unset(2)),
	}
	return &product{name: name, ref: b.root("IfcProject", name, unset(4), []ref{context}, b.Add("IfcUnitAssignment", units))}
}

// place writes a product at a point of the project, placed relative to parent.
// rest holds the attributes after Representation.
func (b *builder) place(class, name string, parent *product, at point, solids []ref, rest ...any) *product {
	p := &product{name: name, at: at, placement: b.placement(parent, at)}
	p.ref = b.root(class, name, append([]any{unset(2), p.placement, b.shape(solids)}, rest...)...)
	return p
}

func (b *builder) placement(parent *product, at point) ref {
	return b.Add("IfcLocalPlacement", parent.placement, b.axes(at.minus(parent.at), point{}))
}

// spatial writes a site, building, storey or space as a part of its parent.
func (b *builder) spatial(class, name string, parent *product, at point, solids []ref, rest ...any) *product {
	p := b.place(class, name, parent, at, solids, rest...)
	b.relate("IfcRelAggregates", parent.named(), p.ref)
	return p
}

// element writes an occurrence of a type in a storey or a space.
func (b *builder) element(class, name string, typ named, container *product, at point, solids ...ref) *product {
	p := b.loose(class, name, typ, container, at, solids...)
	b.relate("IfcRelContainedInSpatialStructure", container.named(), p.ref)
	return p
}

// part writes an occurrence of a type inside another element.
func (b *builder) part(class, name string, typ named, whole *product, at point, solids ...ref) *product {
	p := b.loose(class, name, typ, whole, at, solids...)
	b.relate("IfcRelAggregates", whole.named(), p.ref)
	return p
}

func (b *builder) loose(class, name string, typ named, parent *product, at point, solids ...ref) *product {
	p := b.place(class, name, parent, at, solids, unset(2))
	b.relate("IfcRelDefinesByType", typ, p.ref)
	return p
}

// elementType writes a type with its material and its property sets.
func (b *builder) elementType(class, name string, predefined enum, material string, sets ...set) named {
	var refs []ref
	for _, s := range sets {
		refs = append(refs, b.Add("IfcPropertySet", globalID(s.name, name), nil, s.name, nil, s.properties))
	}
	var held any
	if len(refs) > 0 {
		held = refs
	}
	typ := named{b.root(class, name, unset(2), held, unset(3), predefined), name}
	b.relate("IfcRelAssociatesMaterial", named{b.Shared("IfcMaterial", material, unset(2)), material}, typ.ref)
	return typ
}

func (b *builder) relate(class string, one named, member ref) {
	for _, r := range b.relations {
		if r.class == class && r.one == one {
			r.members = append(r.members, member)
			return
		}
	}
	b.relations = append(b.relations, &relation{class, one, []ref{member}})
}

func (b *builder) writeRelations() {
	for _, r := range b.relations {
		id := globalID(r.class, r.one.name)
		switch r.class {
		case "IfcRelAggregates", "IfcRelNests":
			b.Add(r.class, id, unset(3), r.one.ref, r.members)
		case "IfcRelAssignsToGroup":
			b.Add(r.class, id, unset(3), r.members, nil, r.one.ref)
		default:
			b.Add(r.class, id, unset(3), r.members, r.one.ref)
		}
	}
}

// set is a property set whose properties are written.
type set struct {
	name       string
	properties []ref
}

func newSet(name string, properties ...ref) set { return set{name, properties} }

func (b *builder) single(name, dataType string, value any) ref {
	return b.Add("IfcPropertySingleValue", name, nil, stepwrite.Typed{Type: dataType, Value: value}, nil)
}

func (b *builder) bounded(name, dataType string, lower, upper float64) ref {
	return b.Add("IfcPropertyBoundedValue", name, nil,
		stepwrite.Typed{Type: dataType, Value: upper}, stepwrite.Typed{Type: dataType, Value: lower}, unset(2))
}

func (b *builder) choice(name, value string) ref {
	return b.Add("IfcPropertyEnumeratedValue", name, nil, []any{stepwrite.Typed{Type: "IfcLabel", Value: value}}, nil)
}

func numbered(prefix string, n int) string { return fmt.Sprintf("%s-%02d", prefix, n) }
