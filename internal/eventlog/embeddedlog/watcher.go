package embeddedlog

import (
	"context"
	"sync"
	"time"

	"github.com/heatcheck/heatcheck/internal/store"
)

const pollInterval = 25 * time.Millisecond

// watcher wakes waiting cursors: at once for this process's appends, and by
// one shared poll for those of other processes.
type watcher struct {
	mu      sync.Mutex
	waiting chan struct{}
	stop    func()
}

func newWatcher(db *store.DB) *watcher {
	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan struct{})
	w := &watcher{waiting: make(chan struct{}), stop: func() {
		cancel()
		<-done
	}}
	go func() {
		defer close(done)
		w.poll(ctx, db)
	}()
	return w
}

func (w *watcher) poll(ctx context.Context, db *store.DB) {
	ticker := time.NewTicker(pollInterval)
	defer ticker.Stop()
	for seen := int64(0); ; {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		// After an error the cursors wake too, and meet it themselves.
		var last int64
		if _, err := db.Get(context.WithoutCancel(ctx), "SELECT COALESCE(MAX(rowid), 0) FROM log", nil, &last); err != nil || last != seen {
			seen = last
			w.wake()
		}
	}
}

// grown returns a channel that is closed when the log may have grown.
func (w *watcher) grown() <-chan struct{} {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.waiting
}

func (w *watcher) wake() {
	w.mu.Lock()
	defer w.mu.Unlock()
	close(w.waiting)
	w.waiting = make(chan struct{})
}
