package delivery

import (
	"context"

	"github.com/heatcheck/heatcheck/internal/notify"
	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
)

// Where a cause is shown. One that is not placed yet, or is shown nowhere, has the empty place.
const (
	placeOwn     = "own"
	placeListed  = "listed"
	placeSummary = "summary" // the row of the summary issue itself
)

// An issue is made from at most so many violations, and a summary from so many causes.
const (
	maxElements = 1000
	maxListed   = 300
)

// cause is a row of delivery_causes, with totals over its open violations.
type cause struct {
	model, key, place string
	seq, enteredIn    int64
	origin            origin
	reasons           string
	intent, attempts  int
	ref               string
	stamp             notify.Stamp

	open, severity int
	// entered is the seq of the violation that came last.
	entered int64
}

// dismissed says that someone removed its issue, and that no fault was opened since.
func (c *cause) dismissed() bool {
	return c.ref == "" && c.stamp.State == notify.StateOpen && c.entered <= c.stamp.Seq
}

func summaryKey(modelName string) string { return model.CauseID(modelName, "", "summary", "") }

const (
	ofCause = ` FROM delivery_violations v WHERE v.destination = c.destination AND v.model = c.model AND v.cause = c.cause)`
	// toDo selects the causes that may differ from their issues, but for those of a commit that is half read.
	toDo = ` FROM delivery_causes c WHERE c.destination = ? AND c.dirty = 1
		AND EXISTS (SELECT 1 FROM delivery_models m WHERE m.destination = c.destination AND m.model = c.model AND m.settled = 1)`
	ofModel = ` FROM delivery_causes c WHERE c.destination = ? AND c.model = ?`
)

// causes reads the rows that from selects. Its first argument is the destination.
func (w *Worker) causes(ctx context.Context, from string, args ...any) (found []*cause, err error) {
	err = w.DB.Query(ctx, `SELECT model, cause, place, seq, entered_in, origin, reasons, intent, attempts, ref, stamp_seq, stamp_state,
		(SELECT COUNT(*)`+ofCause+`, (SELECT COALESCE(MAX(severity), 0)`+ofCause+`, (SELECT COALESCE(MAX(entered_seq), 0)`+ofCause+from,
		append([]any{w.Name}, args...), func(row store.Row) error {
			c, commit := new(cause), []byte(nil)
			found = append(found, c)
			err := row.Scan(&c.model, &c.key, &c.place, &c.seq, &c.enteredIn, &commit, &c.reasons, &c.intent, &c.attempts,
				&c.ref, &c.stamp.Seq, &c.stamp.State, &c.open, &c.severity, &c.entered)
			if err != nil || len(commit) == 0 {
				return err
			}
			return model.Unmarshal(commit, &c.origin)
		})
	return found, err
}

// violations returns an open cause's first violations, the worst first.
func (w *Worker) violations(ctx context.Context, c *cause, limit int) (found []model.Violation, err error) {
	err = w.DB.Query(ctx, `SELECT body FROM delivery_violations WHERE destination = ? AND model = ? AND cause = ?
		ORDER BY severity DESC, entered_seq LIMIT ?`, []any{w.Name, c.model, c.key, limit}, func(row store.Row) error {
		var body []byte
		if err := row.Scan(&body); err != nil {
			return err
		}
		found = append(found, model.Violation{})
		return model.Unmarshal(body, &found[len(found)-1])
	})
	if err == nil && len(found) == 0 { // Only another owner can have removed them since they were counted.
		err = errFenced
	}
	return found, err
}

// set changes columns of a cause's row.
func (w *Worker) set(tx *store.Tx, c *cause, columns string, args ...any) error {
	_, err := tx.Exec(`UPDATE delivery_causes SET `+columns+` WHERE destination = ? AND model = ? AND cause = ?`, append(args, w.Name, c.model, c.key)...)
	return err
}

// update is set in a transaction of its own.
func (w *Worker) update(ctx context.Context, c *cause, columns string, args ...any) error {
	return w.write(ctx, func(tx *store.Tx) error { return w.set(tx, c, columns, args...) })
}

// clean leaves a cause dirty if a later result has touched it since it was read.
const clean = `dirty = CASE WHEN seq = ? THEN 0 ELSE 1 END, turn = CASE WHEN place = 'summary' THEN turn ELSE 0 END, attempts = 0, due_at = 0, refusal = ''`
