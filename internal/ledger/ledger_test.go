package ledger

import (
	"context"
	"testing"

	"github.com/heatcheck/heatcheck/model"
)

type results []*model.Result

func (s results) Results(_ context.Context, _ string, _ bool, visit func(model.Recorded) error) error {
	for _, r := range s {
		if err := visit(model.Recorded{Result: r}); err != nil {
			return err
		}
	}
	return nil
}

func TestACommitStandsWhereItWasAppliedIfItEverWas(t *testing.T) {
	ended := func(eventType, commit string) *model.Result {
		return &model.Result{Envelope: model.Envelope{Type: eventType}, Data: model.ResultData{Commit: commit}}
	}
	opened := func(id string) *model.Result {
		return &model.Result{Envelope: model.Envelope{Type: model.TypeViolationOpened}, Data: model.ResultData{Violation: &model.Violation{ID: id}}}
	}
	history := results{
		opened("1"), ended(model.TypeCommitChecked, "first"),
		ended(model.TypeCommitRejected, "retried"),
		ended(model.TypeCommitRejected, "refused"),
		opened("2"), ended(model.TypeCommitChecked, "between"),
		opened("3"), ended(model.TypeCommitChecked, "retried"),
		opened("4"), ended(model.TypeCommitChecked, "last"),
	}
	for at, want := range map[string]struct {
		last string
		open int
	}{"retried": {"retried", 3}, "refused": {"first", 1}, "between": {"between", 2}, "": {"last", 4}} {
		l, err := Read(t.Context(), history, "m", at)
		if err != nil {
			t.Fatal(err)
		}
		if l.Last.Data.Commit != want.last || len(l.Open()) != want.open {
			t.Errorf("at %q: %d open after %q, want %+v", at, len(l.Open()), l.Last.Data.Commit, want)
		}
	}
}
