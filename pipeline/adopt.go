package pipeline

import (
	"errors"
	"fmt"

	"github.com/heatcheck/heatcheck/model"
)

// Adopt is Process for a record that another ruleset has already answered. The
// objects, policy and waivers come from the record; if it ends a commit, the
// results are the recorded ones, which must end with a verdict or a rejection.
func Adopt(state State, record Record, recorded []model.Recorded) (*Effect, error) {
	head, err := state.Head()
	if err != nil {
		return nil, err
	}
	effect, commit, err := assemble(state, head, record)
	if commit == nil {
		return effect, err
	}
	last := recorded[len(recorded)-1]
	if last.Type == model.TypeCommitChecked && last.Data.Commit == commit.Data.Commit {
		r := newRun(state, effect.Head, commit)
		if err = errors.Join(err, r.through(amend, diff)); err != nil {
			return nil, fmt.Errorf("commit %q of %q was applied, but cannot be applied again: %w", commit.Data.Commit, commit.Subject, err)
		}
		r.applyTo(effect)
		effect.Head.Ruleset, effect.Head.Open = last.Data.Ruleset, last.Data.Open
	}
	effect.Results = recorded
	effect.Head.Seq, effect.Head.Prev = last.Data.Seq, model.Link(last.Value)
	return effect, nil
}

// AdoptStart takes in the first results of a commit that another ruleset began
// to publish and never ended. Process then carries on from them.
func AdoptStart(state State, recorded []model.Recorded) (*Effect, error) {
	head, err := state.Head()
	if err != nil {
		return nil, err
	}
	open, err := state.Violations(nil)
	if err != nil {
		return nil, err
	}
	severities := map[string]model.Severity{}
	for _, violations := range open {
		for _, v := range violations {
			severities[v.ID] = v.Severity
		}
	}
	for _, result := range recorded {
		if v := result.Data.Violation; v != nil {
			head.Open.Add(severities[v.ID], -1)
			if result.Type != model.TypeViolationResolved {
				head.Open.Add(v.Severity, 1)
			}
		}
		head.Seq, head.Prev = result.Data.Seq, model.Link(result.Value)
	}
	head.inherited = len(recorded)
	return &Effect{Head: head, Results: recorded}, nil
}
