package delivery

import (
	"context"
	"fmt"
	"time"

	"github.com/heatcheck/heatcheck/internal/notify"
	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
)

const (
	// What is sent is recorded at least this often, which bounds the repeats after a crash.
	recordEvery = 250 * time.Millisecond
	// A message that is refused so often is given up, if others have got through meanwhile.
	maxRefusals = 5
)

// messaging sends a chat's or a webhook's queue, in order and at least once. A
// message that is refused waits aside, and the others pass it.
type messaging struct {
	*Worker
	receiver notify.Receiver
}

type pending struct {
	id, seq, refusedAfter int64
	model                 string
	attempts              int
	message               notify.Message
}

func (m *messaging) step(ctx context.Context) (time.Time, error) {
	var due []*pending
	err := m.DB.Query(ctx, `SELECT id, model, seq, attempts, refused_after, body FROM delivery_messages
		WHERE destination = ? AND due_at <= ? ORDER BY id LIMIT 100`, []any{m.Name, m.now()}, func(row store.Row) error {
		p, body := new(pending), []byte(nil)
		due = append(due, p)
		if err := row.Scan(&p.id, &p.model, &p.seq, &p.attempts, &p.refusedAfter, &body); err != nil {
			return err
		}
		return model.Unmarshal(body, &p.message)
	})
	if err != nil {
		return time.Time{}, err
	}
	if len(due) == 0 {
		return m.earliest(ctx, `SELECT MIN(due_at) FROM delivery_messages WHERE destination = ?`)
	}
	err = m.sendSome(ctx, due)
	return m.Clock.Now(), err
}

func (m *messaging) sendSome(ctx context.Context, due []*pending) error {
	var sent [][]any
	var failure error
	for began := m.Clock.Now(); len(sent) < len(due) && m.Clock.Now().Sub(began) < recordEvery; {
		p := due[len(sent)]
		if failure = m.receiver.Send(ctx, &p.message); failure != nil {
			break
		}
		sent = append(sent, []any{m.Name, p.id})
	}
	if len(sent) > 0 {
		err := m.write(ctx, func(tx *store.Tx) error {
			if err := tx.Each(deleteMessage, sent); err != nil {
				return err
			}
			return m.delivered(tx, len(sent))
		})
		if err != nil {
			return err
		}
	}
	return m.failed(ctx, fromService(failure), func(tx *store.Tx, refusal string) error {
		if refusal == "" {
			return nil
		}
		return m.park(tx, due[len(sent)], refusal)
	})
}

const deleteMessage = `DELETE FROM delivery_messages WHERE destination = ? AND id = ?`

// park keeps a message for as long as nothing else gets through either: an
// endpoint with the wrong secret refuses all alike, and loses none.
func (m *messaging) park(tx *store.Tx, p *pending, refusal string) error {
	var delivered int64
	err := tx.Query(`SELECT delivered FROM delivery_destinations WHERE name = ?`, []any{m.Name}, func(row store.Row) error { return row.Scan(&delivered) })
	if err != nil {
		return err
	}
	if p.attempts == 0 {
		p.refusedAfter = delivered
	}
	if p.attempts+1 >= maxRefusals && delivered > p.refusedAfter {
		if _, err := tx.Exec(deleteMessage, m.Name, p.id); err != nil {
			return err
		}
		return m.dropped(tx, notify.Clean(fmt.Sprintf("gave up on result %d of model %q after %d refusals: %s", p.seq, p.model, p.attempts+1, refusal)))
	}
	_, err = tx.Exec(`UPDATE delivery_messages SET attempts = attempts + 1, due_at = ?, refusal = ?, refused_after = ? WHERE destination = ? AND id = ?`,
		m.parkedUntil(p.attempts), refusal, p.refusedAfter, m.Name, p.id)
	return err
}

// earliest runs a query for a time, whose one argument is the destination. It returns zero for none.
func (w *Worker) earliest(ctx context.Context, query string) (time.Time, error) {
	var at *int64
	if _, err := w.DB.Get(ctx, query, []any{w.Name}, &at); err != nil || at == nil {
		return time.Time{}, err
	}
	return time.UnixMilli(*at), nil
}
