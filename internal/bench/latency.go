package main

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/model"
)

// pace is the time between commits in the latency row: 100 a second.
const pace = 10 * time.Millisecond

// stopwatch is a client that publishes a commit and reads its verdict, or else its echo.
type stopwatch struct {
	*site
	ctx     context.Context
	echo    bool
	waiting sync.Map // by model and commit, a chan arrival
}

type arrival struct {
	at     time.Time
	result *model.Result
}

func (s *site) stopwatch(w *worker, echo bool) (*stopwatch, error) {
	ends, err := s.log.Ends(s.ctx, eventlog.Results)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancelCause(w.ctx)
	watch := &stopwatch{site: s, ctx: ctx, echo: echo}
	var readers sync.WaitGroup
	for partition, end := range ends {
		readers.Go(func() { cancel(watch.follow(s.log.Open(eventlog.Results, partition, end))) })
	}
	s.cleanups = append(s.cleanups, func() { cancel(nil); readers.Wait() })
	return watch, nil
}

func (w *stopwatch) follow(cursor eventlog.Cursor) error {
	defer cursor.Close()
	for {
		records, _, err := cursor.Next(w.ctx)
		if err != nil {
			return err
		}
		now := time.Now()
		for _, record := range records {
			var result model.Result
			if err := model.Unmarshal(record.Value, &result); err != nil {
				return err
			}
			if !w.echo && !result.EndsCommit() {
				continue
			}
			if waiter, ok := w.waiting.LoadAndDelete(result.Subject + " " + result.Data.Commit); ok {
				waiter.(chan arrival) <- arrival{now, &result}
			}
		}
	}
}

// expect returns a function that waits for the answer to a commit that is about to be published.
func (w *stopwatch) expect(modelName, commitID string) (wait func() (arrival, error)) {
	waiter := make(chan arrival, 1)
	w.waiting.Store(modelName+" "+commitID, waiter)
	return func() (arrival, error) {
		select {
		case <-w.ctx.Done():
			return arrival{}, context.Cause(w.ctx)
		case <-time.After(patience):
			return arrival{}, errors.New("gave up waiting for a verdict")
		case a := <-waiter:
			return a, nil
		}
	}
}

// trip publishes a commit, calls sent, and returns the time from began to its answer.
func (w *stopwatch) trip(c *commit, began time.Time, sent func()) (time.Duration, error) {
	wait := w.expect(c.model, c.id)
	err := w.publish(c)
	if sent(); err != nil {
		return 0, err
	}
	answer, err := wait()
	if err == nil && !w.echo {
		err = c.verify(answer.result)
	}
	return answer.at.Sub(began), err
}

// paced sends commits on time, however late the answers are, and each model's in order.
func (w *stopwatch) paced(commits []*commit, interval time.Duration) ([]time.Duration, error) {
	trips := make([]time.Duration, len(commits))
	sent := map[string]chan struct{}{}
	var clients errgroup.Group
	start := time.Now()
	for i, c := range commits {
		time.Sleep(time.Until(start.Add(time.Duration(i) * interval)))
		began, before, done := time.Now(), sent[c.model], make(chan struct{})
		sent[c.model] = done
		clients.Go(func() (err error) {
			if before != nil {
				<-before
			}
			trips[i], err = w.trip(c, began, func() { close(done) })
			return err
		})
	}
	return trips, clients.Wait()
}

// watched returns a client of a validator that has applied some commits.
func (b *bench) watched(store string, commits []*commit) (*stopwatch, error) {
	s, w, err := b.validated(store, commits)
	if err != nil {
		return nil, err
	}
	return s.stopwatch(w, false)
}

func (b *bench) echoed() (*stopwatch, error) {
	s, err := b.newSite()
	if err != nil {
		return nil, err
	}
	w, err := passthrough{}.start(s, s)
	if err != nil {
		return nil, err
	}
	return s.stopwatch(w, true)
}

func (b *bench) latency() error {
	return b.eachStore(func(store string) error {
		fleet, first, err := b.fleet(b.models, smallModel)
		if err != nil {
			return err
		}
		var sides [2]*stopwatch
		if sides[0], err = b.watched(store, first); err != nil {
			return err
		}
		if sides[1], err = b.echoed(); err != nil {
			return err
		}
		var p50, p99 [2][]time.Duration
		// Round 0 opens the connections, and does not count.
		for round := range 1 + b.repeats {
			interval := pace
			if round == 0 {
				interval /= 5
			}
			commits, err := edits(fleet, b.samples)
			for i := 0; i < len(sides) && err == nil; i++ {
				err = b.profiled([]string{"latency-" + store, "latency-passthrough"}[i], func() error {
					trips, err := sides[i].paced(commits, interval)
					if round > 0 {
						p50[i], p99[i] = append(p50[i], median(trips)), append(p99[i], percentile(trips, 99))
					}
					return err
				})
			}
			if err != nil {
				return err
			}
		}
		show := func(i int) string { return fmt.Sprintf("p99 %s, p50 %s", brief(median(p99[i])), brief(median(p50[i]))) }
		b.table.add("Commit to verdict at 100 a second, "+storeName(store), show(0), "passthrough "+show(1), "%.1f ×", ratio(median(p99[0]), median(p99[1])), atMost(5))
		return nil
	})
}

// modelSize commits one element to a large and to a small model by turns, each after the last verdict.
func (b *bench) modelSize() error {
	return b.eachStore(func(store string) error {
		large, first, err := b.fleet(1, b.objects)
		if err != nil {
			return err
		}
		small, second, err := b.fleet(1, (b.objects+99)/100)
		if err != nil {
			return err
		}
		watch, err := b.watched(store, append(first, second...))
		if err != nil {
			return err
		}
		commits, err := edits(append(large, small...), 2*b.samples)
		if err != nil {
			return err
		}
		var trips [2][]time.Duration
		err = b.profiled("size-"+store, func() error {
			for i, c := range commits {
				trip, err := watch.trip(c, time.Now(), func() {})
				if err != nil {
					return err
				}
				trips[i%2] = append(trips[i%2], trip)
			}
			return nil
		})
		if err == nil {
			b.table.add(fmt.Sprintf("One-element commit among %d elements, %s", b.objects, storeName(store)), brief(median(trips[0])),
				fmt.Sprintf("among %d: %s", (b.objects+99)/100, brief(median(trips[1]))), "%.2f ×", ratio(median(trips[0]), median(trips[1])), atMost(1.5))
		}
		return err
	})
}
