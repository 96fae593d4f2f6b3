package web

import (
	"net/http"
	"time"

	"github.com/heatcheck/heatcheck/internal/delivery"
	"github.com/heatcheck/heatcheck/internal/ids"
	"github.com/heatcheck/heatcheck/internal/query"
	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
	"github.com/heatcheck/heatcheck/rules"
)

const (
	lettersPerPage = 50
	listedSpecs    = 500
)

type theme struct {
	Name  string
	Rules []rules.Rule
}

func (p *Pages) rules(v *visit) error {
	var themes []*theme
	for _, rule := range rules.All() {
		if len(themes) == 0 || themes[len(themes)-1].Name != rule.Theme {
			themes = append(themes, &theme{Name: rule.Theme})
		}
		last := themes[len(themes)-1]
		last.Rules = append(last.Rules, rule)
	}
	v.Section = "rules"
	return v.show("rules", "Rules", themes)
}

func (p *Pages) rule(v *visit) error {
	v.Section = "rules"
	rule, ok := rules.Lookup(v.r.PathValue("rule"))
	if !ok {
		return refuse(http.StatusNotFound, "There is no rule %.80q.", v.r.PathValue("rule"))
	}
	return v.show("rule", rule.Title, rule)
}

type policyPage struct {
	model.Policy
	Basis pipeline.Basis
	Specs []requirement
	Left  int
}

// requirement is the specifications of the IDS files that share a rule.
type requirement struct {
	Rule, Name string
	Open       int
	Unchecked  bool
}

func (p *Pages) policy(v *visit) (err error) {
	if err := p.enter(v, "policy"); err != nil {
		return err
	}
	var page policyPage
	if page.Policy, err = p.read.Policy(v.ctx(), v.Name); err != nil {
		return err
	}
	if page.Basis, err = p.read.Basis(v.ctx(), v.Name); err != nil {
		return err
	}
	requirements, err := ids.Compile(page.IDS)
	if err != nil {
		return err
	}
	open, err := p.read.Open(v.ctx(), v.Name, "")
	if err != nil {
		return err
	}
	page.list(requirements.Specs(), open)
	return v.show("policy", "Policy", page)
}

func (page *policyPage) list(specs []*ids.Spec, open *query.Open) {
	counts, places := map[string]int{}, map[string]int{}
	for _, e := range open.Entries {
		counts[e.Rule]++
	}
	s, known := schema.Lookup(page.Basis.Schema)
	for _, spec := range specs {
		i, listed := places[spec.Rule]
		if !listed {
			i, places[spec.Rule] = len(page.Specs), len(page.Specs)
			page.Specs = append(page.Specs, requirement{Rule: spec.Rule, Name: spec.Name, Open: counts[spec.Rule]})
		}
		if !known || !spec.CoveredBy(s, page.Basis.Coverage) {
			page.Specs[i].Unchecked = true
		}
	}
	page.Left = max(len(page.Specs)-listedSpecs, 0)
	page.Specs = page.Specs[:len(page.Specs)-page.Left]
}

type healthPage struct {
	Destinations []delivery.Health
	Letters      []query.DeadLetter
	Pager        pager
}

func (p *Pages) health(v *visit) error {
	v.Section, v.Live = "health", true
	destinations, err := delivery.ReadHealth(v.ctx(), p.api.DB, time.Now())
	if err != nil {
		return err
	}
	letters, err := p.read.DeadLetters(v.ctx(), v.page(lettersPerPage))
	if err != nil {
		return err
	}
	return v.show("health", "Health", healthPage{destinations, letters.Items, v.pager(letters.Next)})
}
