package pipeline

import (
	"fmt"
	"slices"

	"github.com/heatcheck/heatcheck/internal/ids"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/rules"
)

// modelKey stands for the model as a whole where an object's key would.
const modelKey = ""

// checkModel judges what the policy asks of the model as a whole: that its
// commits cover the requirements, and that required elements exist. matches
// counts, for each specification, the dirty objects that it applies to now.
func (r *run) checkModel(specs []*ids.Spec, matches []int) (err error) {
	if r.wanted, err = r.head.Terms.Wanted(); err != nil {
		return err
	}
	if r.head.Basis == nil {
		if r.wanted != nil {
			r.unchecked = []string{"the whole policy: no file has been committed yet"}
		}
		return nil
	}
	policy, coverage := r.head.Terms.policy(), r.head.Basis.Coverage
	if !coverage.Scope.Includes(policy.Scope) {
		r.unchecked = append(r.unchecked, fmt.Sprintf("scope %s: the last commit covers only %s", policy.Scope, coverage.Scope))
	}
	counted := slices.ContainsFunc(specs, func(s *ids.Spec) bool { return s.NeedsElement })
	if err := r.countMatches(specs, matches, counted); err != nil {
		return err
	}
	var violations []*model.Violation
	for i, spec := range specs {
		switch {
		case policy.Rules[spec.Rule] == model.SeverityOff, r.head.Basis.Deleted:
		case !spec.CoveredBy(r.schema, coverage):
			r.unchecked = append(r.unchecked, spec.Rule)
		case spec.NeedsElement && r.head.Matches[i] == 0:
			whole := rules.Subject{Object: &model.Object{Name: r.commit.Subject}}
			violations = r.place(violations, modelKey, &Entry{}, whole, []model.Finding{spec.NoElement()})
		}
	}
	if counted || r.recheckAll {
		r.found[modelKey] = distinct(violations)
		r.dirty = slices.Compact(slices.Insert(r.dirty, 0, modelKey))
	}
	return nil
}

// countMatches keeps the head's counts by taking off what the dirty objects
// matched before, so that a small commit costs little in a large model.
func (r *run) countMatches(specs []*ids.Spec, matches []int, counted bool) error {
	r.head.Matches = nil
	if !counted {
		return nil
	}
	r.head.Matches = matches
	if r.recheckAll || len(r.was.Matches) != len(specs) {
		return nil
	}
	if err := r.objects.loadBeforeWithTypes(r.dirty); err != nil {
		return err
	}
	for i, n := range r.was.Matches {
		matches[i] += n
	}
	for _, key := range r.dirty {
		entry := r.objects.before(key)
		if entry == nil {
			continue
		}
		for _, o := range entry.Group {
			typ := r.subject(o, entry, r.objects.before).Type
			for i, spec := range specs {
				if spec.Applies(r.schema, o, typ) {
					matches[i]--
				}
			}
		}
	}
	return nil
}
