package rules

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/model"
)

func allExamples() []example {
	return slices.Concat(typingExamples(), identityExamples(), setExamples(), propertyExamples(), valueExamples(), quantityExamples(),
		portExamples(), placeExamples(), plausibilityExamples(), coilExamples(), beamExamples(), tubeExamples())
}

func TestEveryRuleIsDescribedAndHasExamples(t *testing.T) {
	if got := len(catalogue().byID); got != 66 || len(All()) != got {
		t.Errorf("%d IDs in %d rules, want 66", got, len(All()))
	}
	examples := allExamples()
	for _, rule := range All() {
		if slices.Contains([]string{rule.Theme, rule.Title, rule.What, rule.Why, rule.Failing, rule.Corrected, rule.Source}, "") {
			t.Errorf("%s lacks a text", rule.ID)
		}
		for _, nearMiss := range []bool{false, true} {
			if !slices.ContainsFunc(examples, func(e example) bool { return e.rule == rule.ID && (e.says == silent) == nearMiss }) {
				t.Errorf("%s lacks an example (near miss: %v)", rule.ID, nearMiss)
			}
		}
		for _, threshold := range rule.Thresholds {
			if !strings.HasPrefix(threshold.Name, rule.ID+".") || threshold.Reason == "" {
				t.Errorf("%s has the threshold %+v", rule.ID, threshold)
			}
		}
	}
}

func TestEveryThresholdChangesSomeVerdict(t *testing.T) {
	examples := allExamples()
	for _, threshold := range catalogue().thresholds {
		changes := func(e example) bool {
			for _, factor := range []float64{0, 0.8, 1.25, 100} {
				changed := map[string]float64{threshold.Name: factor * threshold.Default}
				if validateThresholds(changed) == nil && len(e.findings(t, changed)) != len(e.findings(t, nil)) {
					return true
				}
			}
			return false
		}
		if !slices.ContainsFunc(examples, func(e example) bool { return strings.HasPrefix(threshold.Name, e.rule+".") && changes(e) }) {
			t.Errorf("%s has no effect", threshold.Name)
		}
	}
}

func TestValidatePolicy(t *testing.T) {
	rule := func(id string) model.Policy {
		return model.Policy{Rules: map[string]model.Severity{id: model.SeverityOff}}
	}
	threshold := func(name string, value float64) model.Policy {
		return model.Policy{Thresholds: map[string]float64{name: value}}
	}
	for _, c := range []struct {
		policy model.Policy
		says   string
	}{
		{rule("port-name"), ""},
		{rule("ids/Coils at handover"), ""},
		{threshold("coil-air-balance.max", 60), ""},
		{rule("beam-condensaton"), `did you mean "beam-condensation"?`},
		{rule("condensation"), `did you mean "beam-condensation"?`},
		{rule("xyz"), "heatcheck rules"},
		{threshold("coil-air-balance.maximum", 60), `did you mean "coil-air-balance.max"?`},
		{threshold("coil-air-balance.max", -1), "0 or more"},
		{threshold("coil-air-balance.max", math.NaN()), "must be a number"},
		{threshold("beam-energy-balance.passive-min", 1.2), "is above beam-energy-balance.passive-max"},
	} {
		if err := ValidatePolicy(c.policy); (err == nil) != (c.says == "") || err != nil && !strings.Contains(err.Error(), c.says) {
			t.Errorf("%+v: got %v, want %q", c.policy, err, c.says)
		}
	}
}

func TestCallersCannotChangeTheCatalogue(t *testing.T) {
	rule, _ := Lookup("tube-volume")
	rule.Thresholds[0].Default = 0
	for _, rule := range All() {
		clear(rule.Thresholds)
	}
	if again, _ := Lookup("tube-volume"); again.Thresholds[0].Default != 0.9 {
		t.Errorf("got %+v", again.Thresholds)
	}
}
