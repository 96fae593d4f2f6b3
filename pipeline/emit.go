package pipeline

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strconv"

	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/rules"
)

const (
	resultSource = "heatcheck"
	// No schema has this many classes, so a valid policy never loses one.
	maxWantedClasses = 2000
)

func (r *run) verdict() *model.Result {
	o := r.objects
	verdict := &model.Verdict{
		FailOn: cmp.Or(r.head.Terms.policy().FailOn, model.SeverityError),
		Open:   r.head.Open,
		Policy: r.head.Terms.fingerprint(),
		Objects: model.ObjectCounts{
			Total: r.head.Objects, Added: len(o.added), Changed: len(o.put) - len(o.added), Removed: len(o.removed),
		},
	}
	if r.head.Basis != nil {
		verdict.Schema = r.head.Basis.Schema
	}
	if w := r.wanted; w != nil {
		verdict.Wanted = &model.Coverage{Scope: w.Scope, Classes: w.Classes[:min(len(w.Classes), maxWantedClasses)]}
	}
	for _, requirement := range r.unchecked[:min(len(r.unchecked), maxListed)] {
		verdict.Unchecked = append(verdict.Unchecked, shortText(requirement))
	}
	verdict.Passed = !verdict.Open.Fails(verdict.FailOn) && len(verdict.Unchecked) == 0
	for _, key := range r.dirty {
		if o.after(key) != nil {
			verdict.Objects.Checked++
		}
	}
	for _, e := range r.events {
		switch e.eventType {
		case model.TypeViolationOpened:
			verdict.Opened++
		case model.TypeViolationChanged:
			verdict.Changed++
		case model.TypeViolationResolved:
			verdict.Resolved++
		}
	}

	result, d := lastResult(model.TypeCommitChecked, r.commit), &r.commit.Data
	result.Data.Verdict = verdict
	switch r.commit.Type {
	case model.TypeWaiverGranted:
		result.Data.Waiver, result.Data.Reason, result.Data.Until = d.Commit, sentence(d.Reason), d.Waive.Until
	case model.TypeWaiverWithdrawn, model.TypeWaiverExpired:
		result.Data.Waiver, result.Data.Reason = d.Waiver, sentence(d.Reason)
	}
	return result
}

// content is the same for a snapshot and its delta, and empty if nothing changed.
func (r *run) content() string {
	o, hash := r.objects, sha256.New()
	if len(o.put)+len(o.removed) == 0 {
		return ""
	}
	var line []byte
	for _, key := range r.dirty {
		line = append(append(line[:0], key...), 0)
		if entry := o.put[key]; entry != nil {
			hash.Write(append(append(line, '+'), entry.Digest[:]...))
		} else if o.removed[key] != nil {
			hash.Write(append(line, '-'))
		}
	}
	return hex.EncodeToString(hash.Sum(nil)[:16])
}

func lastResult(eventType string, commit *model.Change) *model.Result {
	d := &commit.Data
	return &model.Result{Envelope: model.Envelope{Type: eventType}, Data: model.ResultData{
		Attempt: d.Attempt,
		Change:  commit.Type,
		Ruleset: rules.Ruleset,
		Origin: model.Origin{
			Author: shortText(d.Author), Message: sentence(d.Message), Revision: shortText(d.Revision), File: shortText(d.File),
		},
	}}
}

// emit numbers the results, links each to the one before and fixes their bytes.
func (e *Effect) emit(commit *model.Change, results []*model.Result) error {
	results[len(results)-1].Data.Inherited, e.Head.inherited = e.Head.inherited, 0
	e.Results = make([]model.Recorded, len(results))
	for i, result := range results {
		e.Head.Seq++
		result.SpecVersion, result.Source = model.SpecVersion, resultSource
		result.ID = commit.Subject + "/" + strconv.FormatInt(e.Head.Seq, 10)
		result.Subject, result.Time = commit.Subject, commit.Time
		result.Data.Commit, result.Data.Seq, result.Data.Prev = commit.Data.Commit, e.Head.Seq, e.Head.Prev
		value, err := model.Marshal(result)
		if err != nil {
			return fmt.Errorf("encode result %s: %w", result.ID, err)
		}
		e.Head.Prev = model.Link(value)
		e.Results[i] = model.Recorded{Result: result, Value: value}
	}
	return nil
}
