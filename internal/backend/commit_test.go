package backend_test

import (
	"context"
	"errors"
	"path/filepath"
	"testing"

	"github.com/rs/zerolog"

	"github.com/heatcheck/heatcheck/consumer"
	"github.com/heatcheck/heatcheck/internal/backend"
	"github.com/heatcheck/heatcheck/internal/eventlog/embeddedlog"
	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/internal/testenv/story"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/producer"
)

// outdated knows a model as it was at some earlier time.
type outdated struct {
	backend.Backend
	baseline producer.Baseline
}

func (o outdated) Baseline(context.Context, string) (producer.Baseline, error) {
	return o.baseline, nil
}

func embeddedBackend(t *testing.T) backend.Backend {
	dir := t.TempDir()
	db, err := store.OpenSQLite(t.Context(), filepath.Join(dir, "heatcheck.db"))
	if err != nil {
		t.Fatal(err)
	}
	log, err := embeddedlog.Open(t.Context(), db, dir, 1)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = log.Close(), db.Close() })
	return &backend.Direct{Log: log, DB: db, Validate: (&consumer.Validator{Log: log, DB: db, Logger: zerolog.Nop()}).Drain}
}

func commitTo(t *testing.T, b backend.Backend, request backend.Request) *backend.Receipt {
	t.Helper()
	request.Model = "m"
	receipt, err := backend.CommitFile(t.Context(), b, request)
	if err != nil {
		t.Fatal(err)
	}
	return receipt
}

func TestAStaleDeltaFallsBackToASnapshot(t *testing.T) {
	b, steps := embeddedBackend(t), story.Steps(t)
	commitTo(t, b, backend.Request{Path: steps[2].Path})
	then, err := b.Baseline(t.Context(), "m")
	if err != nil {
		t.Fatal(err)
	}
	commitTo(t, b, backend.Request{Path: steps[0].Path})
	// Against what this publisher knows, nothing has changed.
	outcome := commitTo(t, outdated{b, then}, backend.Request{Path: steps[2].Path}).Outcome
	if steps[2].Verify(t, outcome.Results()); outcome.Last().Attempt != 2 {
		t.Errorf("attempt %d", outcome.Last().Attempt)
	}
}

// impatient never hears a verdict.
type impatient struct{ outdated }

func (i impatient) Submit(ctx context.Context, change *model.Change, wait bool) (backend.Outcome, error) {
	if _, err := i.outdated.Submit(ctx, change, false); err != nil || !wait {
		return nil, err
	}
	return nil, backend.ErrNoVerdict
}

func TestACommitThatTimesOutIsAppliedOnceEvenIfItsBaseWasStale(t *testing.T) {
	b, steps := embeddedBackend(t), story.Steps(t)
	commitTo(t, b, backend.Request{Path: steps[0].Path})
	then, err := b.Baseline(t.Context(), "m")
	if err != nil {
		t.Fatal(err)
	}
	// The first has the head as its base, and the second no longer.
	for _, step := range steps[2:4] {
		receipt, err := backend.CommitFile(t.Context(), impatient{outdated{b, then}}, backend.Request{Model: "m", Path: step.Path})
		if !errors.Is(err, backend.ErrNoVerdict) {
			t.Fatal(err)
		}
		outcome, err := b.Outcome(t.Context(), "m", receipt.Commit)
		if err != nil {
			t.Fatal(err)
		}
		step.Verify(t, outcome.Results())
	}
}

func TestAPublisherThatLearnsOfThePolicyLateCommitsAgain(t *testing.T) {
	b := embeddedBackend(t)
	if _, err := b.Submit(t.Context(), producer.NewChange(model.TypePolicyApplied, "m", model.ChangeData{Policy: &model.Policy{Scope: model.ScopeMEP}}), true); err != nil {
		t.Fatal(err)
	}
	for _, repeated := range []bool{false, true} {
		receipt := commitTo(t, outdated{Backend: b}, backend.Request{Path: story.Steps(t)[0].Path, Commit: "c"})
		if last := receipt.Outcome.Last(); len(last.Unchecked) > 0 || last.Objects.Added == 0 || receipt.Repeated != repeated {
			t.Errorf("repeated %v: got %+v", repeated, last.Verdict)
		}
	}
}

func TestARejectedFileIsSubmittedOnceUnlessRetried(t *testing.T) {
	b, request := embeddedBackend(t), backend.Request{Path: story.Steps(t)[4].Path, Commit: "c"}
	if commitTo(t, b, request).Repeated || !commitTo(t, b, request).Repeated {
		t.Error("it was not submitted exactly once")
	}
	if request.Retry = true; commitTo(t, b, request).Repeated {
		t.Error("it was not retried")
	}
}
