package web

import (
	"errors"
	"net/http"
	"strconv"

	"github.com/heatcheck/heatcheck/internal/query"
	"github.com/heatcheck/heatcheck/internal/report"
	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
)

// A page of a commit ends at so many results, or sooner at so many causes.
const (
	resultsPerPage      = 2500
	commitCausesPerPage = 100
	namesPerCause       = 4
)

type commitPage struct {
	*query.Commit
	Touched []touchedList
	Groups  []resultGroup
	// From and To number the results that are shown, if they are not all.
	From, To, Of int
	Pager        pager
	Notes        []string
	// Advice says what to do about a rejection.
	Advice string
}

type touchedList struct {
	Verb    string
	Total   int
	Objects []store.TouchedObject
}

// Left counts those that are not named.
func (t touchedList) Left() int { return t.Total - len(t.Objects) }

// resultGroup is the violations that a commit opened, changed, or resolved for one reason.
type resultGroup struct {
	Verb, Reason string
	Causes       []resultCause
	Count        int
}

type resultCause struct {
	report.Cause
	Named []*model.Violation
	Left  int
}

func (p *Pages) commit(v *visit) error {
	id := v.r.PathValue("commit")
	if err := model.ValidateName(id); err != nil {
		return refuse(http.StatusBadRequest, "The commit's ID %v.", err)
	}
	c, err := p.read.Commit(v.ctx(), v.Name, id, 0)
	if errors.Is(err, query.ErrNotFound) && v.query.Has("pending") {
		v.Live = true
		return v.show("pending", "Waiting for the verdict", id)
	} else if err != nil {
		return err
	}
	if err := p.enter(v, "commits"); err != nil {
		return err
	}
	page := commitPage{Commit: c, Notes: readNotes(v, id), Advice: adviceOn(c.Code)}
	if c.Verdict != nil {
		touched, err := p.read.Touched(v.ctx(), c)
		if err != nil {
			return err
		}
		page.Touched = []touchedList{{"Added", c.Objects.Added, touched.Added}, {"Changed", c.Objects.Changed, touched.Changed}, {"Removed", c.Objects.Removed, touched.Removed}}
		if err := p.readResults(v, &page); err != nil {
			return err
		}
	}
	return v.show("commit", commitTitle(c), page)
}

func adviceOn(code string) string {
	switch code {
	case model.CodeUnreadable:
		return "Export the file again, or mend it, and commit it anew."
	case model.CodeMassRemoval:
		return "If it is the right file, commit it again and tick “Allow it to remove most of the model”."
	case model.CodeStaleBase:
		return "Another commit came first. The publisher then sends the whole model, so there is usually nothing to do."
	case model.CodeIncomplete:
		return "Its publisher stopped part of the way through. Commit it again."
	}
	return ""
}

func (p *Pages) readResults(v *visit, page *commitPage) error {
	after, _ := strconv.ParseInt(v.query.Get("after"), 10, 64) // nonsense is the first page
	after = max(after, page.FirstSeq-1)
	if after >= page.Seq-1 {
		return nil
	}
	events, err := p.read.Events(v.ctx(), v.Name, query.Span{After: after, Through: page.Seq - 1, Limit: resultsPerPage})
	if err != nil {
		return err
	}
	results, err := events.Decode()
	if err != nil {
		return err
	}
	causes := map[string]bool{}
	for i, r := range results {
		if causes[r.Type+r.Data.Violation.Cause] = true; len(causes) > commitCausesPerPage {
			results = results[:i]
			break
		}
	}
	page.Groups = groupResults(results)
	next, last := "", after+int64(len(results))
	if last < page.Seq-1 {
		next = strconv.FormatInt(last, 10)
	}
	if page.Pager = v.pager(next); page.Pager != (pager{}) {
		page.From, page.To, page.Of = int(after-page.FirstSeq)+2, int(last-page.FirstSeq)+1, int(page.Seq-page.FirstSeq)
	}
	return nil
}

func verbOf(r *model.Result) string {
	switch r.Type {
	case model.TypeViolationOpened:
		return "opened"
	case model.TypeViolationChanged:
		return "changed"
	}
	return "resolved"
}

func groupResults(results []*model.Result) (groups []resultGroup) {
	byKind := map[[2]string][]model.Violation{}
	for _, r := range results {
		kind := [2]string{verbOf(r), r.Data.Reason}
		byKind[kind] = append(byKind[kind], *r.Data.Violation)
	}
	for _, kind := range [][2]string{
		{"opened"}, {"changed"}, {"resolved", model.ReasonFixed}, {"resolved", model.ReasonRemoved},
		{"resolved", model.ReasonWaived}, {"resolved", model.ReasonRuleChanged},
	} {
		group := resultGroup{Verb: kind[0], Reason: kind[1], Count: len(byKind[kind])}
		for _, cause := range report.ByCause(byKind[kind]) {
			named := cause.Violations[:min(len(cause.Violations), namesPerCause)]
			group.Causes = append(group.Causes, resultCause{cause, named, len(cause.Violations) - len(named)})
		}
		if group.Count > 0 {
			groups = append(groups, group)
		}
	}
	return groups
}
