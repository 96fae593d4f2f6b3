// Package pipeline turns change events into results. Its stages are pure: they
// know no log, database or clock, so checking a file, validating a commit and
// replaying a history give the same answer.
package pipeline

import (
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/rules"
)

// ErrNewerRuleset says that a later release has checked the model.
var ErrNewerRuleset = errors.New("this validator is older than the model's ruleset: upgrade it")

// Process returns what a valid change event does to a model's state, or nil if
// it repeats an earlier one. A fault in the commit, a panic included, is a
// rejection among the results. An error comes from state or is ErrNewerRuleset.
func Process(state State, record Record) (*Effect, error) {
	head, err := state.Head()
	if err != nil {
		return nil, err
	}
	if head.Ruleset > rules.Ruleset {
		return nil, fmt.Errorf("model %q has ruleset %d, this release %d: %w", record.Subject, head.Ruleset, rules.Ruleset, ErrNewerRuleset)
	}
	effect, commit, err := assemble(state, head, record)
	if commit == nil {
		return effect, err
	}
	r := newRun(state, effect.Head, commit)
	if err == nil {
		err = r.through(vet, amend, diff, guardRemoval, enrich, check, reconcile, locate)
	}
	if rejected := new(rejection); errors.As(err, &rejected) {
		return effect, effect.emit(commit, []*model.Result{rejected.result(commit)})
	} else if err != nil {
		return nil, err
	}
	r.applyTo(effect)
	verdict := r.verdict()
	verdict.Data.Content = r.content()
	return effect, effect.emit(commit, append(r.results(), verdict))
}

// Check runs one whole commit on an empty model under a policy, and keeps
// nothing. It returns what the commit would open.
func Check(commit *model.Change, policy model.Policy) ([]model.Violation, *model.Verdict, error) {
	terms := &Terms{Policy: policy}
	if err := terms.validate(); err != nil {
		return nil, nil, err
	}
	r := newRun(emptyState{}, Head{Terms: terms}, commit)
	r.keepsNothing = true
	if err := r.through(vet, amend, diff, enrich, check, reconcile, locate); err != nil {
		return nil, nil, err
	}
	return violationsOf(r.events), r.verdict().Data.Verdict, nil
}

// violationsOf copies on all processors, as there may be tens of megabytes.
func violationsOf(events []event) []model.Violation {
	const share = 8 << 10
	violations := make([]model.Violation, len(events))
	var copies sync.WaitGroup
	for from := 0; from < len(events); from += share {
		copies.Go(func() {
			for i := from; i < min(from+share, len(events)); i++ {
				violations[i] = *events[i].violation
			}
		})
	}
	copies.Wait()
	return violations
}

// run is one complete commit on its way through the stages.
type run struct {
	commit *model.Change
	state  State
	// was is the head before the commit, and head what the stages make of it.
	was, head Head
	schema    *schema.Schema
	objects   *objects

	// keepsNothing spares the digests, which only a later commit would read.
	keepsNothing bool
	// recheckAll is set when something other than objects has changed.
	recheckAll bool
	// dirty holds the keys whose objects are checked, in order.
	dirty []string
	// typesInScope holds types that an occurrence brings into the policy's scope.
	typesInScope map[string]bool
	unchecked    []string
	wanted       *model.Coverage
	found        map[string][]*model.Violation
	events       []event
}

func newRun(state State, head Head, commit *model.Change) *run {
	return &run{commit: commit, state: state, was: head, head: head, objects: newObjects(state, head.Objects == 0)}
}

func (r *run) through(stages ...func(*run) error) (err error) {
	defer rejectOnPanic(&err)
	for _, stage := range stages {
		if err := stage(r); err != nil {
			return err
		}
	}
	return nil
}

func (r *run) applyTo(effect *Effect) {
	effect.Head = r.head
	effect.Put, effect.Added, effect.Removed = r.objects.put, r.objects.added, r.objects.removed
	// No other attempt at this commit can be applied any more.
	for _, other := range r.head.Unfinished {
		if other.Commit == r.commit.Data.Commit {
			effect.drop(other.Attempt)
		}
	}
}

func sortedSet(keys []string) []string {
	slices.Sort(keys)
	return slices.Compact(keys)
}

// emptyState is a model that has had no commit.
type emptyState struct{}

func (emptyState) Head() (Head, error)                                        { return Head{}, nil }
func (emptyState) Settled(Attempt) (bool, error)                              { return false, nil }
func (emptyState) Parts(Attempt) ([]*model.Change, error)                     { return nil, nil }
func (emptyState) Stamps([]string) (map[string]Stamp, error)                  { return nil, nil }
func (emptyState) Entries([]string) (map[string]*Entry, error)                { return nil, nil }
func (emptyState) Occurrences([]string) (map[string][]string, error)          { return nil, nil }
func (emptyState) Violations([]string) (map[string][]*model.Violation, error) { return nil, nil }

// Empty returns the state of a model that has had no commit.
func Empty() State { return emptyState{} }
