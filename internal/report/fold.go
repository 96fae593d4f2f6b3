package report

import "github.com/heatcheck/heatcheck/model"

const (
	// maxFaults is how many faults are spelt out: at four or five lines each, two screens.
	maxFaults = 16
	// A rule with more faults than this shows only examplesPerRule of them.
	maxFaultsPerRule = 6
	examplesPerRule  = 3
	// A path with more different messages than this prints one as an example.
	maxWordings = 3
	// maxRules bounds the rules named, as IDS files can bring hundreds.
	maxRules = 30
)

// section is the violations of one rule. A fault is those that print as one.
type section struct {
	faults [][]*model.Violation
	// shown is how many of the faults are spelt out.
	shown int
}

// fold sorts violations into sections, worst first, and shares out room for
// that many faults: one to each rule, then the rest by severity.
func fold(violations []*model.Violation, room int, all bool) []*section {
	var sections []*section
	for _, group := range byRule(violations) {
		s := &section{faults: faultsOf(group, all)}
		if all {
			s.shown = len(s.faults)
		} else if room > 0 {
			s.shown = 1
			room--
		}
		sections = append(sections, s)
	}
	for _, peers := range groupBy(sections, func(s *section) model.Severity { return s.faults[0][0].Severity }) {
		for range maxFaultsPerRule {
			for _, s := range peers {
				if room > 0 && s.shown < s.worthShowing() {
					s.shown++
					room--
				}
			}
		}
	}
	return sections
}

func (s *section) worthShowing() int {
	if len(s.faults) > maxFaultsPerRule {
		return examplesPerRule
	}
	return len(s.faults)
}

func faultsOf(violations []*model.Violation, all bool) [][]*model.Violation {
	var faults [][]*model.Violation
	for _, onPath := range groupBy(violations, func(v *model.Violation) string { return v.Path }) {
		wordings := groupBy(onPath, func(v *model.Violation) string { return v.Message })
		if all || len(wordings) <= maxWordings {
			faults = append(faults, wordings...)
		} else {
			faults = append(faults, onPath)
		}
	}
	worstFirst(faults)
	return faults
}
