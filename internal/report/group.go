package report

import (
	"cmp"
	"slices"

	"github.com/heatcheck/heatcheck/model"
)

// Cause is the violations that share a rule, a path and a type object: one
// tracker issue, one BCF topic.
type Cause struct {
	ID, Rule, Path string
	// Severity is the worst of the violations'.
	Severity model.Severity
	// Violations is never empty. It is in the order of the file.
	Violations []*model.Violation
}

// ByCause groups one model's violations: the worst severity first, then the
// cause that affects most elements. The groups point into violations.
func ByCause(violations []model.Violation) []Cause {
	type key struct{ id, rule, path string }
	groups := groupBy(sorted(violations), func(v *model.Violation) key { return key{v.Cause, v.Rule, v.Path} })
	worstFirst(groups)
	causes := make([]Cause, len(groups))
	for i, group := range groups {
		v := group[0]
		causes[i] = Cause{ID: v.Cause, Rule: v.Rule, Path: v.Path, Severity: v.Severity, Violations: group}
	}
	return causes
}

// Elements counts the elements affected: a type counts for its occurrences.
func (c Cause) Elements() int { return reach(c.Violations) }

// Title says in one line of plain text what the cause is and what it is on.
func (c Cause) Title() string {
	title := c.Rule + ": " + describeAll(c.Violations)
	if t := c.Violations[0].Type; t != nil && t.Name != "" && len(c.Violations) > 1 {
		title += " of type " + quote(t.Name)
	}
	if c.Path != "" {
		title += ", " + c.Path
	}
	return Plain(title)
}

func reach(violations []*model.Violation) int {
	n := 0
	for _, v := range violations {
		n += max(1, v.Occurrences)
	}
	return n
}

// sorted returns the violations by severity, then in the order of the file.
func sorted(violations []model.Violation) []*model.Violation {
	list := make([]*model.Violation, len(violations))
	for i := range violations {
		list[i] = &violations[i]
	}
	slices.SortFunc(list, compare)
	return list
}

func compare(a, b *model.Violation) int {
	if order := cmp.Or(b.Severity.Rank()-a.Severity.Rank(), a.Line-b.Line); order != 0 {
		return order
	}
	return cmp.Or(cmp.Compare(a.ObjectKey(), b.ObjectKey()), cmp.Compare(a.Rule, b.Rule),
		cmp.Compare(a.Path, b.Path), cmp.Compare(a.Message, b.Message))
}

// groupBy keeps the order of the items, among the groups and within each.
func groupBy[T any, K comparable](items []T, key func(T) K) [][]T {
	var groups [][]T
	index := map[K]int{}
	for _, item := range items {
		k := key(item)
		i, ok := index[k]
		if !ok {
			i = len(groups)
			index[k] = i
			groups = append(groups, nil)
		}
		groups[i] = append(groups[i], item)
	}
	return groups
}

// worstFirst orders groups by severity, then by reach, then as they were.
func worstFirst(groups [][]*model.Violation) {
	type ranked struct {
		group              []*model.Violation
		rank, reach, place int
	}
	list := make([]ranked, len(groups))
	for i, group := range groups {
		list[i] = ranked{group, group[0].Severity.Rank(), reach(group), i}
	}
	slices.SortFunc(list, func(a, b ranked) int { return cmp.Or(b.rank-a.rank, b.reach-a.reach, a.place-b.place) })
	for i := range list {
		groups[i] = list[i].group
	}
}

// byRule groups sorted violations by severity and rule, worst first.
func byRule(violations []*model.Violation) [][]*model.Violation {
	type key struct {
		severity model.Severity
		rule     string
	}
	groups := groupBy(violations, func(v *model.Violation) key { return key{v.Severity, v.Rule} })
	worstFirst(groups)
	return groups
}
