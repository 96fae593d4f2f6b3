package main

import (
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/rules"
)

func printRules(c rulesCommand) (string, error) {
	var out strings.Builder
	err := c.Run(&environment{stdout: &out})
	return out.String(), err
}

func TestRulesListsAndExplainsEveryRule(t *testing.T) {
	list, _ := printRules(rulesCommand{})
	lines, _ := printRules(rulesCommand{Format: "json"})
	for i, rule := range rules.All() {
		if !strings.Contains(list, "\n  "+rule.ID+" ") {
			t.Errorf("%s is not listed", rule.ID)
		}
		var decoded rules.Rule
		if err := model.Unmarshal([]byte(strings.Split(lines, "\n")[i]), &decoded); err != nil || decoded.Why != rule.Why || len(decoded.Thresholds) != len(rule.Thresholds) {
			t.Errorf("%s in JSON is %+v (%v)", rule.ID, decoded, err)
		}
		text, _ := printRules(rulesCommand{Rule: rule.ID})
		parts := []string{rule.Title, rule.What, rule.Why, rule.Failing, rule.Corrected, rule.Source}
		for _, threshold := range rule.Thresholds {
			parts = append(parts, threshold.Name, threshold.Reason)
		}
		for _, part := range parts {
			if !strings.Contains(strings.Join(strings.Fields(text), " "), part) {
				t.Errorf("%s lacks %q:\n%s", rule.ID, part, text)
			}
		}
	}
}

func TestRulesRefusesAnUnknownRule(t *testing.T) {
	for name, want := range map[string]string{"beam-condensaton": `did you mean "beam-condensation"?`, "ids/Coils": "IDS file"} {
		if out, err := printRules(rulesCommand{Rule: name}); out != "" || err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %q and %v", name, out, err)
		}
	}
}
