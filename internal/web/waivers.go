package web

import (
	"cmp"
	"errors"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"time"

	"github.com/heatcheck/heatcheck/internal/api"
	"github.com/heatcheck/heatcheck/internal/ledger"
	"github.com/heatcheck/heatcheck/internal/query"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/producer"
)

const (
	waiversPerPage = 50
	previewed      = 3
	// After decisionTime the visitor waits on a page instead.
	decisionTime = 20 * time.Second
)

type waiversPage struct {
	Waivers []query.Waiver
	Pager   pager
}

func (p *Pages) waivers(v *visit) error {
	if err := p.enter(v, "waivers"); err != nil {
		return err
	}
	list, err := p.read.Waivers(v.ctx(), v.Name, v.page(waiversPerPage))
	if err != nil {
		return err
	}
	return v.show("waivers", "Waivers", waiversPage{list.Items, v.pager(list.Next)})
}

type waivePage struct {
	Action  string
	Request model.WaiverRequest
	// Covered is the first of what the waiver would resolve, as of the verdict Covered.Seq.
	Covered query.Violations
	Left    int
	// Commit makes a second click on the button harmless.
	Commit, Today string
	Form          url.Values
}

// prepareWaiver finds what the address asks to waive: a violation, a cause or all.
func (p *Pages) prepareWaiver(v *visit) (page waivePage, err error) {
	if err := p.enter(v, "waivers"); err != nil {
		return page, err
	}
	open, err := p.read.Open(v.ctx(), v.Name, "")
	if err != nil {
		return page, err
	}
	// What is signed must be what was read, so this page does not follow commits.
	v.Live, page = false, waivePage{Action: v.Self, Commit: producer.NewCommitID(), Today: time.Now().UTC().Format(time.DateOnly)}
	covered := &query.Open{Model: open.Model, Seq: open.Seq}
	switch id, cause := v.query.Get("violation"), v.query.Get("cause"); {
	case id != "":
		page.Request.Violations = []string{id}
		if i := slices.IndexFunc(open.Entries, func(e *query.Entry) bool { return e.ID == id }); i >= 0 {
			covered.Entries = open.Entries[i : i+1]
		}
	case cause != "":
		page.Request.Cause, covered.Entries = cause, open.Select(query.Filter{Causes: []string{cause}})
	case v.query.Has("all"):
		page.Request.All, covered.Entries = true, open.Entries
	default:
		return page, refuse(http.StatusBadRequest, "The address does not say what to waive.")
	}
	page.Covered, err = p.read.Violations(v.ctx(), covered, query.Filter{}, query.Page{Limit: previewed})
	page.Left = page.Covered.Total - len(page.Covered.Items)
	return page, err
}

func (p *Pages) waiveForm(v *visit) error {
	page, err := p.prepareWaiver(v)
	if err != nil {
		return err
	}
	return v.show("waive", "Waive", page)
}

func (p *Pages) waive(v *visit) error {
	form, err := v.form()
	if err != nil {
		return err
	}
	page, err := p.prepareWaiver(v)
	if err != nil {
		return err
	}
	if page.Form = form; model.ValidateName(form.Get("commit")) == nil {
		page.Commit = form.Get("commit")
	}
	if done, err := p.read.Commit(v.ctx(), v.Name, page.Commit, 0); err == nil {
		return v.showOutcome(&api.Outcome{Commit: *done})
	} else if !errors.Is(err, query.ErrNotFound) {
		return err
	}
	if err = page.complete(v); err == nil {
		err = p.decide(v, model.TypeWaiverGranted, model.ChangeData{Commit: page.Commit, Waive: &page.Request}, form)
	}
	if err == nil {
		return nil
	}
	// What was typed stays in the form.
	failure := p.api.Explain(v.r, err)
	v.status, v.Problem = failure.Status, sentence(failure.Message)
	return v.show("waive", "Waive", page)
}

// complete takes the end from the form, or says why the waiver cannot be granted.
func (w *waivePage) complete(v *visit) (err error) {
	switch {
	case w.Covered.Total == 0 || w.Form.Get("seen") != w.Seen():
		return refuse(http.StatusConflict, "The model has changed since you opened this page, so nothing was waived. Look at what is open now, and send the form again if it still holds.")
	case w.Form.Get("reason") == "":
		return refuse(http.StatusBadRequest, "A waiver needs a reason.")
	}
	if w.Request.Until, err = ledger.WaiverEnd(w.Form.Get("until"), time.Now()); err != nil {
		return refuse(http.StatusBadRequest, "The last day will not do: %v.", err)
	}
	return nil
}

// Seen names the verdict that the form was shown under.
func (w waivePage) Seen() string { return strconv.FormatInt(w.Covered.Seq, 10) }

func (p *Pages) withdraw(v *visit) error {
	form, err := v.form()
	if err != nil {
		return err
	}
	return p.decide(v, model.TypeWaiverWithdrawn, model.ChangeData{Waiver: form.Get("waiver")}, form)
}

func (p *Pages) decide(v *visit, eventType string, data model.ChangeData, form url.Values) error {
	data.Commit, data.Author, data.Reason = cmp.Or(data.Commit, producer.NewCommitID()), form.Get("by"), form.Get("reason")
	if v.Caller.Sign(data.Author) == "" {
		return refuse(http.StatusBadRequest, "Say who decides: it goes into the audit trail.")
	}
	outcome, err := p.api.Decide(v.ctx(), v.Caller, api.Decision{Type: eventType, Model: v.Name, Data: data, Wait: decisionTime})
	if err != nil {
		return err
	}
	return v.showOutcome(outcome)
}
