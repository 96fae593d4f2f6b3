package delivery_test

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/heatcheck/heatcheck/internal/delivery"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/notify/fake"
	"github.com/heatcheck/heatcheck/internal/testenv"
)

type unreliableLog struct {
	eventlog.Log
	down atomic.Bool
}

func (l *unreliableLog) Ends(ctx context.Context, topic eventlog.Topic) ([]int64, error) {
	if l.down.Load() {
		return nil, errors.New("no broker answers")
	}
	return l.Log.Ends(ctx, topic)
}

func TestRunOutlastsAnOutageOfTheLog(t *testing.T) {
	w := one(t, fake.Slack)
	log := &unreliableLog{Log: w.log}
	w.log = log
	w.start()
	w.tell(1)
	log.down.Store(true)
	var running sync.WaitGroup
	running.Go(func() { w.worker.Run(w.ctx) })
	t.Cleanup(running.Wait)

	testenv.Eventually(t, "it shows as failing", func() bool { return w.health().Reason == "reading" })
	w.holds(w.health().LastError, "no broker answers")
	log.down.Store(false)
	testenv.Eventually(t, "it catches up", func() bool { return w.health().Delivered == 1 })
	w.tell(2, 3)
	testenv.Eventually(t, "it follows", func() bool { return w.health().Delivered == 2 })
	if !w.expectState(delivery.StateOK, 0).Running {
		t.Error("it does not show as running")
	}
	w.kill()
	running.Wait()
	if w.health().Running {
		t.Error("it still shows as running")
	}
}
