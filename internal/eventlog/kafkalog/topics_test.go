package kafkalog

import (
	"context"
	"slices"
	"strings"
	"testing"

	"github.com/segmentio/kafka-go"
	"golang.org/x/sync/errgroup"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/eventlog/logtest"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/services"
)

func TestRacingInstancesCreateTopicsThatKeepEverything(t *testing.T) {
	t.Parallel()
	config := configFor(services.Kafka(t))
	config.Partitions = 0
	var racers errgroup.Group
	for range 4 {
		racers.Go(func() error {
			log, err := Open(t.Context(), config)
			if err != nil {
				return err
			}
			defer log.Close()
			_, err = log.Append(t.Context(), eventlog.Results, 11, logtest.Numbered(0, 1))
			return err
		})
	}
	must(t, racers.Wait())
	log := open(t, config)
	if warnings := log.Warnings(t.Context()); log.Partitions() != 12 || len(warnings) != 0 {
		t.Errorf("%d partitions, and warnings %q", log.Partitions(), warnings)
	}
	if cluster, prefix, _ := strings.Cut(log.ID(), "/"); cluster == "" || prefix != config.TopicPrefix {
		t.Errorf("the ID is %q", log.ID())
	}
}

// awaitTopics waits until the broker tells of topics that were created elsewhere.
func awaitTopics(t *testing.T, config Config, count int) {
	log, err := newLog(config)
	must(t, err)
	defer log.Close()
	testenv.Eventually(t, "the topics", func() bool {
		metadata, err := log.freshMetadata(t.Context())
		return err == nil && len(slices.DeleteFunc(metadata.Topics, func(topic kafka.Topic) bool { return topic.Error != nil })) == count
	})
}

func TestPartitionCountsMustAgree(t *testing.T) {
	t.Parallel()
	broker := services.Kafka(t)
	config := configFor(broker)
	createTopic(t, broker, eventlog.Results, 3)
	awaitTopics(t, config, 1)
	_ = openFails(t, config, "has 3 partitions, not the 2 of --partitions", "drop --partitions")
	awaitTopics(t, config, 1) // the refusal created nothing

	config.Partitions = 0
	log := open(t, config)
	if ends, err := log.Ends(t.Context(), eventlog.Changes); log.Partitions() != 3 || len(ends) != 3 {
		t.Fatalf("%d partitions; changes ends at %v, %v", log.Partitions(), ends, err)
	}

	response, err := admin(t, broker).CreatePartitions(t.Context(), &kafka.CreatePartitionsRequest{
		Topics: []kafka.TopicPartitionsConfig{{Name: log.name(eventlog.Changes), Count: 4}},
	})
	must(t, err)
	must(t, response.Errors[log.name(eventlog.Changes)])
	testenv.Eventually(t, "Ends to show the new partition", func() bool {
		ends, _ := log.Ends(t.Context(), eventlog.Changes)
		return len(ends) == 4
	})
	_ = openFails(t, config, "changes has 4 partitions", "results has 3", "new --topic-prefix")
	wantError(t, log.Consume(t.Context(), "validator", eventlog.Changes, idle), "has grown from 3 partitions")
}

func idle(context.Context, eventlog.Claim) error { return nil }

func TestTooManyReplicasNameTheFlag(t *testing.T) {
	t.Parallel()
	config := configFor(services.Kafka(t))
	config.ReplicationFactor = 99
	_ = openFails(t, config, "--replication-factor")
}

func TestWarnings(t *testing.T) {
	t.Parallel()
	broker := services.Kafka(t)
	createTopic(t, broker, eventlog.Results, 2, "retention.ms=-1", "cleanup.policy=compact", "max.message.bytes=500000")
	createTopic(t, broker, eventlog.Changes, 2, "retention.ms=604800000", "max.message.bytes=4000000")
	createTopic(t, broker, eventlog.DeadLetters, 2, "retention.ms=-1", "retention.bytes=9000000", "unclean.leader.election.enable=true", "max.message.bytes=4000000")
	got := open(t, configFor(broker)).Warnings(t.Context())
	want := []string{
		"results has cleanup.policy=compact", "results has max.message.bytes=500000",
		"changes has retention.ms=604800000", "changes has message.timestamp.type=CreateTime",
		"dead-letters has retention.bytes=9000000", "dead-letters has unclean", "dead-letters has max.message.bytes=4000000",
	}
	if !slices.EqualFunc(got, want, strings.Contains) {
		t.Errorf("got:\n%s", strings.Join(got, "\n"))
	}
}
