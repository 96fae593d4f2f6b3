package delivery

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/sync/errgroup"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify"
	"github.com/heatcheck/heatcheck/internal/retry"
	"github.com/heatcheck/heatcheck/internal/store"
)

const (
	results = eventlog.Results
	// heartbeat is how often an idle owner says that it is there.
	heartbeat = 30 * time.Second
	// grace lets a call that is under way finish and be recorded, so that stopping repeats no message.
	grace = 3 * time.Second
	// A fenced owner waits for its group to tell it whether it still is one.
	fencedPause = 15 * time.Second
)

// Options is what all destinations share.
type Options struct {
	DB        *store.DB
	Log       eventlog.Log
	PublicURL PublicURL
	Logger    zerolog.Logger
	// Clock is the system's if it is nil.
	Clock httpclient.Clock
}

// Worker delivers to one destination.
type Worker struct {
	Destination
	Options
	sender sender
	// wake tells the sender that results were read.
	wake chan struct{}
	// reading is held while results are recorded, and by a sender that needs to see no commit by halves.
	reading     sync.Mutex
	epoch       int64
	started     bool
	positions   []*position
	lastMessage int64
	troubles
}

// sender is the half of a worker that calls the service.
type sender interface {
	// step does a little of what is due, and returns when more will be: zero
	// for never. It deals with the service's failures, and returns the database's.
	step(ctx context.Context) (next time.Time, err error)
}

// position is how far a partition is read. Results before liveFrom are history.
type position struct {
	partition      int
	next, liveFrom int64
}

// NewWorker takes a destination that passed Validate.
func NewWorker(d Destination, o Options) *Worker {
	if o.Clock == nil {
		o.Clock = httpclient.SystemClock{}
	}
	return newWorker(d, o, d.service(httpclient.Options{Clock: o.Clock}))
}

func newWorker(d Destination, o Options, service notify.Service) *Worker {
	o.Logger = o.Logger.With().Str("destination", d.Name).Logger()
	w := &Worker{Destination: d, Options: o, wake: make(chan struct{}, 1)}
	if d.isTracker() {
		w.sender = newTracking(w, service.(notify.Tracker))
	} else {
		w.sender = &messaging{w, service.(notify.Receiver)}
	}
	return w
}

func (w *Worker) now() int64 { return w.Clock.Now().UnixMilli() }

// Run delivers until ctx ends, outlasting any outage of the service, the log or
// the database. It is for the registered destination's owner, and fences any other.
func (w *Worker) Run(ctx context.Context) {
	lingering, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })()
	_ = retry.Forever(ctx, w.Logger, "deliver", func() error { // No error here is fatal.
		err := w.own(ctx, lingering)
		if errors.Is(err, errFenced) {
			_ = w.Clock.Sleep(ctx, fencedPause)
		} else {
			w.stalled(ctx, err)
		}
		return err
	})
	// If this fails, the heartbeat's age says the same a little later.
	_ = w.exec(lingering, `UPDATE delivery_destinations SET seen_at = 0 WHERE name = ?`, w.Name)
}

func (w *Worker) own(ctx, lingering context.Context) error {
	if err := w.takeOver(ctx); err != nil {
		return err
	}
	// Sending waits for this, so that what has been fixed since is never filed.
	if err := w.catchUp(ctx); err != nil {
		return err
	}
	if err := w.resumed(ctx); err != nil {
		return err
	}
	halves, ctx := errgroup.WithContext(ctx)
	for _, p := range w.positions {
		halves.Go(func() error { return w.read(ctx, p, func() bool { return true }) })
	}
	halves.Go(func() error { return w.send(ctx, lingering) })
	return halves.Wait()
}

// catchUp reads all the results that there are now.
func (w *Worker) catchUp(ctx context.Context) error {
	ends, err := w.Log.Ends(ctx, results)
	if err != nil {
		return fmt.Errorf("find the end of the results: %w", err)
	}
	for _, p := range w.positions {
		if err := w.read(ctx, p, func() bool { return p.next < ends[p.partition] }); err != nil {
			return err
		}
	}
	return nil
}

func (w *Worker) read(ctx context.Context, p *position, more func() bool) error {
	cursor := w.Log.Open(results, p.partition, p.next)
	defer cursor.Close()
	for more() {
		records, next, err := cursor.Next(ctx)
		if err != nil {
			return fmt.Errorf("read the results at offset %d of partition %d: %w", p.next, p.partition, err)
		}
		// Short transactions, because with SQLite the validator waits for each.
		for ; len(records) > foldSize; records = records[foldSize:] {
			if err := w.fold(ctx, p, records[:foldSize], records[foldSize].Offset); err != nil {
				return err
			}
		}
		if err := w.fold(ctx, p, records, next); err != nil {
			return err
		}
		select {
		case w.wake <- struct{}{}:
		default:
		}
	}
	return nil
}

func (w *Worker) send(ctx, lingering context.Context) error {
	beat := time.NewTicker(heartbeat)
	defer beat.Stop()
	for ctx.Err() == nil {
		next, err := w.step(lingering)
		if err != nil {
			return err
		}
		wait := time.Hour
		if !next.IsZero() {
			wait = next.Sub(w.Clock.Now())
		}
		select {
		case <-ctx.Done():
		case <-w.wake:
		case <-time.After(wait):
		case <-beat.C:
			if err := w.write(ctx, func(*store.Tx) error { return nil }); err != nil {
				return err
			}
		}
	}
	return ctx.Err()
}

// step is the sender's, unless the service is to be left alone for now.
func (w *Worker) step(ctx context.Context) (next time.Time, err error) {
	if w.Clock.Now().Before(w.notBefore) {
		return w.notBefore, nil
	}
	if err := w.stillOwner(ctx); err != nil {
		return time.Time{}, err
	}
	return w.sender.step(ctx)
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
