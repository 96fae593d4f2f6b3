package web

import (
	"cmp"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/heatcheck/heatcheck/internal/layout"
	"github.com/heatcheck/heatcheck/internal/query"
	"github.com/heatcheck/heatcheck/internal/web/drawing"
	"github.com/heatcheck/heatcheck/model"
)

const (
	occurrencesPerPage = 100
	listedPorts        = 100
)

type elementPage struct {
	// Element is nil for one that has been removed, of which only Last is known.
	*query.Element
	Last    *model.Violation
	Stories stories
	Sets    []propertySet
	// LeftProperties counts those that are not shown.
	LeftProperties int
	Ports          []drawing.Port
	Drawing        drawing.Ports
	Position       string
	Uses           []*query.Place
	Pager          pager
	Plans          plans
}

func (p *Pages) element(v *visit) error {
	if err := p.enter(v, ""); err != nil {
		return err
	}
	id := v.r.PathValue("element")
	e, missing := p.read.Element(v.ctx(), v.Name, id)
	if missing != nil && !errors.Is(missing, query.ErrNotFound) {
		return missing
	}
	stories, err := p.readStories(v, model.KeyOf(id), e)
	if err != nil {
		return err
	}
	page := elementPage{Element: e, Stories: stories}
	if e == nil {
		if len(stories.Resolved) == 0 {
			return missing
		}
		page.Last = stories.Resolved[0].Violation
		return v.show("element", label(page.Last), page)
	}
	page.Sets, page.LeftProperties = propertySets(e)
	page.Position = positionOf(e)
	if page.Ports = portsOf(e); len(page.Ports) > 0 {
		page.Drawing = drawing.NewPorts(cmp.Or(e.Object.Name, e.Object.Class), page.Ports)
		page.Ports = page.Ports[:min(len(page.Ports), listedPorts)]
	}
	if err := p.place(v, &page); err != nil {
		return err
	}
	return v.show("element", cmp.Or(strings.TrimSpace(e.Object.Name), e.Object.GlobalID, e.Object.Class), page)
}

// place finds an element on its plan, or lists a type's occurrences and finds them.
func (p *Pages) place(v *visit, page *elementPage) error {
	open, err := p.read.Open(v.ctx(), v.Name, "")
	if err != nil {
		return err
	}
	s := &selection{all: open, chosen: &query.Open{}}
	if s.atlas, err = p.atlases.Get(v.ctx(), open); err != nil {
		return err
	}
	if page.Enriched.IsType {
		uses, next := s.atlas.ByType[page.Key], ""
		from, _ := strconv.Atoi(v.query.Get("after")) // nonsense is the first page
		from = min(max(from, 0), len(uses))
		to := min(from+occurrencesPerPage, len(uses))
		if to < len(uses) {
			next = strconv.Itoa(to)
		}
		page.Uses, page.Pager = uses[from:to], v.pager(next)
	}
	page.Plans = s.locate(func(place *query.Place) bool { return place.Key == page.Key || place.TypeKey == page.Key })
	return nil
}

// portsOf returns the places of the layout as the rules fill them, and then the other ports.
func portsOf(e *query.Element) (ports []drawing.Port) {
	var match layout.Match
	match.Fill(e.Enriched, e.Type == nil && len(e.Object.Types) > 0)
	for i := range match.Places {
		ports = append(ports, drawing.Port{Place: &match.Places[i], Port: match.Ports[i]})
	}
	for i := range e.Object.Ports {
		if port := &e.Object.Ports[i]; !slices.Contains(match.Ports[:], port) {
			ports = append(ports, drawing.Port{Port: port})
		}
	}
	// A rule on one port has its name for a path; one on the layout has none.
	worst, onLayout := map[string]model.Severity{}, model.Severity("")
	for _, violation := range slices.Backward(e.Violations) {
		switch rule := violation.Rule; {
		case rule == "port-layout" || rule == "ports-missing":
			onLayout = violation.Severity
		case strings.HasPrefix(rule, "port-") && rule != "port-name":
			worst[strings.ToLower(strings.TrimSpace(violation.Path))] = violation.Severity
		}
	}
	for i := range ports {
		if ports[i].Severity = onLayout; ports[i].Port != nil {
			ports[i].Severity = worst[strings.ToLower(strings.TrimSpace(ports[i].Port.Name))]
		}
	}
	return ports
}
