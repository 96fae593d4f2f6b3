package query

import (
	"context"
	"sync"
	"time"
)

const pollInterval = 50 * time.Millisecond

// pulse tells waiters when the database may have changed. However many wait,
// they share one small query each interval.
type pulse struct {
	stopped context.Context
	stop    func()

	wakeMu sync.Mutex
	woken  chan struct{}

	mu       sync.Mutex
	progress int64
	readAt   time.Time
}

func newPulse() *pulse {
	p := &pulse{woken: make(chan struct{})}
	p.stopped, p.stop = context.WithCancel(context.Background())
	return p
}

func (p *pulse) next() <-chan struct{} {
	p.wakeMu.Lock()
	defer p.wakeMu.Unlock()
	return p.woken
}

// Wake spares waiters the poll: this process has just stored a commit.
func (r *Reader) Wake() {
	p := r.pulse
	p.wakeMu.Lock()
	defer p.wakeMu.Unlock()
	close(p.woken)
	p.woken = make(chan struct{})
}

// StopWaiting ends every Await, now and later, so that a server can drain.
func (r *Reader) StopWaiting() { r.pulse.stop() }

// Await calls ready at once, and again whenever any validator has stored
// something, until it holds or fails. Running out of patience is no error.
func (r *Reader) Await(ctx context.Context, patience time.Duration, ready func() (bool, error)) error {
	deadline, ticker := time.NewTimer(patience), time.NewTicker(pollInterval)
	defer deadline.Stop()
	defer ticker.Stop()
	for seen, stale := int64(-1), true; ; {
		woken := r.pulse.next()
		if stale {
			if done, err := ready(); done || err != nil || patience <= 0 {
				return err
			}
		}
		select {
		case <-woken:
			stale = true
		case <-ticker.C:
			progress, err := r.progress(ctx)
			if err != nil {
				return err
			}
			seen, stale = progress, progress != seen
		case <-deadline.C:
			return nil
		case <-r.pulse.stopped.Done():
			return nil
		case <-ctx.Done():
			return ctx.Err()
		}
	}
}

// progress grows with each change that is applied.
func (r *Reader) progress(ctx context.Context) (int64, error) {
	p := r.pulse
	p.mu.Lock()
	defer p.mu.Unlock()
	if time.Since(p.readAt) > pollInterval/2 {
		if _, err := r.db.Get(ctx, "SELECT CAST(COALESCE(SUM(next_offset), 0) AS BIGINT) FROM partitions", nil, &p.progress); err != nil {
			return 0, err
		}
		p.readAt = time.Now()
	}
	return p.progress, nil
}
