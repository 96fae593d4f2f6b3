package rules

import (
	"fmt"
	"maps"
	"slices"

	"github.com/heatcheck/heatcheck/internal/enrich"
	"github.com/heatcheck/heatcheck/internal/layout"
	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/internal/scope"
	"github.com/heatcheck/heatcheck/model"
)

// Subject is an object with what the rules must know of the rest of its model.
type Subject struct {
	Object *model.Object
	// Type is the object's first type, or nil if it has none or the model lacks it.
	Type *model.Object
	// MissingTypes holds those of Object.Types that the model lacks.
	MissingTypes []string
	// Group is all objects under the same key, Object among them. It may be nil.
	Group model.Group
}

// Checker runs the rules on the objects of one model. It is cheap to make, and
// not safe for concurrent use. It remembers type objects by their address, so
// they must not change while it is in use.
type Checker struct {
	schema     *schema.Schema
	units      []model.Unit
	thresholds map[string]float64
	rules      *index

	types  map[*model.Object]*typeVerdict
	advice map[adviceKey]string
	// unknown holds what is said of a property that a standard set lacks, by their names.
	unknown map[[2]string]wording
	// current is reused from object to object, so a clean one allocates nothing.
	current inspection
}

// NewChecker returns a checker for a schema: IFC2X3, IFC4 or IFC4X3_ADD2. units
// are the project's, in which messages show values. thresholds replace defaults.
func NewChecker(schemaName string, units []model.Unit, thresholds map[string]float64) (*Checker, error) {
	s, ok := schema.Lookup(schemaName)
	if !ok {
		return nil, fmt.Errorf("unknown schema %q: it must be IFC2X3, IFC4 or IFC4X3_ADD2", schemaName)
	}
	if err := validateThresholds(thresholds); err != nil {
		return nil, err
	}
	return &Checker{schema: s, units: units, thresholds: maps.Clone(thresholds), rules: catalogue()}, nil
}

// Check returns the findings on one object, at the rules' default severities.
// No two have the same rule and path. An object marked OutOfScope has none.
func (c *Checker) Check(subject Subject) []model.Finding {
	if subject.Object == nil || subject.Object.OutOfScope {
		return nil
	}
	in := &c.current
	in.begin(c, subject)
	if in.run(); len(in.findings) == 0 {
		return nil
	}
	return slices.Clone(in.findings)
}

func (in *inspection) run() {
	for _, in.rule = range in.rules.general {
		in.rule.object(in)
	}
	in.checkForm()
	if in.Kind == scope.NoKind {
		return
	}
	in.checkEngineering()
	if !in.IsType {
		in.ports.Fill(&in.Element, in.typeUnknown)
		for _, in.rule = range in.rules.thermal {
			in.rule.object(in)
		}
	}
}

// inspection is one run of the rules over one object.
type inspection struct {
	*Checker
	enrich.Element
	subject Subject
	// typeUnknown is set where the object has a type that is not at hand. What
	// the type might supply is then unclear, not absent.
	typeUnknown bool

	rule     *Rule
	findings []model.Finding
	// places finds a rule's finding at a path, once there are many.
	places map[[2]string]int
	// reports counts calls of report, merged ones too.
	reports int

	hidden   hiding
	set      heldSet
	property heldProperty
	ports    layout.Match
}

func (in *inspection) begin(c *Checker, subject Subject) {
	in.Checker, in.subject, in.findings, in.places = c, subject, in.findings[:0], nil
	in.Element = *enrich.New(c.schema, subject.Object, subject.Type)
	in.typeUnknown = subject.Type == nil && (len(subject.Object.Types) > 0 || len(subject.MissingTypes) > 0 ||
		slices.ContainsFunc(subject.Object.Faults, func(f model.Fault) bool { return f.Path == typePath }))
	in.hidden = hiding{properties: in.hidden.properties[:0], sets: in.hidden.sets[:0]}
}
