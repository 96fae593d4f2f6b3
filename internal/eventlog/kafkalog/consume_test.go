package kafkalog

import (
	"context"
	"slices"
	"testing"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/eventlog/logtest"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/services"
)

func TestMembersShareThePartitions(t *testing.T) {
	t.Parallel()
	config := configFor(services.Kafka(t))
	first := logtest.Join(t, open(t, config), "validator")
	logtest.AwaitOwners(t, 2, first)

	log := open(t, config)
	joined, result := make(chan struct{}, 10), make(chan error, 1)
	go func() {
		result <- log.Consume(t.Context(), "validator", eventlog.Changes, func(_ context.Context, claim eventlog.Claim) error {
			if slices.Contains(first.Owned(), claim.Partition) {
				t.Error("a partition moved before its work had returned")
			}
			joined <- struct{}{}
			return nil // and keeps the partition all the same
		})
	}()
	testenv.Eventually(t, "a partition each", func() bool { return len(joined) > 0 && len(first.Owned()) == 1 })

	// Closing cuts the connections with no goodbye, as a crash would.
	log.Close()
	wantError(t, <-result, "closed")
	logtest.AwaitOwners(t, 2, first)
}

func TestReportedOffsetsReachTheGroup(t *testing.T) {
	t.Parallel()
	broker := services.Kafka(t)
	log, client := open(t, configFor(broker)), admin(t, broker)
	committed := func() (offset int64) {
		response, err := client.OffsetFetch(context.Background(), &kafka.OffsetFetchRequest{
			GroupID: broker.Prefix + "validator", Topics: map[string][]int{log.name(eventlog.Changes): {1}},
		})
		if err == nil {
			for _, partition := range response.Topics[log.name(eventlog.Changes)] {
				offset = partition.CommittedOffset
			}
		}
		return offset
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	result := make(chan error, 1)
	go func() {
		result <- log.Consume(ctx, "validator", eventlog.Changes, func(ctx context.Context, claim eventlog.Claim) error {
			claim.Report(int64(10 + claim.Partition))
			<-ctx.Done()
			claim.Report(int64(20 + claim.Partition))
			return nil
		})
	}()
	testenv.Eventually(t, "the offset of running work", func() bool { return committed() == 11 })
	cancel()
	must(t, <-result)
	if got := committed(); got != 21 {
		t.Errorf("after leaving, the group's offset is %d", got)
	}
}

func TestARefusedSessionTimeoutIsAnError(t *testing.T) {
	t.Parallel()
	config := configFor(services.Kafka(t))
	config.SessionTimeout = 24 * time.Hour
	wantError(t, open(t, config).Consume(t.Context(), "validator", eventlog.Changes, idle), "--session-timeout")
}
