package pipeline

import (
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/heatcheck/heatcheck/internal/ids"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/rules"
)

// Terms is what a team has said of a model: its policy and the waivers in force.
// A nil *Terms is the zero policy with no waiver.
type Terms struct {
	Policy  model.Policy `json:"policy"`
	Waivers []*Waiver    `json:"waivers,omitempty"`

	compileOnce  sync.Once
	requirements *ids.Requirements
	compileErr   error

	fingerprintOnce sync.Once
	fingerprinted   string
}

// Wanted returns the coverage that the policy needs, or nil if it needs none.
func (t *Terms) Wanted() (*model.Coverage, error) {
	requirements, err := t.compile()
	if err != nil || (t.policy().Scope == "" && requirements == nil) {
		return nil, err
	}
	wanted := model.Coverage{Scope: model.ScopeThermal}.Union(model.Coverage{Scope: t.Policy.Scope})
	if requirements != nil {
		wanted = wanted.Union(model.Coverage{Classes: requirements.Classes()})
	}
	return &wanted, nil
}

func (t *Terms) policy() model.Policy {
	if t == nil {
		return model.Policy{}
	}
	return t.Policy
}

func (t *Terms) fingerprint() string {
	if t == nil {
		return ""
	}
	t.fingerprintOnce.Do(func() { t.fingerprinted = t.Policy.Fingerprint() })
	return t.fingerprinted
}

func (t *Terms) waivers() []*Waiver {
	if t == nil {
		return nil
	}
	return t.Waivers
}

func (t *Terms) compile() (*ids.Requirements, error) {
	if t == nil || len(t.Policy.IDS) == 0 {
		return nil, nil
	}
	t.compileOnce.Do(func() { t.requirements, t.compileErr = ids.Compile(t.Policy.IDS) })
	return t.requirements, t.compileErr
}

func (t *Terms) specs() ([]*ids.Spec, error) {
	requirements, err := t.compile()
	if requirements == nil || err != nil {
		return nil, err
	}
	return requirements.Specs(), nil
}

// ValidatePolicy says why a policy would be rejected.
func ValidatePolicy(policy model.Policy) error { return (&Terms{Policy: policy}).validate() }

func (t *Terms) validate() error {
	p := t.Policy
	if p.FailOn != "" && p.FailOn != model.SeverityNever && p.FailOn.Rank() == 0 {
		return fmt.Errorf("what fails a commit is %.40q; it must be error, warning, info or never", p.FailOn)
	}
	specs, err := t.specs()
	if err != nil {
		return err
	}
	for _, rule := range slices.Sorted(maps.Keys(p.Rules)) {
		if severity := p.Rules[rule]; severity != model.SeverityOff && severity.Rank() == 0 {
			return fmt.Errorf("rule %.80q has the severity %.40q; it must be error, warning, info or off", rule, severity)
		}
		if isRequirement(rule) && !slices.ContainsFunc(specs, func(s *ids.Spec) bool { return s.Rule == rule }) {
			return unknownSpec(rule, specs)
		}
	}
	return rules.ValidatePolicy(p)
}

func unknownSpec(rule string, specs []*ids.Spec) error {
	if len(specs) == 0 {
		return fmt.Errorf("unknown rule %.80q: the policy has no IDS file", rule)
	}
	known := make([]string, len(specs))
	for i, spec := range specs {
		known[i] = spec.Rule
	}
	return fmt.Errorf("unknown rule %.80q: the policy's IDS files have %.400q", rule, known[:min(len(known), 20)])
}
