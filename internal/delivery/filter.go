package delivery

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/glob"
	"github.com/heatcheck/heatcheck/internal/suggest"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/rules"
)

func (d *Destination) minSeverity() model.Severity {
	return cmp.Or(d.MinSeverity, model.SeverityWarning)
}

// takesModel matches a name such as repository/path@branch with or without its
// branch. By default only a main branch may file issues.
func (d *Destination) takesModel(name string) bool {
	at := strings.LastIndexByte(name, '@')
	if at < 0 {
		return glob.Selects(d.Models, name)
	}
	branches := d.Branches
	if len(branches) == 0 && d.isTracker() {
		branches = []string{"main", "master"}
	}
	return glob.Selects(branches, name[at+1:]) && glob.Selects(d.Models, name, name[:at])
}

func (d *Destination) takes(v *model.Violation) bool {
	return v.Severity.Rank() >= d.minSeverity().Rank() && glob.Selects(d.Rules, v.Rule)
}

func (d *Destination) validateFilter() error {
	if d.minSeverity().Rank() == 0 {
		return fmt.Errorf("min_severity is %q, not error, warning or info", d.MinSeverity)
	}
	for _, pattern := range d.Rules {
		if err := validateRule(strings.TrimPrefix(pattern, "!")); err != nil {
			return err
		}
	}
	return nil
}

func validateRule(pattern string) error {
	var ids []string
	for _, rule := range rules.All() {
		ids = append(ids, rule.ID)
	}
	if strings.HasPrefix(pattern, "ids") || slices.ContainsFunc(ids, func(id string) bool { return glob.Match(pattern, id) }) {
		return nil
	}
	if meant := suggest.Nearest(pattern, ids); meant != "" {
		return fmt.Errorf("no rule matches %q: did you mean %s?", pattern, meant)
	}
	return fmt.Errorf("no rule matches %q: heatcheck rules lists them", pattern)
}
