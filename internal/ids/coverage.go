package ids

import (
	"maps"
	"slices"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/internal/scope"
	"github.com/heatcheck/heatcheck/model"
)

// match says which objects of a class are meant.
type match uint8

const (
	never match = iota
	// byType is for IFC2X3 occurrences that only their type can make a match.
	byType
	always
)

func matchIf(condition bool) match {
	if condition {
		return always
	}
	return never
}

// classSet holds a match for each class, by its Index, of each schema.
type classSet []schemaMatches

type schemaMatches struct {
	schema  *schema.Schema
	matches []match
}

func schemas() []*schema.Schema {
	var all []*schema.Schema
	for _, name := range schema.Names() {
		s, _ := schema.Lookup(name)
		all = append(all, s)
	}
	return all
}

// newClassSet asks about abstract classes too, since exporters do write them.
func newClassSet(matchOf func(*schema.Schema, *schema.Class) match) classSet {
	var set classSet
	for _, s := range schemas() {
		matches := make([]match, len(s.Classes()))
		for i, class := range s.Classes() {
			matches[i] = matchOf(s, class)
		}
		set = append(set, schemaMatches{s, matches})
	}
	return set
}

func (set classSet) match(s *schema.Schema, class *schema.Class) match {
	for i := range set {
		if set[i].schema == s && class != nil {
			return set[i].matches[class.Index]
		}
	}
	return never
}

func (set classSet) empty() bool {
	return !slices.ContainsFunc(set, func(in schemaMatches) bool { return slices.Max(in.matches) != never })
}

// reachOf returns the classes that an applicability can match: those of its
// entity facet, or else those that all of its facets can speak of.
func reachOf(applicability []facet) classSet {
	if e, ok := applicability[0].(*entityFacet); ok {
		return e.classes
	}
	return newClassSet(func(s *schema.Schema, class *schema.Class) match {
		return matchIf(!slices.ContainsFunc(applicability, func(f facet) bool { return f.reaches(s, class) == never }))
	})
}

// CoveredBy reports whether a snapshot with this coverage holds every object
// that the specification could match.
func (sp *Spec) CoveredBy(s *schema.Schema, c model.Coverage) bool {
	return len(sp.uncovered(s, c)) == 0
}

// uncovered returns the classes in which the specification could match an
// object that the coverage leaves out.
func (sp *Spec) uncovered(s *schema.Schema, c model.Coverage) []*schema.Class {
	var classes []*schema.Class
	for _, class := range s.Classes() {
		m := sp.reach.match(s, class)
		if m == never {
			continue
		}
		// A scope of all holds every object definition, and nothing else.
		if c.Scope == model.ScopeAll && class.IsA("IfcObjectDefinition") || slices.ContainsFunc(c.Classes, class.IsA) {
			continue
		}
		leftOut := func(typ *model.Object) bool {
			needed := scope.Of(s, &model.Object{Class: class.Name}, typ)
			return needed == model.ScopeAll || !c.Scope.Includes(needed)
		}
		leftOutWith := func(m mapping) bool { return class.IsA(m.occurrence) && leftOut(&model.Object{Class: m.typeClass}) }
		if m == always && leftOut(nil) || m == byType && slices.ContainsFunc(sp.entity().mapped, leftOutWith) {
			classes = append(classes, class)
		}
	}
	return classes
}

// classesToCover names, briefly, the classes that the thermal scope lacks.
func classesToCover(specs []*Spec) []string {
	needed, names := map[*schema.Class]bool{}, classList{}
	for _, sp := range specs {
		for _, s := range schemas() {
			for _, class := range sp.uncovered(s, model.Coverage{}) {
				needed[class], names[class.Name] = true, true
			}
		}
	}
	// A name goes where a superclass does its work in every schema.
	return slices.DeleteFunc(slices.Sorted(maps.Keys(names)), func(name string) bool {
		delete(names, name)
		if inAnySchema(name, func(class *schema.Class) bool { return needed[class] && !names.covers(class) }) {
			names[name] = true
		}
		return !names[name]
	})
}

// classList holds the names of a coverage, each of which stands for its subclasses too.
type classList map[string]bool

func (names classList) covers(class *schema.Class) bool {
	for class != nil && !names[class.Name] {
		class = class.Parent
	}
	return class != nil
}

// inAnySchema reports whether the named class or a subclass passes a test.
func inAnySchema(name string, test func(*schema.Class) bool) bool {
	return slices.ContainsFunc(schemas(), func(s *schema.Schema) bool { return slices.ContainsFunc(s.Class(name).Family(), test) })
}
