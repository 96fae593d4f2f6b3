package report

import (
	"cmp"
	"errors"
	"strings"

	"github.com/heatcheck/heatcheck/internal/ifc"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/rules"
)

// Formats that hold only findings give these two outcomes a rule's place.
const (
	ruleRefused   = "file-refused"
	ruleUnchecked = "requirement-unchecked"
)

// ruleText is what a report says of a rule. Neither field is empty.
type ruleText struct{ title, why string }

func textOf(rule string) ruleText {
	switch {
	case rule == ruleRefused:
		return ruleText{"The file could not be read", "Nothing in a refused file is checked, so it may hold any number of violations."}
	case rule == ruleUnchecked:
		return ruleText{"A requirement was not checked", "It applies to objects that were not read, so it has not passed."}
	case strings.HasPrefix(rule, "ids/"):
		return ruleText{"Requirement: " + strings.TrimPrefix(rule, "ids/"), "The project's Information Delivery Specification (IDS) asks for this."}
	}
	if known, ok := rules.Lookup(rule); ok {
		return ruleText{known.Title, known.Why}
	}
	return ruleText{cmp.Or(rule, "Unknown rule"), "This version of heatcheck does not know the rule."}
}

// findingsOf returns the violations, with a refusal or each unchecked
// requirement as one more, for formats that have no other place for them.
func findingsOf(r *Report) []model.Violation {
	outcome := func(rule, path, message, help string) model.Violation {
		id := model.CauseID(r.subject(), rule, path, "")
		return model.Violation{ID: id, Cause: id, Finding: model.Finding{
			Rule: rule, Severity: model.SeverityError, Path: path, Message: message, Help: help,
		}}
	}
	if r.Err != nil {
		v := outcome(ruleRefused, "", "The file was refused: "+r.refusal(), "")
		if refusal := new(ifc.Refusal); errors.As(r.Err, &refusal) {
			v.Line, v.Help = refusal.Line, "mend the file or export it again"
		}
		return []model.Violation{v}
	}
	list := r.Violations[:len(r.Violations):len(r.Violations)]
	for _, requirement := range r.Unchecked {
		list = append(list, outcome(ruleUnchecked, requirement, "Not checked, so not passed: "+requirement, uncheckedHelp))
	}
	return list
}

const uncheckedHelp = "commit the model's file with a scope that covers it"

// account tells a cause in a few lines of plain text: what is wrong, what to do, and where.
func account(r *Report, c Cause, limit int) string {
	first := c.Violations[0]
	lines := []string{first.Message}
	if first.Help != "" {
		lines = append(lines, "Help: "+first.Help)
	}
	if first.Class != "" {
		lines = append(lines, "")
		for i, v := range c.Violations {
			if i == limit {
				lines = append(lines, "… and "+number(len(c.Violations)-i)+" more")
				break
			}
			line := join(", ", describe(v), v.GlobalID, v.Storey, place(r.fileOf(v), v.Line))
			if v.Message != first.Message {
				line += ": " + v.Message
			}
			lines = append(lines, line)
		}
	}
	for i, line := range lines {
		lines[i] = Plain(line)
	}
	return strings.Join(lines, "\n")
}
