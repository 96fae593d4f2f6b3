package delivery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/heatcheck/heatcheck/internal/notify"
	"github.com/heatcheck/heatcheck/internal/store"
)

// tracking makes a tracker's issues agree with what is open, a cause at a time.
type tracking struct {
	*Worker
	tracker notify.Tracker
	index
	// A sweep looks for twins and for issues that an earlier look missed: soon
	// after a create, then ever more seldom. It also shows an idle tracker's health.
	nextSweep time.Time
	sweeps    int
}

func newTracking(w *Worker, tracker notify.Tracker) *tracking {
	return &tracking{Worker: w, tracker: tracker, index: index{issues: map[string][]notify.Remote{}}}
}

// job is a cause with the issue that it should have, as of the end of a commit.
type job struct {
	*cause
	want *notify.Issue
}

func (t *tracking) step(ctx context.Context) (time.Time, error) {
	j, err := t.nextJob(ctx)
	sweepDue := !t.Clock.Now().Before(t.nextSweep)
	switch {
	case err != nil:
		return time.Time{}, err
	case j != nil && (j.attempts == 0 || !sweepDue): // One that always fails must not keep sweeps out.
		err = t.failed(ctx, t.do(ctx, j), func(tx *store.Tx, refusal string) error {
			// Whatever failed goes to the back, so that it cannot hold up the others.
			if refusal == "" {
				return t.set(tx, j.cause, `attempts = attempts + 1`)
			}
			return t.set(tx, j.cause, `attempts = attempts + 1, due_at = ?, refusal = ?`, t.parkedUntil(j.attempts), refusal)
		})
	case sweepDue:
		err = t.failed(ctx, t.sweep(ctx), nil)
	default:
		next, err := t.earliest(ctx, `SELECT MIN(due_at)`+toDo)
		if next.IsZero() || t.nextSweep.Before(next) {
			next = t.nextSweep
		}
		return next, err
	}
	return t.Clock.Now(), err
}

// nextJob returns nil if nothing is due. A job with no issue is to place its model's causes.
func (t *tracking) nextJob(ctx context.Context) (*job, error) {
	t.reading.Lock()
	defer t.reading.Unlock()
	due, err := t.causes(ctx, toDo+` AND due_at <= ? ORDER BY attempts, turn LIMIT 1`, t.now())
	if err != nil || len(due) == 0 {
		return nil, err
	}
	j := &job{cause: due[0]}
	if waiting, err := t.causes(ctx, toPlace+` LIMIT 1`, j.model); err != nil || len(waiting) > 0 {
		return j, err
	}
	if j.place == placeSummary {
		j.want, err = t.summary(ctx, j.cause)
	} else {
		j.want, err = t.issue(ctx, j.cause)
	}
	return j, err
}

func (t *tracking) do(ctx context.Context, j *job) error {
	if j.want == nil {
		return t.place(ctx, j.model)
	}
	if t.lastLook.IsZero() || j.intent > 0 {
		if err := t.look(ctx); err != nil {
			return err
		}
	}
	if j.ref == "" && len(t.issues[j.key]) == 0 {
		return t.file(ctx, j)
	}
	present, err := t.keeper(ctx, j.cause)
	if errors.Is(err, notify.ErrGone) {
		return nil // The cause is still dirty, and comes round again without that issue.
	} else if err != nil {
		return err
	}
	return t.reconcile(ctx, j, present)
}

// reconcile brings an issue up to date. The comment goes first and the stamp
// last, so that whatever is left undone is found undone.
func (t *tracking) reconcile(ctx context.Context, j *job, present notify.Remote) error {
	// The record knows more if someone has removed the stamp, or it could not be written.
	said := present.Stamp
	if said.State == "" || j.stamp.State != "" && j.stamp.Seq >= said.Seq {
		said = j.stamp
	}
	if j.place == placeSummary && j.open == 0 {
		j.want.Seq = said.Seq
	}
	move, current := decide(j, said, present.Open)
	if move != notify.Stay {
		note := notify.Note{Key: fmt.Sprintf("heatcheck-note:%s:%d:%s", j.key, said.Seq, move), Lines: t.explain(j.cause, move)}
		if err := t.tracker.Comment(ctx, present.Ref, note); err != nil {
			return fromService(err)
		}
	}
	if !current {
		if err := t.tracker.Update(ctx, present.Ref, j.want, move); err != nil {
			return fromService(err)
		}
	}
	if move != notify.Stay {
		t.Logger.Info().Str("model", j.model).Str("issue", present.Name).Str("move", string(move)).Msg("moved an issue")
	}
	return t.finish(ctx, j, store.Flag(move != notify.Stay || said.Seq != j.want.Seq))
}

// decide leaves an issue as a person set it, open or closed, until the model
// says something new. current says that not even its text needs a look.
func decide(j *job, said notify.Stamp, isOpen bool) (move notify.Move, current bool) {
	switch {
	case j.open > 0 && !isOpen && (said.State != notify.StateOpen || j.entered > said.Seq):
		return notify.Reopen, false
	case j.open > 0:
		return notify.Stay, false
	case said.State == notify.StateResolved && said.Seq >= j.want.Seq:
		return notify.Stay, true
	case !isOpen:
		return notify.Stay, false
	case j.place == placeSummary || wasMended(j.reasons):
		return notify.Close, false
	default:
		return notify.Drop, false
	}
}

func (t *tracking) finish(ctx context.Context, j *job, delivered int) error {
	return t.write(ctx, func(tx *store.Tx) error {
		return cmp.Or(t.set(tx, j.cause, clean+`, stamp_seq = ?, stamp_state = ?`, j.seq, j.want.Seq, j.want.State), t.delivered(tx, delivered))
	})
}
