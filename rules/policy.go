package rules

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/suggest"
	"github.com/heatcheck/heatcheck/model"
)

// ValidatePolicy returns an error, with a suggestion where one is near, if the
// policy names a rule or a threshold that does not exist or gives a threshold
// an impossible value. It accepts any rule that starts with "ids/".
func ValidatePolicy(p model.Policy) error {
	x := catalogue()
	for _, id := range slices.Sorted(maps.Keys(p.Rules)) {
		if x.byID[id] == nil && !strings.HasPrefix(id, "ids/") {
			return unknown("rule", id, slices.Sorted(maps.Keys(x.byID)))
		}
	}
	return validateThresholds(p.Thresholds)
}

func validateThresholds(changed map[string]float64) error {
	if len(changed) == 0 {
		return nil
	}
	values := map[string]float64{}
	for _, t := range catalogue().thresholds {
		values[t.Name] = t.Default
	}
	for _, name := range slices.Sorted(maps.Keys(changed)) {
		if _, ok := values[name]; !ok {
			return unknown("threshold", name, slices.Sorted(maps.Keys(values)))
		}
		value := changed[name]
		if math.IsNaN(value) || math.IsInf(value, 0) || value < 0 {
			return fmt.Errorf("threshold %s is %v: it must be a number, 0 or more", name, value)
		}
		values[name] = value
	}
	for _, t := range catalogue().thresholds {
		if t.below != "" && values[t.Name] > values[t.below] {
			return fmt.Errorf("threshold %s (%v) is above %s (%v)", t.Name, values[t.Name], t.below, values[t.below])
		}
	}
	return nil
}

func unknown(what, name string, known []string) error {
	if near := cmp.Or(suggest.Nearest(name, known), firstContaining(name, known)); near != "" {
		return fmt.Errorf("unknown %s %q: did you mean %q?", what, name, near)
	}
	return fmt.Errorf("unknown %s %q: `heatcheck rules` lists the rules, and each rule its thresholds", what, name)
}

func firstContaining(part string, names []string) string {
	for _, name := range names {
		if len(part) > 3 && strings.Contains(name, strings.ToLower(part)) {
			return name
		}
	}
	return ""
}
