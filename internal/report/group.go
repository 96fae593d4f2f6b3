package report

import (
	"cmp"
	"slices"
	"strings"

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
	// They mostly come in order within each object, so it is enough to sort such runs.
	type run struct{ rank, line, from, to int }
	var runs []run
	for i := range violations {
		v := &violations[i]
		if i > 0 && v.Line == violations[i-1].Line && v.Severity == violations[i-1].Severity && compare(&violations[i-1], v) <= 0 {
			runs[len(runs)-1].to++
		} else {
			runs = append(runs, run{v.Severity.Rank(), v.Line, i, i + 1})
		}
	}
	slices.SortFunc(runs, func(a, b run) int { return cmp.Or(b.rank-a.rank, a.line-b.line, a.from-b.from) })
	list := make([]*model.Violation, 0, len(violations))
	for first, next := 0, 0; first < len(runs); first = next {
		start := len(list)
		for ; next < len(runs) && runs[next].rank == runs[first].rank && runs[next].line == runs[first].line; next++ {
			for i := runs[next].from; i < runs[next].to; i++ {
				list = append(list, &violations[i])
			}
		}
		if next-first > 1 {
			slices.SortFunc(list[start:], compare)
		}
	}
	return list
}

func compare(a, b *model.Violation) int {
	if order := cmp.Or(b.Severity.Rank()-a.Severity.Rank(), a.Line-b.Line); order != 0 {
		return order
	}
	switch {
	case a.ObjectKey() != b.ObjectKey():
		return strings.Compare(a.ObjectKey(), b.ObjectKey())
	case a.Rule != b.Rule:
		return strings.Compare(a.Rule, b.Rule)
	case a.Path != b.Path:
		return strings.Compare(a.Path, b.Path)
	}
	return strings.Compare(a.Message, b.Message)
}

// classify numbers the items' keys as they first appear, and counts each key's items.
func classify[T any, K comparable](items []T, key func(T) K) (places []int32, sizes []int) {
	index, places := map[K]int32{}, make([]int32, 0, len(items))
	var keys [32]K
	for some := range slices.Chunk(items, len(keys)) {
		// In a loop of their own, the waits for memory overlap.
		for i, item := range some {
			keys[i] = key(item)
		}
		var place int32
		for i := range some {
			if i == 0 || keys[i] != keys[i-1] {
				var known bool
				if place, known = index[keys[i]]; !known {
					place, sizes = int32(len(sizes)), append(sizes, 0)
					index[keys[i]] = place
				}
			}
			places = append(places, place)
			sizes[place]++
		}
	}
	return places, sizes
}

// groupBy keeps the order of the items, among the groups and within each.
func groupBy[T any, K comparable](items []T, key func(T) K) [][]T {
	places, sizes := classify(items, key)
	groups, room := make([][]T, len(sizes)), make([]T, len(items))
	for i, size := range sizes {
		groups[i], room = room[:0:size], room[size:]
	}
	for i, item := range items {
		groups[places[i]] = append(groups[places[i]], item)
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
