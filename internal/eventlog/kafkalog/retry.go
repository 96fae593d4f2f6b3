package kafkalog

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/segmentio/kafka-go"
)

const (
	// A cluster takes 8 to 14 s to replace a leader that has died.
	electionPatience = 30 * time.Second
	// With no broker left, no election is coming.
	outagePatience = 3 * time.Second
)

// retry calls attempt until it succeeds, fails for good or has failed for too long.
func (l *Log) retry(ctx context.Context, attempt func(context.Context) error) error {
	start := time.Now()
	for pause := 5 * time.Millisecond; ; pause = min(2*pause, 250*time.Millisecond) {
		if err := l.stopped(ctx); err != nil {
			return err
		}
		err := attempt(ctx)
		if err == nil {
			return nil
		}
		if stop := l.stopped(ctx); stop != nil {
			return stop
		}
		if !transient(err) || time.Since(start) > electionPatience {
			return err
		}
		if time.Since(start) > outagePatience {
			if err := l.dialAdvertised(ctx); err != nil && ctx.Err() == nil {
				return fmt.Errorf("no broker can be reached: %w", err)
			}
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
}

func (l *Log) stopped(ctx context.Context) error {
	if ctx.Err() == nil && l.life.Err() != nil {
		return errClosed
	}
	return ctx.Err()
}

// transient is true of all but a broker's considered refusal.
func transient(err error) bool {
	code, answered := errors.AsType[kafka.Error](err)
	return !answered || code.Temporary() ||
		code == kafka.BrokerNotAvailable || code == kafka.ReplicaNotAvailable ||
		code == kafka.Unknown // how ListOffsets reports one unreachable leader among several
}
