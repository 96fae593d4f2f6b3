package query

import (
	"cmp"
	"context"
	"slices"
	"sort"
	"strings"

	"github.com/heatcheck/heatcheck/model"
)

// Filter keeps the violations that fit all of its fields. A list is fitted by
// any of its items, and an empty one by anything.
type Filter struct {
	Severities, Rules, Causes, Classes, Storeys []string
	// Elements holds GlobalIds, keys or names.
	Elements []string
	// Search holds words, each of which must be part of the element's name,
	// GlobalId, class or storey, or of the rule or the violation's ID, in any letter case.
	Search string
}

// Select returns the entries that fit, in order.
func (o *Open) Select(f Filter) []*Entry {
	words := strings.Fields(strings.ToLower(f.Search))
	if len(words)+len(f.Severities)+len(f.Rules)+len(f.Causes)+len(f.Classes)+len(f.Storeys)+len(f.Elements) == 0 {
		return o.Entries
	}
	among := func(list []string, text string) bool { return len(list) == 0 || slices.Contains(list, text) }
	var selected []*Entry
	for i, e := range o.Entries {
		if among(f.Severities, string(e.Severity)) && among(f.Rules, e.Rule) && among(f.Causes, e.Cause) && among(f.Storeys, e.Storey) &&
			(len(f.Classes) == 0 || slices.ContainsFunc(f.Classes, func(class string) bool { return strings.EqualFold(class, e.Class) })) &&
			(among(f.Elements, e.Key) || among(f.Elements, e.Name)) &&
			!slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(o.text(i), word) && word != e.ID }) {
			selected = append(selected, e)
		}
	}
	return selected
}

// text is what a search looks through. Most sets are never searched.
func (o *Open) text(i int) string {
	o.textsOnce.Do(func() {
		o.texts = make([]string, len(o.Entries))
		for i, e := range o.Entries {
			o.texts[i] = strings.ToLower(e.Name + " " + e.Key + " " + e.Class + " " + e.Storey + " " + e.Rule)
		}
	})
	return o.texts[i]
}

// Violation is an open violation, and since when it has been so.
type Violation struct {
	*model.Violation
	OpenedBy string `json:"openedBy"`
	OpenedAt string `json:"openedAt,omitzero"`
}

// Violations is a page of the violations that fit a filter.
type Violations struct {
	List[Violation]
	// Total and Counts are over all pages, as of the verdict with this Seq.
	Total  int          `json:"total"`
	Counts model.Counts `json:"counts"`
	Seq    int64        `json:"seq"`
}

// Violations returns a page of what is open, in the order of its entries.
func (r *Reader) Violations(ctx context.Context, open *Open, f Filter, page Page) (list Violations, err error) {
	var after [4]string
	if err := page.place(&after); err != nil {
		return list, err
	}
	entries := open.Select(f)
	list.Total, list.Seq = len(entries), open.Seq
	for _, e := range entries {
		list.Counts.Add(e.Severity, 1)
	}
	if page.After != "" {
		place := &Entry{Severity: model.Severity(after[0]), Rule: after[1], Name: after[2], ID: after[3]}
		entries = entries[sort.Search(len(entries), func(i int) bool { return compareEntries(entries[i], place) > 0 }):]
	}
	shown := cut(entries, page, func(e *Entry) any { return [4]string{string(e.Severity), e.Rule, e.Name, e.ID} })
	list.Next = shown.Next
	list.Items, err = r.Load(ctx, open, shown.Items)
	return list, err
}

// Load returns the whole violations for some of a set's entries, in their order.
func (r *Reader) Load(ctx context.Context, open *Open, entries []*Entry) ([]Violation, error) {
	seqs := make([]int64, 0, len(entries))
	for _, e := range entries {
		if seqs = append(seqs, e.seq); e.opened != e.seq {
			seqs = append(seqs, e.opened)
		}
	}
	results := make(map[int64]*model.Result, len(seqs))
	if err := r.bySeq(ctx, open.Model, seqs, func(result *model.Result) { results[result.Data.Seq] = result }); err != nil {
		return nil, err
	}
	violations := make([]Violation, len(entries))
	for i, e := range entries {
		last, first := results[e.seq], results[e.opened]
		if last == nil || first == nil {
			return nil, noModel(open.Model) // the database is being rebuilt
		}
		violations[i] = Violation{last.Data.Violation, first.Data.Commit, first.Time}
	}
	return violations, nil
}

// Cause is the open violations that share a rule, a path and a type object.
type Cause struct {
	ID   string `json:"id"`
	Rule string `json:"rule"`
	// Severity is the worst of its violations', and Example the first that has it.
	Severity   model.Severity `json:"severity"`
	Violations int            `json:"violations"`
	Example    Violation      `json:"example"`

	first *Entry
}

// Causes is a page of the causes of the violations that fit a filter.
type Causes struct {
	List[*Cause]
	Total int   `json:"total"`
	Seq   int64 `json:"seq"`
}

func compareCauses(a, b *Cause) int {
	return cmp.Or(b.Severity.Rank()-a.Severity.Rank(), cmp.Compare(b.Violations, a.Violations), cmp.Compare(a.Rule, b.Rule), cmp.Compare(a.ID, b.ID))
}

// Causes groups what is open: the worst first, then the one with most violations.
func (r *Reader) Causes(ctx context.Context, open *Open, f Filter, page Page) (list Causes, err error) {
	var after Cause
	if err := page.place(&after); err != nil {
		return list, err
	}
	var causes []*Cause
	byID := map[string]*Cause{}
	for _, e := range open.Select(f) {
		c := byID[e.Cause]
		if c == nil {
			c = &Cause{ID: e.Cause, Rule: e.Rule, Severity: e.Severity, first: e}
			byID[e.Cause], causes = c, append(causes, c)
		}
		c.Violations++
	}
	list.Total, list.Seq = len(causes), open.Seq
	if page.After != "" {
		causes = slices.DeleteFunc(causes, func(c *Cause) bool { return compareCauses(c, &after) <= 0 })
	}
	slices.SortFunc(causes, compareCauses)
	list.List = cut(causes, page, func(c *Cause) any {
		return map[string]any{"id": c.ID, "rule": c.Rule, "severity": c.Severity, "violations": c.Violations}
	})
	firsts := make([]*Entry, len(list.Items))
	for i, c := range list.Items {
		firsts[i] = c.first
	}
	examples, err := r.Load(ctx, open, firsts)
	for i, example := range examples {
		list.Items[i].Example = example
	}
	return list, err
}
