package main

import (
	"context"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/heatcheck/heatcheck/consumer"
	"github.com/heatcheck/heatcheck/internal/eventlog/kafkalog"
)

const (
	roleAPI        = "api"
	roleValidator  = "validator"
	roleDeliveries = "deliveries"
)

type serveCommand struct {
	Roles         []string      `enum:"api,validator,deliveries" default:"api,validator,deliveries" help:"What this instance runs: any of ${enum}."`
	CommitTimeout time.Duration `default:"10m" help:"How long an unfinished commit may go without a new part before it is rejected."`
	publicURLFlag
	httpFlags
	storage
}

func (*serveCommand) Help() string {
	return `On SIGTERM or Ctrl-C it finishes the work in hand and stops. Several instances need Kafka and PostgreSQL.

Examples:

	heatcheck serve
	heatcheck serve --listen :8080 --token-file secrets/token
	heatcheck serve --brokers kafka:9092
	heatcheck serve --brokers kafka:9092 --database-file secrets/postgres --roles validator`
}

func (c *serveCommand) has(role string) bool { return slices.Contains(c.Roles, role) }

func (c *serveCommand) Run(e *environment) error {
	logger := e.serviceLogger
	front, err := c.admit(e)
	if err != nil {
		return err
	}
	s, err := c.open(e.ctx, logger, needState)
	if err != nil {
		return err
	}
	defer s.close()
	if kafka, ok := s.log.(*kafkalog.Log); ok {
		for _, warning := range kafka.Warnings(e.ctx) {
			logger.Warn().Msg(warning)
		}
	}
	validator := s.validator(logger)
	validator.CommitTimeout, validator.OnCommit = c.CommitTimeout, front.onCommit
	if err := validator.Verify(e.ctx); err != nil {
		return err
	}

	if err := c.mount(front, s, logger); err != nil {
		return err
	}

	// Each task runs until its context ends; the first to fail stops the others.
	tasks := []func(context.Context) error{front.run}
	if c.has(roleValidator) {
		tasks = append(tasks, validator.Run)
	}

	if c.has(roleDeliveries) {
		deliveries := &consumer.Deliveries{Destinations: e.config.Destinations, Options: c.deliveryOptions(s, logger)}
		if err := deliveries.Register(e.ctx); err != nil {
			return err
		}
		tasks = append(tasks, deliveries.Run)
	}

	if c.has(roleAPI) {
		follow, err := c.mountForges(e, front, s)
		if err != nil {
			return err
		}
		tasks = append(tasks, follow)
	}

	if err := c.listen(front); err != nil {
		return err
	}
	running, ctx := errgroup.WithContext(e.ctx)
	for _, task := range tasks {
		running.Go(func() error { return task(ctx) })
	}
	logger.Info().Str("url", front.url()).Strs("roles", c.Roles).Str("log", s.log.ID()).Int("partitions", s.log.Partitions()).
		Str("version", version()).Msg("serving")
	if err := running.Wait(); err != nil {
		return err
	}
	logger.Info().Msg("stopped")
	return nil
}
