package producer

import (
	"context"
	"fmt"

	"github.com/heatcheck/heatcheck/internal/cloudevent"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/store"
)

// Relay publishes a partition's outbox, in order, until it is empty. A record
// leaves the outbox only once the log has it, so a crash or a second relay
// repeats records but never skips one.
func Relay(ctx context.Context, db *store.DB, log eventlog.Log, partition int) error {
	for {
		shipment, err := db.Unpublished(ctx, partition)
		if err != nil || shipment.Empty() {
			return err
		}
		var end int64
		if len(shipment.Results) > 0 {
			for i, record := range shipment.Results {
				shipment.Results[i] = cloudevent.Record(record.Key, record.Value)
			}
			if end, err = log.Append(ctx, eventlog.Results, partition, shipment.Results); err != nil {
				return fmt.Errorf("publish results: %w", err)
			}
		}
		if len(shipment.Letters) > 0 {
			if _, err = log.Append(ctx, eventlog.DeadLetters, partition, shipment.Letters); err != nil {
				return fmt.Errorf("publish dead letters: %w", err)
			}
		}
		if err := db.Published(ctx, shipment, end); err != nil {
			return err
		}
	}
}
