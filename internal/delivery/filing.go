package delivery

import (
	"cmp"
	"context"
	"math"
	"slices"
	"time"

	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify"
	"github.com/heatcheck/heatcheck/internal/store"
)

// After a create whose outcome is unknown the issue is looked for so often,
// after pauses of 5 and then 15 seconds, before another is filed.
const (
	looksBeforeRefiling = 3
	lastLookPause       = 15 * time.Second
)

const toPlace = toDo + ` AND c.model = ? AND c.place IN ('', '` + placeListed + `')`

// worstFirst orders causes by severity, then by their number of violations, then by age.
func worstFirst(a, b *cause) int {
	return cmp.Or(b.severity-a.severity, b.open-a.open, cmp.Compare(a.entered, b.entered))
}

// place gives each of a model's changed causes that has no issue its place: an
// issue of its own while its commit's allowance lasts, or a line in the summary.
func (t *tracking) place(ctx context.Context, modelName string) error {
	if err := t.lookBeforeFiling(ctx); err != nil {
		return err
	}
	t.reading.Lock()
	defer t.reading.Unlock()
	causes, err := t.causes(ctx, toPlace, modelName)
	if err != nil {
		return err
	}
	filed := map[int64]int{}
	err = t.DB.Query(ctx, `SELECT filed_in, COUNT(*)`+ofModel+` GROUP BY filed_in`, []any{t.Name, modelName}, func(row store.Row) error {
		var commit, n int64
		err := row.Scan(&commit, &n)
		filed[commit] = int(n)
		return err
	})
	if err != nil {
		return err
	}
	// What the summary had taken in before the database was lost stays there.
	var summarised int64
	if found := t.issues[summaryKey(modelName)]; len(found) > 0 && found[0].Stamp.State == notify.StateOpen {
		summarised = found[0].Stamp.Seq
	}
	slices.SortFunc(causes, worstFirst)
	var rows [][]any
	for turn, c := range causes {
		place, filedIn := placeOwn, int64(-1)
		switch {
		case len(t.issues[c.key]) > 0:
		case c.open == 0 || c.dismissed():
			place = ""
		case c.place == placeListed, c.enteredIn == 0 && c.entered <= summarised, filed[c.enteredIn] >= t.maxNewIssues():
			place = placeListed
		default:
			filedIn = c.enteredIn
			filed[filedIn]++
		}
		rows = append(rows, []any{place, filedIn, store.Flag(place == placeOwn), turn, t.Name, modelName, c.key})
	}
	return t.write(ctx, func(tx *store.Tx) error {
		return cmp.Or(
			tx.Each(`UPDATE delivery_causes SET place = ?, filed_in = ?, dirty = ?, turn = ?, attempts = 0, due_at = 0, refusal = ''
				WHERE destination = ? AND model = ? AND cause = ?`, rows),
			tx.Each(`INSERT INTO delivery_causes (destination, model, cause, place, turn) VALUES (?, ?, ?, ?, ?)
				ON CONFLICT (destination, model, cause) DO UPDATE SET dirty = 1`,
				[][]any{{t.Name, modelName, summaryKey(modelName), placeSummary, math.MaxInt32}}))
	})
}

// unplace is for a cause that no longer has an issue, or a claim to one.
const unplace = `place = CASE WHEN place = '` + placeOwn + `' THEN '' ELSE place END`

// file deals with a cause for which no issue is known.
func (t *tracking) file(ctx context.Context, j *job) error {
	switch {
	case j.intent > 1:
		pause := lastLookPause / time.Duration(2*j.intent-3)
		return t.update(ctx, j.cause, `intent = intent - 1, due_at = ?`, t.Clock.Now().Add(pause).UnixMilli())
	case j.open == 0 || j.dismissed():
		return t.update(ctx, j.cause, clean+`, intent = 0, `+unplace, j.seq)
	}
	if err := t.update(ctx, j.cause, `intent = ?`, looksBeforeRefiling); err != nil {
		return err
	}
	t.sweepSoon()
	made, failure := t.tracker.Create(ctx, j.want)
	if made.Ref == "" {
		if httpclient.Verdict(failure).Kind != httpclient.Unavailable { // It is known not to have worked.
			if err := t.update(ctx, j.cause, `intent = 0`); err != nil {
				return err
			}
		}
		return fromService(cmp.Or(failure, notify.Misconfigured("the tracker's answer to a create names no issue")))
	}
	t.remember(j.key, made)
	if err := t.adopt(ctx, j.cause, made); err != nil || failure != nil {
		return cmp.Or(err, fromService(failure))
	}
	t.Logger.Info().Str("model", j.model).Str("issue", made.Name).Msg("filed an issue")
	if !made.Open || made.Stamp.Seq != j.want.Seq { // The tracker knew the key, and gave the issue that has it.
		return t.reconcile(ctx, j, made)
	}
	return t.finish(ctx, j, 1)
}
