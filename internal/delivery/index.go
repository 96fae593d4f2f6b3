package delivery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify"
	"github.com/heatcheck/heatcheck/internal/store"
)

const (
	// A list can be empty for no reason. So the first few looks read all issues,
	// nothing is filed on the word of one, and later looks overlap by far.
	fullLooks       = 4
	secondLookPause = time.Second
	lookOverlap     = 24 * time.Hour

	firstSweep   = 10 * time.Second
	longestSweep = time.Hour
)

// index is heatcheck's issues in the tracker, as far as this process has seen them.
type index struct {
	// issues holds those with a key, the oldest first. Closed twins are left out.
	issues   map[string][]notify.Remote
	looks    int
	lastLook time.Time
}

func (x *index) forget(key, ref string) {
	x.issues[key] = slices.DeleteFunc(x.issues[key], func(r notify.Remote) bool { return r.Ref == ref })
}

func (x *index) remember(key string, issue notify.Remote) {
	x.forget(key, issue.Ref)
	if issue.Stamp.State != notify.StateDuplicate {
		x.issues[key] = append(x.issues[key], issue)
		slices.SortFunc(x.issues[key], func(a, b notify.Remote) int { return cmp.Or(cmp.Compare(a.Order, b.Order), cmp.Compare(a.Ref, b.Ref)) })
	}
}

// twins returns the open issues that repeat a key's oldest. A copy that someone
// else made is theirs, and is left alone.
func (x *index) twins(key, recorded string) (twins []notify.Remote) {
	for i, issue := range x.issues[key] {
		if i > 0 && issue.Open && (issue.Author == x.issues[key][0].Author || issue.Ref == recorded) {
			twins = append(twins, issue)
		}
	}
	return twins
}

func (t *tracking) look(ctx context.Context) error {
	var since time.Time
	if t.looks >= fullLooks {
		since = t.lastLook.Add(-lookOverlap)
	}
	began := t.Clock.Now()
	found, err := t.tracker.List(ctx, since)
	if err != nil {
		return fromService(err)
	}
	for _, issue := range found {
		t.remember(issue.Stamp.Key, issue)
	}
	t.looks, t.lastLook = t.looks+1, began
	return nil
}

func (t *tracking) lookBeforeFiling(ctx context.Context) error {
	if t.looks == 0 {
		if err := cmp.Or(t.look(ctx), t.Clock.Sleep(ctx, secondLookPause)); err != nil {
			return err
		}
	}
	return t.look(ctx)
}

// keeper returns a cause's one issue as it is now, having closed any twins and
// recorded it. After ErrGone, one issue fewer is known.
func (t *tracking) keeper(ctx context.Context, c *cause) (present notify.Remote, err error) {
	if c.ref != "" {
		if present, err = t.get(ctx, c, c.ref); err != nil {
			return present, err
		}
	}
	if len(t.issues[c.key]) == 0 { // It was closed as a twin of one that is gone.
		return present, nil
	}
	if oldest := t.issues[c.key][0]; oldest.Ref != c.ref {
		if present, err = t.get(ctx, c, oldest.Ref); err != nil {
			return present, err
		}
	}
	for _, twin := range t.twins(c.key, c.ref) {
		if err := t.closeTwin(ctx, c, twin, present); err != nil {
			return present, err
		}
	}
	if present.Ref != c.ref {
		err = t.adopt(ctx, c, present)
	}
	return present, err
}

func (t *tracking) get(ctx context.Context, c *cause, ref string) (notify.Remote, error) {
	present, err := t.tracker.Get(ctx, ref)
	if err == nil {
		t.remember(c.key, present)
	}
	if !errors.Is(err, notify.ErrGone) {
		return present, fromService(err)
	}
	// Lost access looks the same, but fails a list too.
	listed, err := t.tracker.List(ctx, time.Time{})
	if err == nil && slices.ContainsFunc(listed, func(r notify.Remote) bool { return r.Ref == ref }) {
		err = &httpclient.Error{Kind: httpclient.Rejected, Detail: "issue " + ref + " is listed, but cannot be read"}
	}
	if err != nil {
		return present, fromService(err)
	}
	t.forget(c.key, ref)
	if ref == c.ref {
		err = t.update(ctx, c, `ref = '', name = '', url = '', `+unplace)
	}
	return present, cmp.Or(err, notify.ErrGone)
}

func (t *tracking) closeTwin(ctx context.Context, c *cause, twin, keeper notify.Remote) error {
	twin, err := t.get(ctx, c, twin.Ref)
	if err != nil || !twin.Open {
		return err
	}
	lines := []notify.Line{notify.Paragraph(notify.Own("Filed twice. This fault is tracked in "), notify.Name(keeper.Name), notify.Own("."))}
	if err := t.tracker.Comment(ctx, twin.Ref, notify.Note{Key: fmt.Sprintf("heatcheck-note:%s:twin", c.key), Lines: lines}); err != nil {
		return fromService(err)
	}
	closed := &notify.Issue{Key: c.key, State: notify.StateDuplicate}
	if err := t.tracker.Update(ctx, twin.Ref, closed, notify.Drop); err != nil {
		return fromService(err)
	}
	t.forget(c.key, twin.Ref)
	t.Logger.Warn().Str("model", c.model).Str("issue", twin.Name).Str("kept", keeper.Name).Msg("closed a twin")
	return nil
}

// adopt records a cause's issue.
func (t *tracking) adopt(ctx context.Context, c *cause, issue notify.Remote) error {
	if !strings.HasPrefix(issue.URL, "https://") && !strings.HasPrefix(issue.URL, "http://") {
		issue.URL = "" // A page will link to it.
	}
	c.ref, c.stamp = issue.Ref, issue.Stamp
	return t.update(ctx, c, `intent = 0, ref = ?, name = ?, url = ?, stamp_seq = ?, stamp_state = ?`,
		store.Text(issue.Ref), notify.Clean(issue.Name), store.Text(issue.URL), issue.Stamp.Seq, store.Text(string(issue.Stamp.State)))
}

func (t *tracking) sweepSoon() { t.sweeps, t.nextSweep = 0, t.Clock.Now().Add(firstSweep) }

// sweep marks the causes whose issues are not as recorded.
func (t *tracking) sweep(ctx context.Context) error {
	if err := t.look(ctx); err != nil {
		return err
	}
	t.sweeps++
	t.nextSweep = t.Clock.Now().Add(doubled(firstSweep, 2*t.sweeps, longestSweep))
	var astray [][]any
	failing := false
	err := t.DB.Query(ctx, `SELECT model, cause, ref, attempts, refusal FROM delivery_causes WHERE destination = ?`, []any{t.Name}, func(row store.Row) error {
		var c cause
		var refusal string
		err := row.Scan(&c.model, &c.key, &c.ref, &c.attempts, &refusal)
		if found := t.issues[c.key]; len(found) > 0 && (found[0].Ref != c.ref || len(t.twins(c.key, c.ref)) > 0) {
			astray = append(astray, []any{t.Name, c.model, c.key})
		}
		failing = failing || c.attempts > 0 && refusal == ""
		return err
	})
	if err != nil {
		return err
	}
	return t.write(ctx, func(tx *store.Tx) error {
		err := tx.Each(`UPDATE delivery_causes SET dirty = 1 WHERE destination = ? AND model = ? AND cause = ?`, astray)
		if err != nil || failing { // That lists work does not mean that writes do.
			return err
		}
		return t.delivered(tx, 0)
	})
}
