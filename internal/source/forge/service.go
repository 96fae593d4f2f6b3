package forge

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/rs/zerolog"

	"github.com/heatcheck/heatcheck/internal/backend"
	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
)

const (
	// tick is how soon an instance sees a push that another has noted.
	tick = time.Second
	// A forge's API may trail its webhook, so a push is looked for twice.
	secondLook = 10 * time.Second
	// atOnce bounds the memory and the temporary files in use.
	atOnce = 4
)

// Service follows the configured repositories. Several instances may share DB.
type Service struct {
	DB      *store.DB
	Backend backend.Backend
	// Coverage returns what must be read of a model's files.
	Coverage  func(modelName string) (model.Coverage, error)
	PublicURL string
	Logger    zerolog.Logger

	repositories []*repository
	turns        chan struct{}
}

type repository struct {
	*Config
	service *Service
	remote  remote
	logger  zerolog.Logger
	pushed  chan struct{}
}

// Register must come before Run and Handler. It makes each repository due.
func (s *Service) Register(ctx context.Context, configs Configs) error {
	s.turns = make(chan struct{}, atOnce)
	for i := range configs {
		c := &configs[i]
		r := &repository{c, s, newRemote(c), s.Logger.With().Str("repository", c.Repository).Logger(), make(chan struct{}, 1)}
		_, tokenErr := c.token()
		_, secretErr := c.secret()
		if err := cmp.Or(tokenErr, secretErr, r.makeDue(ctx)); err != nil {
			return fmt.Errorf("repository %s: %w", c.Repository, err)
		}
		s.repositories = append(s.repositories, r)
	}
	return nil
}

// Run follows the repositories until ctx ends. It waits out every failure.
func (s *Service) Run(ctx context.Context) error {
	var running sync.WaitGroup
	for _, r := range s.repositories {
		running.Go(func() { r.run(ctx) })
	}
	running.Wait()
	return nil
}

func (r *repository) notePush(ctx context.Context) error {
	err := r.makeDue(ctx)
	select {
	case r.pushed <- struct{}{}:
	default:
	}
	return err
}

func (r *repository) run(ctx context.Context) {
	poll := cmp.Or(r.Poll, defaultPoll)
	pause, trouble := min(tick, poll), ""
	for {
		ran, err := r.turn(ctx, poll, pause)
		switch {
		case ctx.Err() != nil:
			return
		case err != nil:
			if pause = min(2*pause, poll); err.Error() != trouble {
				trouble = err.Error()
				r.logger.Warn().Err(err).Msg("cannot follow the repository; trying again")
			}
		case ran && trouble != "":
			pause, trouble = min(tick, poll), ""
			r.logger.Info().Msg("the repository has been caught up with")
		}
		select {
		case <-ctx.Done():
			return
		case <-r.pushed:
		case <-time.After(min(tick, poll)):
		}
	}
}

// turn catches up with the repository if it is due and no other instance has it.
// It is due again after poll or, if that fails, after pause.
func (r *repository) turn(ctx context.Context, poll, pause time.Duration) (ran bool, err error) {
	select {
	case r.service.turns <- struct{}{}:
		defer func() { <-r.service.turns }()
	case <-ctx.Done():
		return false, nil
	}
	l, err := r.claim(ctx)
	if l == nil {
		return false, err
	}
	err = l.during(ctx, func(ctx context.Context) error { return (&pass{repository: r, lease: l}).catchUp(ctx) })
	switch {
	case ctx.Err() != nil:
		poll = 0
	case err != nil:
		poll = pause
	case l.pushed:
		poll = min(poll, secondLook)
	}
	return true, cmp.Or(err, l.release(ctx, poll, httpclient.Verdict(err).RetryAfter))
}
