package config

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/goccy/go-yaml/ast"

	"github.com/heatcheck/heatcheck/internal/glob"
	"github.com/heatcheck/heatcheck/internal/ids"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
)

// Policies is the policy section. Each entry that fits a model applies, and a
// later one overrides an earlier one; IDS files add up.
type Policies []PolicyEntry

// PolicyEntry is what some models require.
type PolicyEntry struct {
	Models     []string                  `yaml:"models"`
	Scope      model.Scope               `yaml:"scope"`
	Rules      map[string]model.Severity `yaml:"rules"`
	Thresholds map[string]float64        `yaml:"thresholds"`
	IDS        []string                  `yaml:"ids"`
	FailOn     model.Severity            `yaml:"fail_on"`
}

// UnmarshalYAML takes a single entry as a list of one.
func (p *Policies) UnmarshalYAML(unmarshal func(any) error) error {
	var node ast.Node
	if err := unmarshal(&node); err != nil {
		return err
	}
	if _, single := node.(*ast.MappingNode); single {
		*p = make(Policies, 1)
		return unmarshal(&(*p)[0])
	}
	return unmarshal((*[]PolicyEntry)(p))
}

// validate finds mistakes in all entries, also those of other models. IDS
// files are read only when an entry is used.
func (p Policies) validate() error {
	for i, entry := range p {
		policy := model.Policy{Rules: maps.Clone(entry.Rules), Thresholds: entry.Thresholds, FailOn: entry.FailOn}
		maps.DeleteFunc(policy.Rules, func(rule string, _ model.Severity) bool { return strings.HasPrefix(rule, ids.RulePrefix) })
		err := pipeline.ValidatePolicy(policy)
		if !slices.Contains([]model.Scope{"", model.ScopeThermal, model.ScopeMEP, model.ScopeAll}, entry.Scope) {
			err = errors.Join(err, fmt.Errorf("the scope is %q; it must be thermal, mep or all", entry.Scope))
		}
		if err != nil {
			return fmt.Errorf("policy entry %d: %w", i+1, err)
		}
	}
	return nil
}

// PolicyFor returns a model's policy with the text of its IDS files and of any
// more, and reports whether an entry fits the model.
func (f *File) PolicyFor(modelName string, moreIDS []string) (policy model.Policy, found bool, err error) {
	policy = model.Policy{Rules: map[string]model.Severity{}, Thresholds: map[string]float64{}}
	var paths []string
	for _, entry := range f.Policy {
		if !glob.Any(entry.Models, modelName) {
			continue
		}
		found = true
		if entry.Scope != "" {
			policy.Scope = entry.Scope
		}
		if entry.FailOn != "" {
			policy.FailOn = entry.FailOn
		}
		maps.Copy(policy.Rules, entry.Rules)
		maps.Copy(policy.Thresholds, entry.Thresholds)
		for _, path := range entry.IDS {
			paths = append(paths, f.Path(path))
		}
	}
	for _, path := range append(paths, moreIDS...) {
		file, err := ids.Load(path)
		if err != nil {
			return policy, found, err
		}
		if !slices.ContainsFunc(policy.IDS, func(other model.IDSFile) bool { return other.Text == file.Text }) {
			policy.IDS = append(policy.IDS, file)
		}
	}
	return policy, found, pipeline.ValidatePolicy(policy)
}
