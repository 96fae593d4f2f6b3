package api

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/heatcheck/heatcheck/internal/access"
	"github.com/heatcheck/heatcheck/internal/ledger"
	"github.com/heatcheck/heatcheck/internal/query"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
	"github.com/heatcheck/heatcheck/producer"
)

// Decision is a waiver's grant or withdrawal, or a policy.
type Decision struct {
	// Type is the change event's. Data.Commit, if set, makes a retry safe.
	Type, Model string
	Data        model.ChangeData
	Wait        time.Duration
}

// Decide submits a decision for a caller who may make it, under the token's name.
func (a *API) Decide(ctx context.Context, caller *access.Caller, d Decision) (*Outcome, error) {
	if err := permit(caller, needWrite, d.Model); err != nil {
		return nil, err
	}
	change := producer.NewChange(d.Type, d.Model, d.Data)
	change.Data.Author = caller.Sign(change.Data.Author)
	if err := vet(change); err != nil {
		return nil, invalid("%v", err)
	}
	if _, err := producer.Encode(change); err != nil {
		return nil, failure(http.StatusRequestEntityTooLarge, "%v", err)
	}
	// A waiver for a misspelt model would leave a model of that name behind.
	if d.Type != model.TypePolicyApplied {
		if _, err := a.Reader.Model(ctx, d.Model); err != nil {
			return nil, err
		}
	}
	commit, err := a.Reader.Commit(ctx, d.Model, change.Data.Commit, 0)
	repeated := err == nil
	if errors.Is(err, query.ErrNotFound) {
		if commit, err = pending(change), a.publish(ctx, change); err == nil && d.Wait > 0 {
			commit, err = a.await(ctx, commit, d.Wait)
		}
	}
	if err != nil {
		return nil, err
	}
	o, err := a.outcome(ctx, commit, query.Span{})
	o.Repeated = repeated
	return o, err
}

func (a *API) publish(ctx context.Context, change *model.Change) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), publishTime)
	defer cancel()
	return producer.Publish(ctx, a.Log, change)
}

// vet refuses at the door what the validator would bury or is sure to reject.
func vet(change *model.Change) error {
	if err := change.Validate(); err != nil {
		return err
	}
	switch change.Type {
	case model.TypeCommitExpired, model.TypeWaiverExpired:
		return errors.New("only the validator may say that a commit or a waiver has expired")
	case model.TypePolicyApplied:
		return pipeline.ValidatePolicy(*change.Data.Policy)
	}
	return nil
}

func (a *API) decide(c *call, eventType string, data model.ChangeData) error {
	data.Commit = c.commitID(c.r)
	wait := c.wait(usualWait)
	if c.err != nil {
		return c.err
	}
	return c.submitted(a.Decide(c.ctx(), c.caller, Decision{eventType, c.model, data, wait}))
}

func (a *API) postWaiver(c *call) (err error) {
	var body struct {
		model.WaiverRequest
		Reason string `json:"reason"`
		By     string `json:"by"`
	}
	if err := c.readJSON(&body); err != nil {
		return err
	}
	switch {
	case len(body.Violations) == 0 && body.Cause == "" && !body.All:
		return invalid("a waiver needs violations, a cause, or all")
	case strings.TrimSpace(body.Reason) == "":
		return invalid("a waiver needs a reason")
	case c.caller.Sign(body.By) == "":
		return invalid("a waiver needs by: who decides")
	}
	if body.Until, err = ledger.WaiverEnd(body.Until, time.Now()); err != nil {
		return invalid("until: %v", err)
	}
	return a.decide(c, model.TypeWaiverGranted, model.ChangeData{Origin: model.Origin{Author: body.By}, Reason: body.Reason, Waive: &body.WaiverRequest})
}

func (a *API) deleteWaiver(c *call) error {
	return a.decide(c, model.TypeWaiverWithdrawn, model.ChangeData{Origin: model.Origin{Author: c.text("by")}, Reason: c.text("reason"), Waiver: c.name("waiver")})
}

func (a *API) putPolicy(c *call) error {
	var policy *model.Policy
	if err := c.readJSON(&policy); err != nil {
		return err
	}
	return a.decide(c, model.TypePolicyApplied, model.ChangeData{Origin: c.origin(), Policy: cmp.Or(policy, &model.Policy{})})
}
