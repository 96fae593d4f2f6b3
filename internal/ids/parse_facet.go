package ids

import (
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/schema"
)

// facet reads a facet that may have the given attributes beside its own. The
// result is of no use once the parser has a refusal.
func (p *parser) facet(e *element, attributes ...string) facet {
	if p.refusal != nil {
		return nil
	}
	switch e.name {
	case "entity":
		return p.entity(e, attributes)
	case "partOf":
		p.expect(e, append(attributes, "relation"), "entity")
		return &partOfFacet{relation: p.relation(e), whole: p.entity(p.needChild(e, "entity"), nil)}
	case "classification":
		p.expect(e, attributes, "value", "system")
		return &classificationFacet{system: p.constraint(p.child(e, "system")), code: p.constraint(p.child(e, "value"))}
	case "attribute":
		p.expect(e, attributes, "name", "value")
		f := &attributeFacet{name: p.constraint(p.needChild(e, "name")), value: p.constraint(p.child(e, "value"))}
		p.knownNames(f.name, "an attribute that a file can hold", attributeNames)
		return f
	case "property":
		return p.property(e, attributes)
	default:
		p.expect(e, attributes, "value")
		return &materialFacet{value: p.constraint(p.child(e, "value"))}
	}
}

func (p *parser) entity(e *element, attributes []string) *entityFacet {
	p.expect(e, attributes, "name", "predefinedType")
	name := p.constraint(p.needChild(e, "name"))
	for _, l := range name.literals {
		if upper := strings.ToUpper(l.text); upper != l.text && className(upper) != upper {
			p.refuse(l.line, "IDS writes a class in capitals: %s, not %s", upper, l.text)
		}
	}
	p.knownNames(name, "an IFC class", classNames)
	f := newEntityFacet(name, p.constraint(p.child(e, "predefinedType")))
	if f.classes.empty() {
		p.refuse(e.line, "there is no %s; IDS writes classes in capitals.%s", name.noun("IFC class", asWritten), name.hint())
	}
	return f
}

func (p *parser) relation(e *element) relation {
	name := e.words("relation")
	if i := slices.IndexFunc(relations[:], func(r relation) bool { return r.name == name }); i >= 0 {
		return relations[i]
	}
	p.refuse(e.line, "the relation %q is not %s", shorten(name), list(each(relations[1:], func(r relation) string { return quote(r.name) }), "or"))
	return relation{}
}

func (p *parser) property(e *element, attributes []string) *propertyFacet {
	p.expect(e, append(attributes, "dataType"), "propertySet", "baseName", "value")
	f := &propertyFacet{
		set:   p.constraint(p.needChild(e, "propertySet")),
		name:  p.constraint(p.needChild(e, "baseName")),
		value: p.constraint(p.child(e, "value")),
	}
	name := e.words("dataType")
	if name == "" {
		return f
	}
	for _, s := range schemas() {
		if t := s.DataType(name); t != nil {
			f.dataType = t
		}
	}
	if f.dataType == nil {
		p.refuse(e.line, "dataType %q is not an IFC data type%s", shorten(name), suggestion(name, slices.Collect(dataTypeNames)))
	} else if f.value != nil {
		p.valueFits(f.value, f.dataType)
	}
	return f
}

// valueFits refuses a value that no property of the data type could have.
func (p *parser) valueFits(c *constraint, t *schema.DataType) {
	kind := datum{base: t.Base, dataType: t}
	if !t.Base.Numeric() && t.Base != schema.Boolean {
		return
	}
	for _, l := range c.literals {
		switch {
		case t.Base == schema.Boolean && !l.isTruth:
			p.refuse(l.line, "%q is not an %s: write true or false", shorten(l.text), t.Name)
		case kind.whole() && !l.isInteger:
			p.refuse(l.line, "%q is not an %s: write a whole number, with no decimal point", shorten(l.text), t.Name)
		case t.Base.Numeric() && !l.isNumber:
			p.refuse(l.line, "%q is not an %s: write a number such as 1234.5, in SI units and with no unit", shorten(l.text), t.Name)
		}
	}
	if len(c.patterns) > 0 {
		p.refuse(c.patterns[0].line, "a pattern matches only text, never an %s", t.Name)
	}
}

// knownNames refuses names that are in none of the schemas. They would match
// nothing, and so could let every model pass.
func (p *parser) knownNames(c *constraint, what string, known func(yield func(string) bool)) {
	for i := range c.literals {
		l := &c.literals[i]
		l.text = strings.TrimSpace(l.text)
		found := false
		for name := range known {
			if found = name == l.text; found {
				break
			}
		}
		if !found && p.refusal == nil {
			p.refuse(l.line, "%q is not %s%s", shorten(l.text), what, suggestion(l.text, slices.Collect(known)))
		}
	}
}

func allClasses(yield func(*schema.Class) bool) {
	for _, s := range schemas() {
		for _, class := range s.Classes() {
			if !yield(class) {
				return
			}
		}
	}
}

func classNames(yield func(string) bool) {
	allClasses(func(class *schema.Class) bool { return yield(class.Upper) })
}

func attributeNames(yield func(string) bool) {
	allClasses(func(class *schema.Class) bool {
		return !slices.ContainsFunc(class.Attributes, func(a schema.Attribute) bool { return !yield(a.Name) })
	})
}

func dataTypeNames(yield func(string) bool) {
	for _, s := range schemas() {
		for _, t := range s.DataTypes() {
			if !yield(strings.ToUpper(t.Name)) {
				return
			}
		}
	}
}
