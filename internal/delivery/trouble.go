package delivery

import (
	"context"
	"errors"
	"time"

	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify"
	"github.com/heatcheck/heatcheck/internal/store"
)

// troubleReading is an outage of the log or the database, beside httpclient's kinds.
const troubleReading = "reading"

const (
	longestBackoff = time.Minute
	longestParking = time.Hour
	// So many refusals in a row may be the service's fault, and slow it all down.
	suspectRefusals = 3
)

// troubles is what a worker remembers of the service's failures.
type troubles struct {
	notBefore time.Time
	inARow    int
	// logged is the last error in the log: a retry that fails alike is not logged again.
	logged string
}

// serviceError marks an error as the service's, which is waited out. Any other is the database's.
type serviceError struct{ error }

func (e serviceError) Unwrap() error { return e.error }

func fromService(err error) error {
	if err == nil {
		return nil
	}
	return serviceError{err}
}

// doubled returns first, doubled so many times, within a limit.
func doubled(first time.Duration, times int, limit time.Duration) time.Duration {
	return min(first<<min(times, 20), limit)
}

// parkedUntil is when an item is next tried that the service has refused, after so many earlier attempts.
func (w *Worker) parkedUntil(attempts int) int64 {
	return w.Clock.Now().Add(doubled(time.Minute, 2*attempts, longestParking)).UnixMilli()
}

// failed records a failure of the service and holds back the next call. item
// records it on whatever was being sent: refusal is empty unless that was at
// fault. Any other error is returned.
func (w *Worker) failed(ctx context.Context, err error, item func(tx *store.Tx, refusal string) error) error {
	if !errors.As(err, new(serviceError)) || ctx.Err() != nil {
		return err
	}
	verdict, text := httpclient.Verdict(err), notify.Clean(err.Error())
	trouble, refusal, wait := string(verdict.Kind), "", doubled(time.Second, w.inARow, longestBackoff)
	w.inARow++
	if verdict.Kind == httpclient.Rejected {
		trouble, refusal = "", text
		if w.inARow < suspectRefusals {
			wait = 0
		}
	}
	w.notBefore = w.Clock.Now().Add(verdict.RetryAfter + wait)
	if text != w.logged {
		w.logged = text
		w.Logger.Warn().Str("reason", string(verdict.Kind)).Str("error", text).Msg("cannot deliver; will try again")
	}
	return w.write(ctx, func(tx *store.Tx) error {
		// A restart must obey a rate limit too, but need not wait once a token is mended.
		limited, notBefore := verdict.Kind == httpclient.RateLimited, int64(0)
		if limited {
			notBefore = w.notBefore.UnixMilli()
		}
		_, err := tx.Exec(`UPDATE delivery_destinations SET last_error = ?, not_before = ?, failed = failed + ? WHERE name = ?`,
			text, notBefore, store.Flag(!limited), w.Name)
		if err == nil {
			err = w.setTrouble(tx, trouble)
		}
		if err != nil || item == nil {
			return err
		}
		return item(tx, refusal)
	})
}

// delivered records that the service has answered as it should, and taken n items.
func (w *Worker) delivered(tx *store.Tx, n int) error {
	if w.logged != "" {
		w.Logger.Info().Msg("delivering again")
	}
	w.troubles = troubles{}
	if _, err := tx.Exec(`UPDATE delivery_destinations SET delivered = delivered + ? WHERE name = ?`, n, w.Name); err != nil {
		return err
	}
	return w.setTrouble(tx, "")
}

func (w *Worker) setTrouble(tx *store.Tx, trouble string) error {
	_, err := tx.Exec(`UPDATE delivery_destinations SET trouble = ?, since = CASE WHEN (CASE WHEN trouble = '' THEN 1 ELSE 0 END) = ? THEN since ELSE ? END
		WHERE name = ?`, trouble, store.Flag(trouble == ""), w.now(), w.Name)
	return err
}

// dropped records that something will never be delivered.
func (w *Worker) dropped(tx *store.Tx, why string) error {
	w.Logger.Error().Msg(why)
	_, err := tx.Exec(`UPDATE delivery_destinations SET dropped = dropped + 1, last_error = ? WHERE name = ?`, why, w.Name)
	return err
}

// stalled shows an outage of the log, if the database is there to take it.
func (w *Worker) stalled(ctx context.Context, cause error) {
	_ = w.write(ctx, func(tx *store.Tx) error {
		if _, err := tx.Exec(`UPDATE delivery_destinations SET last_error = ? WHERE name = ?`, notify.Clean(cause.Error()), w.Name); err != nil {
			return err
		}
		return w.setTrouble(tx, troubleReading)
	})
}

// resumed ends what stalled began.
func (w *Worker) resumed(ctx context.Context) error {
	return w.exec(ctx, `UPDATE delivery_destinations SET trouble = '', since = ? WHERE name = ? AND trouble = ?`, w.now(), w.Name, troubleReading)
}
