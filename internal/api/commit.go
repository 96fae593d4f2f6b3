package api

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/heatcheck/heatcheck/internal/backend"
	"github.com/heatcheck/heatcheck/internal/query"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/producer"
)

const maxUnanswered = 10_000

// unanswered holds uploads that were in the log but not yet checked when their
// request ended. Callers retry most when the validator is behind, and each retry
// would add the whole file to its backlog. Forgetting one costs only that.
type unanswered struct {
	mu       sync.Mutex
	outcomes map[[2]string]Outcome
}

func (u *unanswered) get(request backend.Request) (Outcome, bool) {
	u.mu.Lock()
	defer u.mu.Unlock()
	o, ok := u.outcomes[[2]string{request.Model, request.Commit}]
	return o, ok
}

func (u *unanswered) put(request backend.Request, o *Outcome) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.outcomes == nil || len(u.outcomes) >= maxUnanswered {
		u.outcomes = map[[2]string]Outcome{}
	}
	u.outcomes[[2]string{request.Model, request.Commit}] = Outcome{Commit: o.Commit, Repeated: true}
}

func (a *API) commitOnce(ctx context.Context, request backend.Request, wait time.Duration) (*Outcome, error) {
	if earlier, ok := a.unanswered.get(request); ok && !request.Retry {
		commit, err := a.await(ctx, &earlier.Commit, wait)
		if err != nil || commit.Status == query.Pending {
			return &earlier, err
		}
	}
	o, err := a.commit(ctx, request, wait)
	if err == nil && o.Seq == 0 && request.Commit != "" {
		a.unanswered.put(request, o)
	}
	return o, err
}

// commit submits a file that has arrived whole, whether or not its sender stays.
func (a *API) commit(ctx context.Context, request backend.Request, wait time.Duration) (*Outcome, error) {
	b := &uploader{Backend: a.direct, api: a, sender: ctx, wait: wait}
	ctx = context.WithoutCancel(ctx)
	receipt, err := backend.CommitFile(ctx, b, request)
	if err != nil && !errors.Is(err, backend.ErrNoVerdict) {
		return nil, err
	}
	commit := b.last
	if receipt.Repeated {
		if commit, err = a.Reader.Commit(ctx, request.Model, receipt.Commit, 0); err != nil {
			return nil, err
		}
	}
	o, err := a.outcome(ctx, commit, query.Span{})
	o.Repeated = receipt.Repeated
	if receipt.Reading != nil {
		o.Warnings = receipt.Reading.Warnings
	}
	if refusal, ok := producer.Unreadable(receipt.Unreadable); ok && o.Status == query.Pending {
		o.Status, o.Code, o.Reason, o.Line = query.Rejected, model.CodeUnreadable, refusal.Reason, refusal.Line
	}
	return o, err
}

// uploader is the backend of one upload. It waits on the database, where the
// caller's next request will look, and only for as long as the caller does.
type uploader struct {
	backend.Backend
	api    *API
	sender context.Context
	wait   time.Duration
	// last is the last submission.
	last *query.Commit
}

func (u *uploader) Submit(ctx context.Context, change *model.Change, wait bool) (backend.Outcome, error) {
	if err := u.api.publish(ctx, change); err != nil {
		return nil, err
	}
	u.last = pending(change)
	if !wait {
		return nil, nil
	}
	// It is in the log, so no trouble in waiting is a failure of the upload.
	if u.last, _ = u.api.await(u.sender, u.last, u.wait); u.last.Status == query.Pending {
		return nil, backend.ErrNoVerdict
	}
	return u.api.DB.Results(ctx, u.last.Model, u.last.Seq, u.last.Seq)
}
