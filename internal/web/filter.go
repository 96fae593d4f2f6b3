package web

import (
	"cmp"
	"maps"
	"slices"

	"github.com/heatcheck/heatcheck/model"
)

const (
	maxChoices  = 200
	rankedRules = 8
)

// filterForm is the controls above a list.
type filterForm struct {
	Action, Search string
	Selects        []choices
	Active         bool
}

type choices struct {
	Name, Label, Any string
	Options          []option
}

type option struct {
	Value, Text string
	Selected    bool
}

func (s *selection) form(action string) filterForm {
	var storeys []option
	for _, storey := range s.atlas.Storeys {
		storeys = append(storeys, option{Value: cmp.Or(storey, noStorey), Text: storeyName(storey)})
	}
	return filterForm{Action: action, Search: s.filter.Get("search"), Active: len(s.filter) > 0, Selects: []choices{
		s.choices("severity", "Severity", []option{{Value: "error", Text: "Errors"}, {Value: "warning", Text: "Warnings"}, {Value: "info", Text: "Info"}}),
		s.choices("rule", "Rule", counted(s.atlas.Rules)), s.choices("class", "Class", counted(s.atlas.Classes)), s.choices("storey", "Storey", storeys),
	}}
}

func counted(counts map[string]int) (options []option) {
	for _, value := range slices.Sorted(maps.Keys(counts)) {
		options = append(options, option{Value: value, Text: value + " (" + number(counts[value]) + ")"})
	}
	return options
}

// choices always offers what is chosen, though nothing of it may be open any more.
func (s *selection) choices(name, label string, options []option) choices {
	options = options[:min(len(options), maxChoices)]
	if chosen := s.filter.Get(name); chosen != "" {
		i := slices.IndexFunc(options, func(o option) bool { return o.Value == chosen })
		if i < 0 {
			i, options = len(options), append(options, option{Value: chosen, Text: chosen})
		}
		options[i].Selected = true
	}
	return choices{name, label, "Any " + name, options}
}

// ruleShare is how much of a selection one rule accounts for.
type ruleShare struct {
	Rule, URL string
	Severity  model.Severity
	Count     int
}

// shares returns the rules with most to answer for, the worst first, and how many more there are.
func (s *selection) shares() (shares []ruleShare, left int) {
	for _, e := range s.chosen.Entries { // they go by severity and rule
		if n := len(shares); n == 0 || shares[n-1].Rule != e.Rule || shares[n-1].Severity != e.Severity {
			shares = append(shares, ruleShare{Rule: e.Rule, Severity: e.Severity, URL: with(modelPath(s.all.Model), s.filter, "rule", e.Rule)})
		}
		shares[len(shares)-1].Count++
	}
	slices.SortStableFunc(shares, func(a, b ruleShare) int { return cmp.Or(b.Severity.Rank()-a.Severity.Rank(), b.Count-a.Count) })
	return shares[:min(len(shares), rankedRules)], max(len(shares)-rankedRules, 0)
}
