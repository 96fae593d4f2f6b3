package main

import (
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/rules"
)

type rulesCommand struct {
	Rule   string `arg:"" optional:"" help:"The rule to explain, such as beam-condensation."`
	Format string `short:"f" enum:"text,json" default:"text" help:"text, or json for one rule a line."`
}

func (*rulesCommand) Help() string {
	return `Severities and thresholds are the defaults, which a policy can change.

Examples:

	heatcheck rules
	heatcheck rules beam-energy-balance
	heatcheck rules --format json`
}

func (c *rulesCommand) Run(e *environment) error {
	chosen, err := c.chosen()
	if err != nil {
		return err
	}
	return buffered(e.stdout, func(w io.Writer) error {
		switch {
		case c.Format == "json":
			for _, rule := range chosen {
				if err := writeJSON(w, rule); err != nil {
					return err
				}
			}
			return nil
		case c.Rule == "":
			return writeLine(w, []byte(listRules(chosen)))
		default:
			return writeLine(w, []byte(explainRule(chosen[0])))
		}
	})
}

func (c *rulesCommand) chosen() ([]rules.Rule, error) {
	if c.Rule == "" {
		return rules.All(), nil
	}
	if rule, ok := rules.Lookup(c.Rule); ok {
		return []rules.Rule{rule}, nil
	}
	// A policy's check words the error, with the nearest rule.
	if err := rules.ValidatePolicy(model.Policy{Rules: map[string]model.Severity{c.Rule: model.SeverityOff}}); err != nil {
		return nil, err
	}
	return nil, fmt.Errorf("%q is a requirement of an IDS file, which describes it", c.Rule)
}

func listRules(all []rules.Rule) string {
	width := 0
	for _, rule := range all {
		width = max(width, len(rule.ID))
	}
	var text strings.Builder
	for i, rule := range all {
		if i == 0 || rule.Theme != all[i-1].Theme {
			fmt.Fprintf(&text, "\n%s\n", rule.Theme)
		}
		fmt.Fprintf(&text, "  %-*s  %-7s  %s\n", width, rule.ID, rule.Severity, rule.Title)
	}
	fmt.Fprintf(&text, "\n%d rules. heatcheck rules RULE explains one.", len(all))
	return strings.TrimSpace(text.String())
}

func explainRule(rule rules.Rule) string {
	applies := "every object in scope"
	if rule.ThermalOnly {
		applies = "coils, heat exchangers, cooled beams and tube bundles"
	}
	paragraphs := []string{
		fmt.Sprintf("%s %s: %s", rule.Severity, rule.ID, rule.Title),
		wrapWords("", rule.What),
		wrapWords("", rule.Why),
		wrapWords("Failing:    ", rule.Failing) + "\n" + wrapWords("Corrected:  ", rule.Corrected),
		wrapWords("Applies to: ", applies) + "\n" + wrapWords("Source:     ", rule.Source),
	}
	if len(rule.Thresholds) > 0 {
		text := "Thresholds, which a policy can change:"
		for _, t := range rule.Thresholds {
			text += "\n  " + strings.TrimSpace(fmt.Sprintf("%s: %v %s", t.Name, t.Default, t.Unit)) + "\n" + wrapWords("    ", t.Reason)
		}
		paragraphs = append(paragraphs, text)
	}
	return strings.Join(paragraphs, "\n\n")
}

// wrapWords breaks text into lines of 80 columns, indented to follow a label.
func wrapWords(label, text string) string {
	const width = 80
	wrapped, column := label, len(label)
	for i, word := range strings.Fields(text) {
		length := utf8.RuneCountInString(word)
		switch {
		case i == 0:
		case column+1+length > width:
			wrapped, column = wrapped+"\n"+strings.Repeat(" ", len(label)), len(label)
		default:
			wrapped, column = wrapped+" ", column+1
		}
		wrapped, column = wrapped+word, column+length
	}
	return wrapped
}
