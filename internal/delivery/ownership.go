package delivery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
)

var errFenced = errors.New("another instance has taken over the destination")

// tables gives those with a destination column, and their other columns but
// for those about retries. Copied in this order from a running owner,
// they can repeat a result but not miss one.
func tables() [][2]string {
	return [][2]string{
		{"delivery_offsets", "partition, next_offset, live_from"},
		{"delivery_models", "model, settled, fault, progress"},
		{"delivery_violations", "model, id, cause, entered_seq, severity, body"},
		{"delivery_causes", "model, cause, seq, origin, reasons, entered_in, filed_in, place, ref, name, stamp_seq, stamp_state, dirty, turn"},
		{"delivery_messages", "id, model, seq, body"},
	}
}

func digest(parts ...any) string { return model.Link(fmt.Appendf(nil, "%q", parts))[:16] }

// target changes when nothing recorded holds any longer. A chat's URL is a
// credential, and may be replaced without that.
func (w *Worker) target() string {
	if !w.isTracker() {
		return digest(w.Log.ID(), w.Kind)
	}
	return digest(w.Log.ID(), w.Kind, w.root(), cmp.Or(w.Project, w.Repository))
}

func (w *Worker) filter() string { return digest(w.Models, w.Branches, w.Rules, w.minSeverity()) }

// Register records a destination that is new: all results so far are history to
// it. Call it before the validator starts, or a chat misses what comes meanwhile.
func (w *Worker) Register(ctx context.Context) error {
	ends, err := w.Log.Ends(ctx, results)
	if err != nil {
		return fmt.Errorf("find the end of the results: %w", err)
	}
	return w.DB.Write(ctx, func(tx *store.Tx) error {
		_, err := tx.Exec(`INSERT INTO delivery_destinations (name, kind, target, filter, since) VALUES (?, ?, ?, ?, ?) ON CONFLICT DO NOTHING`,
			w.Name, w.Kind, w.target(), w.filter(), w.now())
		if err != nil {
			return err
		}
		// Raising the epoch stops an owner that still has the old settings.
		moved, err := tx.Exec(`UPDATE delivery_destinations SET kind = ?, target = ?, filter = ?, epoch = epoch + 1, trouble = '', since = ?,
			last_error = '', not_before = 0 WHERE name = ? AND target <> ?`, w.Kind, w.target(), w.filter(), w.now(), w.Name, w.target())
		for _, table := range tables() {
			if err == nil && moved > 0 {
				_, err = tx.Exec("DELETE FROM "+table[0]+" WHERE destination = ?", w.Name)
			}
		}
		if err != nil {
			return err
		}
		var rows [][]any
		for partition, end := range ends {
			rows = append(rows, []any{w.Name, partition, end})
		}
		return tx.Each(`INSERT INTO delivery_offsets (destination, partition, next_offset, live_from) VALUES (?, ?, 0, ?) ON CONFLICT DO NOTHING`, rows)
	})
}

// takeOver makes every earlier owner's writes fail, and loads where it stopped.
func (w *Worker) takeOver(ctx context.Context) error {
	return w.DB.Write(ctx, func(tx *store.Tx) error {
		var filter string
		var notBefore int64
		err := tx.Query(`UPDATE delivery_destinations SET epoch = epoch + 1, seen_at = ? WHERE name = ? AND target = ? RETURNING epoch, filter, not_before`,
			[]any{w.now(), w.Name, w.target()}, func(row store.Row) error { return row.Scan(&w.epoch, &filter, &notBefore) })
		switch {
		case err != nil:
			return err
		case filter == "":
			return errors.New("another instance has given this destination's name another address: restart this one with the same settings")
		case filter != w.filter():
			if err := w.readAgain(tx); err != nil {
				return err
			}
		}
		w.notBefore = later(w.notBefore, time.UnixMilli(notBefore))
		if !w.started { // Someone may have mended the settings.
			err = w.each(tx, `UPDATE delivery_causes SET due_at = 0 WHERE destination = ? AND refusal <> ''`,
				`UPDATE delivery_messages SET due_at = 0 WHERE destination = ? AND refusal <> ''`)
		}
		w.started = true
		return cmp.Or(err, w.loadPositions(tx))
	})
}

// readAgain starts the results over under a new filter. What was read is history now.
func (w *Worker) readAgain(tx *store.Tx) error {
	if _, err := tx.Exec(`UPDATE delivery_destinations SET filter = ? WHERE name = ?`, w.filter(), w.Name); err != nil {
		return err
	}
	return w.each(tx,
		`UPDATE delivery_offsets SET live_from = CASE WHEN next_offset > live_from THEN next_offset ELSE live_from END, next_offset = 0 WHERE destination = ?`,
		`DELETE FROM delivery_models WHERE destination = ?`,
		`DELETE FROM delivery_violations WHERE destination = ?`,
		`UPDATE delivery_causes SET dirty = 1, filed_in = -1, reasons = '`+reasonFiltered+`' WHERE destination = ?`)
}

// each runs statements whose one argument is the destination.
func (w *Worker) each(tx *store.Tx, statements ...string) error {
	for _, statement := range statements {
		if _, err := tx.Exec(statement, w.Name); err != nil {
			return err
		}
	}
	return nil
}

func (w *Worker) loadPositions(tx *store.Tx) error {
	w.positions = nil
	err := tx.Query(`SELECT partition, next_offset, live_from FROM delivery_offsets WHERE destination = ? ORDER BY partition`, []any{w.Name},
		func(row store.Row) error {
			p := new(position)
			w.positions = append(w.positions, p)
			return row.Scan(&p.partition, &p.next, &p.liveFrom)
		})
	if err != nil {
		return err
	}
	return tx.Query(`SELECT COALESCE(MAX(id), 0) FROM delivery_messages WHERE destination = ?`, []any{w.Name},
		func(row store.Row) error { return row.Scan(&w.lastMessage) })
}

// write is a transaction that fails with errFenced unless this is still the owner.
func (w *Worker) write(ctx context.Context, work func(*store.Tx) error) error {
	return w.DB.Write(ctx, func(tx *store.Tx) error {
		owned, err := tx.Exec(`UPDATE delivery_destinations SET seen_at = ? WHERE name = ? AND epoch = ?`, w.now(), w.Name, w.epoch)
		if err == nil && owned == 0 {
			err = errFenced
		}
		if err != nil {
			return err
		}
		return work(tx)
	})
}

// exec is write for one statement.
func (w *Worker) exec(ctx context.Context, statement string, args ...any) error {
	return w.write(ctx, func(tx *store.Tx) error {
		_, err := tx.Exec(statement, args...)
		return err
	})
}

// stillOwner is asked before each call to a service, which no transaction can cover.
func (w *Worker) stillOwner(ctx context.Context) error {
	var epoch int64
	if _, err := w.DB.Get(ctx, `SELECT epoch FROM delivery_destinations WHERE name = ?`, []any{w.Name}, &epoch); err != nil || epoch == w.epoch {
		return err
	}
	return errFenced
}
