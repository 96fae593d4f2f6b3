package report

import (
	"slices"
	"strconv"
	"strings"

	"github.com/heatcheck/heatcheck/model"
)

const (
	// maxFaults is how many faults are spelt out: at four or five lines each, two screens.
	maxFaults = 14
	// A rule with more faults than this shows only examplesPerRule of them.
	maxFaultsPerRule = 6
	examplesPerRule  = 4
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
	if all {
		return faults
	}
	families := groupBy(faults, patternOf)
	faults = faults[:len(families)]
	for i, family := range families {
		faults[i] = slices.Concat(family...)
	}
	worstFirst(faults)
	return faults
}

// pattern is shared by faults that read the same but for the name of the
// property, set or port: twenty unknown properties in one set are one mistake.
type pattern struct{ parent, message, help string }

func patternOf(fault []*model.Violation) pattern {
	v := fault[0]
	name := leaf(v.Path)
	if name == "" || varies(fault) {
		return pattern{parent: v.Path + "\x00", message: v.Message}
	}
	// A name such as "Port" may also be a word of the message.
	mention := strconv.Quote(name)
	if !strings.Contains(v.Message, mention) {
		mention = name
	}
	return pattern{strings.TrimSuffix(v.Path, name), strings.Replace(v.Message, mention, "\x00", 1), v.Help}
}

// varies reports whether the violations on a fault's first path differ in their messages.
func varies(fault []*model.Violation) bool {
	first := fault[0]
	return slices.ContainsFunc(fault, func(v *model.Violation) bool { return v.Path == first.Path && v.Message != first.Message })
}

// leaf returns the property, set or port that a path ends in.
func leaf(path string) string { return path[strings.LastIndexByte(path, '/')+1:] }

// alike names the properties, sets or ports of a fault that has several, each
// with its number of objects unless it is on all of them.
func alike(fault []*model.Violation, objects int) []string {
	paths := groupBy(fault, func(v *model.Violation) string { return v.Path })
	if len(paths) == 1 {
		return nil
	}
	names := make([]string, len(paths))
	for i, onPath := range paths {
		names[i] = clip(leaf(onPath[0].Path), maxNameRunes)
		if len(onPath) < objects {
			names[i] += " (on " + number(len(onPath)) + ")"
		}
	}
	return names
}
