package api

import (
	"context"
	"errors"
	"net/http"
	"net/url"
	"time"

	"github.com/heatcheck/heatcheck/internal/query"
	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
)

// publishTime bounds an append to the log, which goes on if the caller leaves.
const publishTime = 2 * time.Minute

// Outcome is what became of a commit, with its first results.
type Outcome struct {
	query.Commit
	// Repeated says that the commit was submitted before, and was not submitted again.
	Repeated bool `json:"repeated,omitzero"`
	// Warnings has a line for each kind of oddity in an uploaded file.
	Warnings []string `json:"warnings,omitempty"`
	// Error repeats a rejection's reason where every failure has it.
	Error   string         `json:"error,omitzero"`
	Touched *store.Touched `json:"touched,omitzero"`
	Results *query.Events  `json:"results,omitzero"`
}

// pending returns the commit that a change has just become.
func pending(change *model.Change) *query.Commit {
	attempt := pipeline.AttemptOf(change.Data.Commit, change.Data.Attempt)
	return &query.Commit{Model: change.Subject, ID: attempt.Commit, Attempt: attempt.Number, Status: query.Pending}
}

// await returns a commit once it has ended, or as pending if patience ends first.
func (a *API) await(ctx context.Context, awaited *query.Commit, patience time.Duration) (*query.Commit, error) {
	commit := &query.Commit{Model: awaited.Model, ID: awaited.ID, Attempt: awaited.Attempt, Status: query.Pending}
	err := a.Reader.Await(ctx, patience, func() (bool, error) {
		ended, err := a.Reader.Commit(ctx, awaited.Model, awaited.ID, awaited.Attempt)
		if errors.Is(err, query.ErrNotFound) {
			return false, nil
		} else if err == nil {
			commit = ended
		}
		return true, err
	})
	return commit, err
}

func (a *API) outcome(ctx context.Context, commit *query.Commit, span query.Span) (*Outcome, error) {
	o := &Outcome{Commit: *commit}
	if commit.Status == query.Pending {
		return o, nil
	}
	span.After, span.Through = max(span.After, commit.FirstSeq-1), commit.Seq
	results, err := a.Reader.Events(ctx, commit.Model, span)
	if o.Results = &results; err != nil || commit.Status == query.Rejected {
		return o, err
	}
	touched, err := a.Reader.Touched(ctx, commit)
	o.Touched = &touched
	return o, err
}

// submitted answers a request that has put a commit into the log.
func (c *call) submitted(o *Outcome, err error) error {
	if err != nil {
		return err
	}
	status := http.StatusOK
	switch o.Status {
	case query.Pending:
		status = http.StatusAccepted
	case query.Rejected:
		status, o.Error = http.StatusUnprocessableEntity, o.Reason
	}
	c.w.Header().Set("Location", Prefix+"/models/"+url.PathEscape(o.Model)+"/commits/"+url.PathEscape(o.ID))
	return writeJSON(c.w, status, o)
}
