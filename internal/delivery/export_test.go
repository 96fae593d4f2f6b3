package delivery

import (
	"context"
	"time"
)

var ErrFenced = errFenced

func (w *Worker) TakeOver(ctx context.Context) error { return w.takeOver(ctx) }

func (d *Destination) TakesModel(name string) bool { return d.takesModel(name) }

// RunFor is Run in one goroutine, for so long on the worker's clock.
func (w *Worker) RunFor(ctx context.Context, d time.Duration) error {
	until := w.Clock.Now().Add(d)
	err := w.catchUp(ctx)
	for err == nil {
		var next time.Time
		if next, err = w.step(ctx); err == nil && (next.IsZero() || next.After(until)) {
			return w.Clock.Sleep(ctx, until.Sub(w.Clock.Now()))
		} else if err == nil {
			err = w.Clock.Sleep(ctx, next.Sub(w.Clock.Now()))
		}
	}
	return err
}
