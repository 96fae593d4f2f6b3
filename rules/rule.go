// Package rules is the catalogue of heatcheck's rules, and runs them. A rule is
// a pure function of one object and its type: it reads no file, clock or state.
package rules

import (
	"slices"
	"sync"

	"github.com/heatcheck/heatcheck/model"
)

// Ruleset is raised whenever any finding could change.
const Ruleset = 1

// Rule describes one rule. Its texts are plain, with no markup.
type Rule struct {
	ID string `json:"id"`
	// Severity is the default, which a policy can change.
	Severity model.Severity `json:"severity"`
	// Theme is the heading that the rule is listed under.
	Theme string `json:"theme"`
	Title string `json:"title"`
	// ThermalOnly marks a rule for coils, heat exchangers, cooled beams and tube
	// bundles. Any other applies to every object in scope.
	ThermalOnly bool `json:"thermalOnly"`
	// What says exactly when there is a finding, and Why says why that matters.
	What string `json:"what"`
	Why  string `json:"why"`
	// Failing and Corrected are one example, before and after.
	Failing   string `json:"failing"`
	Corrected string `json:"corrected"`
	// Source is the part of the standard, or the physics, behind the rule.
	Source     string      `json:"source"`
	Thresholds []Threshold `json:"thresholds,omitempty"`

	// A rule has one of these checks.
	object   func(*inspection)
	set      func(*inspection, *heldSet)
	standard func(*inspection, *heldProperty) // each property of a standard set
	value    func(*inspection, *heldProperty) // each property of any set, but for plain text
	screen   func(*inspection)                // engineering that runs first and hides what it faults
	physics  func(*inspection)
}

// Threshold is a limit that a policy can change, under its Name.
type Threshold struct {
	Name    string  `json:"name"`
	Default float64 `json:"default"`
	// Unit is an SI unit, or empty for a ratio or a count.
	Unit   string `json:"unit,omitempty"`
	Reason string `json:"reason"`

	// below names a threshold that this one must not exceed.
	below string
}

// All returns the rules, theme by theme.
func All() []Rule {
	all := slices.Clone(catalogue().all)
	for i := range all {
		all[i].Thresholds = slices.Clone(all[i].Thresholds)
	}
	return all
}

// Lookup returns the rule with an ID.
func Lookup(id string) (Rule, bool) {
	found, ok := catalogue().byID[id]
	if !ok {
		return Rule{}, false
	}
	rule := *found
	rule.Thresholds = slices.Clone(rule.Thresholds)
	return rule, true
}

// index holds the rules by the kind of their check.
type index struct {
	all        []Rule
	byID       map[string]*Rule
	thresholds []Threshold

	general, thermal, sets, standard, values, screens, physics []*Rule
}

var catalogue = sync.OnceValue(func() *index {
	x := &index{byID: map[string]*Rule{}}
	for _, theme := range []struct {
		name  string
		rules [][]Rule
	}{
		{"Identity and typing", [][]Rule{typingRules(), identityRules()}},
		{"Form of property and quantity sets", [][]Rule{setRules(), propertyRules(), valueRules(), quantityRules()}},
		{"Ports", [][]Rule{layoutRules(), connectionRules()}},
		{"Material and place", [][]Rule{placeRules()}},
		{"Engineering", [][]Rule{plausibilityRules(), embeddedRules(), coilRules(), beamRules(), tubeRules()}},
	} {
		for _, rule := range slices.Concat(theme.rules...) {
			rule.Theme = theme.name
			x.all = append(x.all, rule)
		}
	}
	for i := range x.all {
		x.add(&x.all[i])
	}
	return x
})

func (x *index) add(rule *Rule) {
	x.byID[rule.ID] = rule
	x.thresholds = append(x.thresholds, rule.Thresholds...)
	list := &x.general
	switch {
	case rule.set != nil:
		list = &x.sets
	case rule.standard != nil:
		list = &x.standard
	case rule.value != nil:
		list = &x.values
	case rule.screen != nil:
		list, rule.ThermalOnly = &x.screens, true
	case rule.physics != nil:
		list, rule.ThermalOnly = &x.physics, true
	case rule.ThermalOnly:
		list = &x.thermal
	}
	*list = append(*list, rule)
}
