// Package retry waits out outages.
package retry

import (
	"context"
	"errors"
	"time"

	"github.com/rs/zerolog"
)

const (
	firstPause   = 50 * time.Millisecond
	longestPause = 3 * time.Second
)

type fatal struct{ error }

func (f fatal) Unwrap() error { return f.error }

// Fatal marks an error that waiting will not mend.
func Fatal(err error) error { return fatal{err} }

// Forever calls try until it returns nil or a Fatal error, or ctx ends, which is
// no error. It warns when the error changes, not on every attempt.
func Forever(ctx context.Context, logger zerolog.Logger, what string, try func() error) error {
	pause, last := firstPause, ""
	for {
		began := time.Now()
		err := try()
		if stop := (fatal{}); errors.As(err, &stop) {
			return err
		}
		if err == nil || ctx.Err() != nil {
			return nil
		}
		if time.Since(began) > time.Minute {
			pause, last = firstPause, ""
		}
		if err.Error() != last {
			last = err.Error()
			logger.Warn().Err(err).Msg("cannot " + what + "; trying again")
		}
		select {
		case <-ctx.Done():
			return nil
		case <-time.After(pause):
			pause = min(2*pause, longestPause)
		}
	}
}
