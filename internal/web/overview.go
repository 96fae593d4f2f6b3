package web

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/heatcheck/heatcheck/internal/delivery"
	"github.com/heatcheck/heatcheck/internal/query"
	"github.com/heatcheck/heatcheck/internal/web/drawing"
	"github.com/heatcheck/heatcheck/rules"
)

const (
	chartedCommits    = 40
	causesPerPage     = 25
	violationsPerPage = 50
	plansBeside       = 4
)

type overviewPage struct {
	Chart  drawing.Chart
	Filter filterForm
	// Found counts the violations that pass the filter.
	Found  int
	Causes query.Causes
	Links  map[string][]delivery.Link
	Pager  pager
	Plans  plans
	// Rules sums up a list of causes that is too long to take in.
	Rules     []ruleShare
	LeftRules int
	// CauseLink passes the filter on.
	CauseLink func(id string) string
}

func (p *Pages) overview(v *visit) error {
	if err := p.enter(v, "overview"); err != nil {
		return err
	}
	s, err := p.selectViolations(v)
	if err != nil {
		return err
	}
	page := overviewPage{Filter: s.form(v.Link()), Found: len(s.chosen.Entries), Plans: s.plans(plansBeside)}
	page.CauseLink = func(id string) string { return with(v.Link("causes", id), s.filter) }
	if page.Causes, err = p.read.Causes(v.ctx(), s.chosen, query.Filter{}, v.page(causesPerPage)); err != nil {
		return err
	}
	for _, cause := range page.Causes.Items {
		s.recount(cause.Example)
	}
	if page.Causes.Total > rankedRules {
		page.Rules, page.LeftRules = s.shares()
	}
	if page.Links, err = delivery.ReadLinks(v.ctx(), p.api.DB, v.Name); err != nil {
		return err
	}
	commits, err := p.read.Commits(v.ctx(), v.Name, nil, query.Page{Limit: chartedCommits})
	if err != nil {
		return err
	}
	page.Chart, page.Pager = chartOf(commits.Items), v.pager(page.Causes.Next)
	return v.show("overview", "", page)
}

func chartOf(newestFirst []*query.Commit) drawing.Chart {
	var columns []drawing.Commit
	for _, c := range slices.Backward(newestFirst) {
		kind, _, _ := strings.Cut(changeWords(c), " ")
		day := ""
		if when, err := time.Parse(time.RFC3339, c.Time); err == nil {
			day = when.UTC().Format("2 Jan")
		}
		column := drawing.Commit{Label: cmp.Or(kind, c.Revision, c.File, day), URL: modelPath(c.Model, "commits", c.ID), Title: commitTitle(c) + ": rejected"}
		if c.Verdict != nil {
			column.Open, column.Title = &c.Open, commitTitle(c)+": "+string(c.Status)+", "+tally(c.Open)
		}
		columns = append(columns, column)
	}
	return drawing.NewChart(columns)
}

type causePage struct {
	ID         string
	Violations query.Violations
	// First stands for all, and Rule is its rule's text, if it is one of ours.
	First query.Violation
	Rule  rules.Rule
	// Filtered says that some may be hidden.
	Filtered bool
	Links    []delivery.Link
	Pager    pager
	Plans    plans
}

func (p *Pages) cause(v *visit) error {
	if err := p.enter(v, "overview"); err != nil {
		return err
	}
	s, err := p.selectViolations(v)
	if err != nil {
		return err
	}
	page := causePage{ID: v.r.PathValue("cause"), Filtered: len(s.filter) > 1, Plans: s.plans(plansBeside)}
	if page.Violations, err = p.read.Violations(v.ctx(), s.chosen, query.Filter{}, v.page(violationsPerPage)); err != nil {
		return err
	}
	links, err := delivery.ReadLinks(v.ctx(), p.api.DB, v.Name)
	if err != nil {
		return err
	}
	page.Links, page.Pager = links[page.ID], v.pager(page.Violations.Next)
	if len(page.Violations.Items) == 0 {
		return v.show("cause", "Nothing open", page)
	}
	for _, violation := range page.Violations.Items {
		s.recount(violation)
	}
	page.First = page.Violations.Items[0]
	page.Rule, _ = rules.Lookup(page.First.Rule)
	return v.show("cause", ruleTitle(page.First.Rule), page)
}
