// Package ids checks objects against Information Delivery Specifications
// (IDS 1.0). A check is a pure function of one object and its type, so a change
// to a model needs only the objects that it touches to be checked again.
package ids

import (
	"fmt"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
)

// RulePrefix starts the rule of every specification.
const RulePrefix = "ids/"

// Refusal says why an IDS file cannot be used.
type Refusal struct {
	File   string
	Line   int
	Reason string
}

func (r *Refusal) Error() string { return fmt.Sprintf("%s: line %d: %s", r.File, r.Line, r.Reason) }

// Requirements holds the specifications of some IDS files. It is safe for
// concurrent use, and the nil Requirements requires nothing.
type Requirements struct {
	specs   []*Spec
	classes []string
}

// Compile reads IDS files. The error for a faulty one is a *Refusal.
func Compile(files []model.IDSFile) (*Requirements, error) {
	r := &Requirements{}
	known := map[string]bool{}
	for _, file := range files {
		specs, refusal := parse(file.Text)
		if refusal != nil {
			refusal.File = file.Name
			return nil, refusal
		}
		for _, spec := range specs {
			if key := spec.key(); !known[key] {
				known[key] = true
				r.specs = append(r.specs, spec)
			}
		}
	}
	separatePaths(r.specs)
	r.classes = classesToCover(r.specs)
	return r, nil
}

// Specs returns the specifications in the order of their files, exact repeats
// left out. Several may share a Rule; their findings never share a path.
func (r *Requirements) Specs() []*Spec {
	if r == nil {
		return nil
	}
	return r.specs
}

// Classes returns what a coverage of any scope needs in addition to hold all
// that the specifications could match, in any schema. It is sorted.
func (r *Requirements) Classes() []string {
	if r == nil {
		return nil
	}
	return slices.Clone(r.classes)
}

// Spec is one specification: which objects it applies to, and what they need.
type Spec struct {
	// Rule is ids/ and the identifier, or else the name.
	Rule string
	Name string
	// NeedsElement tells whether a model fails when the specification applies
	// to none of its objects.
	NeedsElement bool

	help          string
	prohibited    bool
	applicability []facet
	requirements  []*requirement
	// reach holds the classes that the applicability can match.
	reach classSet
	// path is that of a finding on the applicability itself.
	path string
}

// Applies reports whether the specification is about o. typ is o's type or nil.
func (sp *Spec) Applies(s *schema.Schema, o, typ *model.Object) bool {
	class := s.Class(o.Class)
	if sp.reach.match(s, class) == never {
		return false
	}
	on := subject{schema: s, class: class, object: o, typ: typ}
	for _, f := range sp.applicability {
		if !f.holds(on) {
			return false
		}
	}
	return true
}

// Check returns a finding for each requirement that o fails, or one if o is
// prohibited. It assumes Applies. units are those of o's file.
func (sp *Spec) Check(s *schema.Schema, units []model.Unit, o, typ *model.Object) []model.Finding {
	on := subject{schema: s, class: s.Class(o.Class), object: o, typ: typ, units: units}
	if sp.prohibited {
		message := "The model must have no " + sp.selection(on) + ", but this is one."
		return []model.Finding{sp.finding(sp.path, message, sp.help, model.Values{})}
	}
	var findings []model.Finding
	for _, r := range sp.requirements {
		if r.metBy(on) {
			continue
		}
		values := model.Values{}
		findings = append(findings, sp.finding(r.path, r.facet.explain(on, r.cardinality, values), r.help, values))
	}
	return findings
}

// NoElement returns the finding on a model in which the specification applies
// to nothing, though it NeedsElement.
func (sp *Spec) NoElement() model.Finding {
	message := "The model must have at least one " + sp.selection(subject{}) + ", but it has none."
	hasSubclasses := func(l literal) bool {
		return inAnySchema(l.text, func(class *schema.Class) bool { return class.Upper != l.text })
	}
	if e := sp.entity(); e != nil && slices.ContainsFunc(e.name.literals, hasSubclasses) {
		message += " A class in an IDS does not stand for its subclasses."
	}
	return sp.finding(sp.path, message, sp.help, model.Values{})
}

func (sp *Spec) finding(path, message, help string, values model.Values) model.Finding {
	return model.Finding{Rule: sp.Rule, Severity: model.SeverityError, Path: path, Message: message, Help: help, Values: values}
}

// entity returns the entity facet of the applicability, or nil.
func (sp *Spec) entity() *entityFacet {
	e, _ := sp.applicability[0].(*entityFacet)
	return e
}

// selection words the applicability: IfcCoil with a material.
func (sp *Spec) selection(on subject) string {
	noun, clauses := "object", []string(nil)
	for _, f := range sp.applicability {
		if _, ok := f.(*entityFacet); ok {
			noun = f.describe(on)
		} else {
			clauses = append(clauses, f.describe(on))
		}
	}
	return strings.TrimSpace(noun + " " + strings.Join(clauses, " and "))
}
