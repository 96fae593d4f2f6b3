package web

import (
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/heatcheck/heatcheck/internal/api"
	"github.com/heatcheck/heatcheck/internal/clip"
	"github.com/heatcheck/heatcheck/internal/query"
	"github.com/heatcheck/heatcheck/model"
)

const (
	// The reader's warnings are in no event, so they reach the commit's page in a cookie.
	notesCookie   = "heatcheck_notes"
	notesTime     = 10 * time.Minute
	maxNotesBytes = 2500
)

type uploadForm struct {
	// Model is empty where the form asks for it.
	Model, Action, Limit string
	MaxBytes             int64
	Scope                model.Scope
}

func (p *Pages) newUploadForm(v *visit) uploadForm {
	form := uploadForm{Model: v.Name, Action: "upload", MaxBytes: p.api.MaxUploadBytes, Limit: humanize.Bytes(uint64(p.api.MaxUploadBytes))}
	if v.Name != "" {
		form.Action = v.Link("upload")
	}
	return form
}

func (p *Pages) uploadForm(v *visit) error {
	form := p.newUploadForm(v)
	if v.Name == "" {
		return v.show("upload", "Add a model", form)
	}
	if err := p.enter(v, ""); err != nil {
		return err
	}
	basis, err := p.read.Basis(v.ctx(), v.Name)
	if err != nil {
		return err
	}
	form.Scope = basis.Coverage.Scope
	return v.show("upload", "Commit a revision", form)
}

func (p *Pages) upload(v *visit) error {
	outcome, err := p.api.Upload(v.w, v.r, v.Caller, v.Name)
	if err != nil {
		return err
	}
	if len(outcome.Warnings) > 0 {
		p.setCookie(v, notesCookie, clip.Bytes(outcome.ID+"\n"+strings.Join(outcome.Warnings, "\n"), maxNotesBytes), notesTime)
	}
	return v.showOutcome(outcome)
}

func readNotes(v *visit, commit string) []string {
	if notes, ok := strings.CutPrefix(readCookie(v.r, notesCookie), commit+"\n"); ok {
		return strings.Split(notes, "\n")
	}
	return nil
}

// showOutcome leads to the page of a commit that has just been submitted.
func (v *visit) showOutcome(o *api.Outcome) error {
	address := modelPath(o.Model, "commits", o.ID)
	if o.Status == query.Pending || o.Seq == 0 {
		address += "?pending"
	}
	return v.redirect(address)
}
