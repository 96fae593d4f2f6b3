package httpclient

import (
	"context"
	"sync"
	"time"
)

// Clock is the time, and a way to wait.
type Clock interface {
	Now() time.Time
	// Sleep returns ctx's error if that ends first.
	Sleep(ctx context.Context, d time.Duration) error
}

// SystemClock is the real time.
type SystemClock struct{}

// Now implements Clock.
func (SystemClock) Now() time.Time { return time.Now() }

// Sleep implements Clock.
func (SystemClock) Sleep(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
	case <-time.After(d):
	}
	return ctx.Err()
}

// InstantClock moves only when it is slept on, and then at once. It serves dry
// runs and tests.
type InstantClock struct {
	mu  sync.Mutex
	now time.Time
}

// NewInstantClock returns a clock that stands at start.
func NewInstantClock(start time.Time) *InstantClock { return &InstantClock{now: start} }

// Now implements Clock.
func (c *InstantClock) Now() time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.now
}

// Sleep implements Clock.
func (c *InstantClock) Sleep(ctx context.Context, d time.Duration) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.now = c.now.Add(max(d, 0))
	return ctx.Err()
}

// Pace is how fast a service may be written to. Zero is no limit.
type Pace struct {
	// Gap is the least time from one write to the next. Do waits for it.
	Gap time.Duration
	// PerHour is the most writes in any hour. Beyond it Do fails as RateLimited.
	PerHour int
}

type pacer struct {
	Pace
	mu     sync.Mutex
	next   time.Time
	recent []time.Time
}

func (p *pacer) wait(ctx context.Context, clock Clock) error {
	wait, err := p.reserve(clock.Now())
	if err != nil || wait <= 0 {
		return err
	}
	return clock.Sleep(ctx, wait)
}

func (p *pacer) reserve(now time.Time) (time.Duration, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	at := now
	if p.next.After(now) {
		at = p.next
	}
	if p.PerHour > 0 {
		if len(p.recent) == p.PerHour {
			if free := p.recent[0].Add(time.Hour); free.After(at) {
				return 0, &Error{Kind: RateLimited, RetryAfter: free.Sub(now), Detail: "this hour's writes are used up"}
			}
			p.recent = p.recent[1:]
		}
		p.recent = append(p.recent, at)
	}
	p.next = at.Add(p.Gap)
	return at.Sub(now), nil
}
