package ids

import (
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/enrich"
	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
)

// entityFacet asks for a class, exactly, and perhaps for a predefined type.
type entityFacet struct {
	name, predefinedType *constraint

	classes classSet
	mapped  []mapping
}

func newEntityFacet(name, predefinedType *constraint) *entityFacet {
	f := &entityFacet{name: name, predefinedType: predefinedType, mapped: mappingsFor(name)}
	f.classes = newClassSet(func(s *schema.Schema, class *schema.Class) match {
		switch {
		case name.acceptsText(class.Upper):
			return always
		case s.Name == schema.IFC2X3 && slices.ContainsFunc(f.mapped, func(m mapping) bool { return class.IsA(m.occurrence) }):
			return byType
		default:
			return never
		}
	})
	return f
}

func (f *entityFacet) acceptsClass(s *schema.Schema, class *schema.Class, typeClass string) bool {
	m := f.classes.match(s, class)
	return m == always || m == byType && slices.ContainsFunc(f.mapped, func(m mapping) bool {
		return strings.EqualFold(m.typeClass, typeClass) && class.IsA(m.occurrence)
	})
}

// acceptsType accepts a user-defined type by its own name and as USERDEFINED.
func (f *entityFacet) acceptsType(predefined, user string) bool {
	return f.predefinedType == nil || predefined != "" && f.predefinedType.acceptsText(predefined) ||
		user != "" && f.predefinedType.acceptsText(user)
}

func (on subject) typeClass() string {
	if on.typ == nil {
		return ""
	}
	return on.typ.Class
}

func (on subject) predefinedType() (predefined, user string) {
	e := enrich.New(on.schema, on.object, on.typ)
	return e.PredefinedType, e.NamedType()
}

func (f *entityFacet) holds(on subject) bool {
	return f.acceptsClass(on.schema, on.class, on.typeClass()) && (f.predefinedType == nil || f.acceptsType(on.predefinedType()))
}

func (f *entityFacet) meets(on subject, _ bool) bool { return f.holds(on) }

func (f *entityFacet) reaches(s *schema.Schema, class *schema.Class) match {
	return f.classes.match(s, class)
}

func (f *entityFacet) explain(on subject, _ cardinality, values model.Values) string {
	if !f.acceptsClass(on.schema, on.class, on.typeClass()) {
		values["class"] = model.Text(on.object.Class)
		found := on.object.Class
		if on.schema.Name == schema.IFC2X3 && on.typ != nil {
			values["typeClass"] = model.Text(on.typ.Class)
			found += " typed by an " + on.typ.Class
		}
		return "It must be an " + f.describe(on) + ", but it is an " + found + "."
	}
	predefined, user := on.predefinedType()
	found := "it is not set"
	values["PredefinedType"] = model.Scalar{}
	if predefined != "" {
		found = "it is " + predefined
		values["PredefinedType"] = model.Text(predefined)
	}
	if user != "" {
		found += " (" + quote(user) + ")"
		if predefined == "" {
			found = "it is " + quote(user)
		}
		values["userType"] = model.Text(user)
	}
	return "The predefined type must be " + f.predefinedType.phrase(plainText) + ", but " + found + "."
}

func (f *entityFacet) describe(subject) string {
	words := f.name.noun("object of a class", className)
	switch {
	case f.predefinedType == nil:
	case f.predefinedType.listed():
		words += " of predefined type " + f.predefinedType.phrase(plainText)
	default:
		words += " of " + f.predefinedType.noun("a predefined type", asWritten)
	}
	return words
}

// className spells a name in capitals as its schema does.
func className(upper string) string {
	for _, s := range schemas() {
		if class := s.Class(upper); class != nil {
			return class.Name
		}
	}
	return upper
}

func (f *entityFacet) path() string { return "entity" }

func (f *entityFacet) key() string { return "entity " + f.name.key() + f.predefinedType.key() }
