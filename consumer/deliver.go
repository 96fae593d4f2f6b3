package consumer

import (
	"context"
	"fmt"

	"golang.org/x/sync/errgroup"

	"github.com/heatcheck/heatcheck/internal/delivery"
	"github.com/heatcheck/heatcheck/internal/eventlog"
)

// deliveryGroup, with a destination's name, is its consumer group, without the topic prefix.
const deliveryGroup = "deliveries."

// Deliveries feeds trackers, chats and webhooks from the results. Any number
// may share a log and a database: each destination has one owner at a time.
type Deliveries struct {
	Destinations []delivery.Destination
	Options      delivery.Options
}

// Register must come before Run, and before this process validates anything: a
// new chat or webhook is told of the results that follow it.
func (d *Deliveries) Register(ctx context.Context) error {
	for _, destination := range d.Destinations {
		if err := delivery.NewWorker(destination, d.Options).Register(ctx); err != nil {
			return fmt.Errorf("register the destination %s: %w", destination.Name, err)
		}
	}
	return nil
}

// Run delivers until ctx ends. It waits out every outage, and fails only if it may not join a group.
func (d *Deliveries) Run(ctx context.Context) error {
	tasks, ctx := errgroup.WithContext(ctx)
	for _, destination := range d.Destinations {
		// A service's rate limits hold across models, so one member takes the whole
		// destination: whichever is given the partition that its name falls on.
		worker, home := delivery.NewWorker(destination, d.Options), eventlog.PartitionOf(destination.Name, d.Options.Log.Partitions())
		tasks.Go(func() error {
			return d.Options.Log.Consume(ctx, deliveryGroup+destination.Name, eventlog.Results, func(ctx context.Context, claim eventlog.Claim) error {
				if claim.Partition == home {
					worker.Run(ctx)
				}
				<-ctx.Done()
				return nil
			})
		})
	}
	<-ctx.Done()
	return tasks.Wait()
}
