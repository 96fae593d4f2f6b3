package web

import (
	"cmp"
	"slices"

	"github.com/heatcheck/heatcheck/internal/delivery"
	"github.com/heatcheck/heatcheck/internal/query"
	"github.com/heatcheck/heatcheck/model"
)

// These bound an element's page. The API has the whole history.
const (
	historyLength  = 1000
	listedStories  = 100
	listedSteps    = 12
	namedInHistory = 50
	// The rest are folded away, so that the properties stay within reach.
	shownStories = 5
)

// stories is the violations of an element and of its type, past and present.
type stories struct {
	Open, Resolved []*story
	// Cut says that some were left out.
	Cut bool
}

type story struct {
	*model.Violation
	Visit  *visit
	OnType bool
	// Advised says that its help is shown: it is open, and the one before has other help.
	Advised bool
	// Outcome is why it is resolved, and empty while it is open.
	Outcome string
	Steps   []step
	Links   []delivery.Link
}

// step is something that a commit did to a violation.
type step struct {
	Verb, Reason, Time, Commit string
	// By is nil where the page has named enough commits.
	By *query.Commit
	// Message is set where it is not the violation's last.
	Message string
}

func (all stories) list() []*story { return slices.Concat(all.Open, all.Resolved) }

// Shown returns the first few, the open ones first, and Folded the rest.
func (all stories) Shown() []*story {
	list := all.list()
	return list[:min(len(list), shownStories)]
}

func (all stories) Folded() []*story { return all.list()[len(all.Shown()):] }

// readStories takes e as nil for an element that has been removed.
func (p *Pages) readStories(v *visit, key string, e *query.Element) (all stories, err error) {
	byID, keys := map[string]*story{}, []string{key}
	if e != nil {
		for _, open := range slices.Concat(e.Violations, e.TypeViolations) {
			byID[open.ID] = &story{Violation: open.Violation}
			all.Open = append(all.Open, byID[open.ID])
		}
		if e.Type != nil {
			keys = append(keys, e.Type.Key())
		}
	}
	for _, key := range keys {
		history, err := p.read.History(v.ctx(), v.Name, key, historyLength)
		if err != nil {
			return all, err
		}
		all.Cut = all.Cut || len(history) == historyLength
		all.tell(history, byID)
	}
	links, err := delivery.ReadLinks(v.ctx(), p.api.DB, v.Name)
	if err != nil {
		return all, err
	}
	slices.SortStableFunc(all.Open, func(a, b *story) int {
		return cmp.Or(b.Severity.Rank()-a.Severity.Rank(), cmp.Compare(a.Rule, b.Rule), cmp.Compare(a.Path, b.Path))
	})
	all.Cut = all.Cut || len(all.Open) > listedStories || len(all.Resolved) > listedStories
	all.Open, all.Resolved = all.Open[:min(len(all.Open), listedStories)], all.Resolved[:min(len(all.Resolved), listedStories)]
	commits := map[string]*query.Commit{}
	for i, s := range all.Open {
		s.Advised = s.Help != "" && (i == 0 || s.Help != all.Open[i-1].Help)
	}
	for _, s := range all.list() {
		s.Visit, s.OnType, s.Links = v, s.ObjectKey() != key, links[s.Cause]
		for i := range s.Steps {
			id := s.Steps[i].Commit
			if commits[id] == nil && len(commits) < namedInHistory {
				if commits[id], err = p.read.Commit(v.ctx(), v.Name, id, 0); err != nil {
					return all, err
				}
			}
			s.Steps[i].By = commits[id]
		}
	}
	return all, nil
}

// tell adds one object's results to the stories, from the last backwards.
func (all *stories) tell(history []*model.Result, byID map[string]*story) {
	for _, r := range slices.Backward(history) {
		violation := r.Data.Violation
		s := byID[violation.ID]
		switch {
		case s == nil && r.Type != model.TypeViolationResolved:
			continue // of a commit that came while the page was read
		case s == nil:
			s = &story{Violation: violation, Outcome: r.Data.Reason}
			byID[s.ID], all.Resolved = s, append(all.Resolved, s)
		case len(s.Steps) == listedSteps:
			all.Cut = true
			continue
		}
		next := step{Verb: verbOf(r), Reason: r.Data.Reason, Time: r.Time, Commit: r.Data.Commit}
		if violation.Message != s.Message && r.Type != model.TypeViolationResolved {
			next.Message = violation.Message
		}
		s.Steps = slices.Insert(s.Steps, 0, next)
	}
}
