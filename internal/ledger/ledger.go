// Package ledger folds a model's results into how it stood after a commit.
package ledger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/heatcheck/heatcheck/model"
)

// Ledger is a model as of its last checked commit so far.
type Ledger struct {
	// Last is that commit's verdict.
	Last    *model.Result
	Waivers []*Waiver
	open    map[string]*model.Violation
	pending []*model.Result
}

// Waiver is one that was granted, whether or not it has ended.
type Waiver struct {
	ID     string `json:"id"`
	By     string `json:"by"`
	Reason string `json:"reason"`
	Time   string `json:"time,omitzero"`
	Until  string `json:"until,omitzero"`
	// Ended is empty while it is in force, else withdrawn or expired.
	Ended string `json:"ended,omitzero"`
	// Violations holds those that it has resolved.
	Violations []*model.Violation `json:"violations"`
}

// Add takes a model's next result. A commit counts once its verdict has come.
func (l *Ledger) Add(r *model.Result) {
	if r.Data.Violation != nil {
		l.pending = append(l.pending, r)
	}
	if r.Type != model.TypeCommitChecked {
		return
	}
	l.Last = r
	switch d := &r.Data; d.Change {
	case model.TypeWaiverGranted:
		l.Waivers = append(l.Waivers, &Waiver{ID: d.Waiver, By: d.Author, Reason: d.Reason, Time: r.Time, Until: d.Until})
	case model.TypeWaiverWithdrawn:
		l.waiver(d.Waiver).Ended = "withdrawn"
	case model.TypeWaiverExpired:
		l.waiver(d.Waiver).Ended = "expired"
	}
	if l.open == nil {
		l.open = map[string]*model.Violation{}
	}
	for _, event := range l.pending {
		v := event.Data.Violation
		if l.open[v.ID] = v; event.Type == model.TypeViolationResolved {
			delete(l.open, v.ID)
		}
		if event.Data.Waiver != "" {
			w := l.waiver(event.Data.Waiver)
			w.Violations = append(w.Violations, v)
		}
	}
	l.pending = nil
}

func (l *Ledger) waiver(id string) *Waiver {
	for _, w := range slices.Backward(l.Waivers) {
		if w.ID == id {
			return w
		}
	}
	return &Waiver{}
}

// Open returns the open violations, by object, rule and path.
func (l *Ledger) Open() []model.Violation {
	open := make([]model.Violation, 0, len(l.open))
	for _, v := range l.open {
		open = append(open, *v)
	}
	slices.SortFunc(open, func(a, b model.Violation) int {
		return cmp.Or(cmp.Compare(a.ObjectKey(), b.ObjectKey()), cmp.Compare(a.Rule, b.Rule), cmp.Compare(a.Path, b.Path), cmp.Compare(a.ID, b.ID))
	})
	return open
}

// Source gives a model's results once and in order, as a backend does.
type Source interface {
	Results(ctx context.Context, modelName string, follow bool, visit func(model.Recorded) error) error
}

// ErrNotFound says that a model, or the point in its history, does not exist.
var ErrNotFound = errors.New("not found")

var errReached = errors.New("the point is reached")

// Read returns a model as it stands or, if at is set, as it stood at a commit,
// a revision (or seven or more of its first characters), a time in RFC 3339, or
// the end of a day in UTC. At a commit that was never applied it stood as it did before.
func Read(ctx context.Context, source Source, modelName, at string) (*Ledger, error) {
	return read(ctx, source, modelName, at, false)
}

// read stops at a rejection only if told to, since a later attempt may have been applied.
func read(ctx context.Context, source Source, modelName, at string, orRejected bool) (*Ledger, error) {
	l := &Ledger{}
	moment, timed := parseMoment(at)
	results, named, reached := 0, false, false
	err := source.Results(ctx, modelName, false, func(r model.Recorded) error {
		results++
		if r.EndsCommit() {
			// Several attempts and commits may bear the name; the last in a row counts.
			matches := at != "" && names(at, &r.Data)
			when, _ := time.Parse(time.RFC3339, r.Time)
			if (reached && !matches) || (timed && !matches && when.After(moment)) {
				return errReached
			}
			named = named || matches
			reached = reached || (matches && (orRejected || r.Type == model.TypeCommitChecked))
		}
		l.Add(r.Result)
		return nil
	})
	switch {
	case err != nil && !errors.Is(err, errReached):
		return nil, err
	case named && !reached:
		return read(ctx, source, modelName, at, true)
	case results == 0:
		return nil, fmt.Errorf("model %q is %w: nothing has been committed under that name", modelName, ErrNotFound)
	case at != "" && !timed && !reached:
		return nil, fmt.Errorf("%q is %w: it is no commit or revision of model %q, and no date such as 2026-03-02", at, ErrNotFound, modelName)
	case l.Last == nil:
		return nil, fmt.Errorf("model %q had no checked commit by then: %w", modelName, ErrNotFound)
	}
	return l, nil
}

func names(at string, d *model.ResultData) bool {
	return d.Commit == at || d.Revision == at || (len(at) >= 7 && isHex(at) && strings.HasPrefix(d.Revision, at))
}

func isHex(text string) bool { return strings.Trim(text, "0123456789abcdef") == "" }

func parseMoment(text string) (time.Time, bool) {
	if day, err := time.Parse(time.DateOnly, text); err == nil {
		return day.Add(24*time.Hour - 1), true
	}
	moment, err := time.Parse(time.RFC3339, text)
	return moment, err == nil
}
