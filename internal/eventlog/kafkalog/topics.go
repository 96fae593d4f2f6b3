package kafkalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/heatcheck/heatcheck/internal/eventlog"
)

const (
	defaultPartitions = 12
	// Kafka's default max.message.bytes, which every record of ours fits.
	messageBytes = 1<<20 + 12
	// A dead letter holds a whole record, and its cause besides.
	deadLetterBytes = 2 << 20
)

func (l *Log) name(topic eventlog.Topic) string { return l.config.TopicPrefix + string(topic) }

func (l *Log) names() []string {
	return []string{l.name(eventlog.Changes), l.name(eventlog.Results), l.name(eventlog.DeadLetters)}
}

// ensureTopics creates what is missing, and returns once the transport knows
// all three topics. Instances may race here: the loser finds the winner's topics.
func (l *Log) ensureTopics(ctx context.Context) error {
	metadata, err := l.client.Metadata(ctx, &kafka.MetadataRequest{Topics: l.names()})
	for start, asked := time.Now(), false; err == nil; asked = true {
		var missing []string
		if l.partitions, missing, err = l.survey(metadata.Topics); err != nil || len(missing) == 0 {
			return err
		}
		switch {
		case !asked:
			err = l.create(ctx, missing, len(metadata.Brokers))
		case time.Since(start) > electionPatience:
			err = fmt.Errorf("%s has not appeared", missing[0])
		default:
			time.Sleep(25 * time.Millisecond)
		}
		if err == nil {
			err = l.retry(ctx, func(ctx context.Context) (err error) {
				metadata, err = l.freshMetadata(ctx)
				return err
			})
		}
	}
	return fmt.Errorf("create the topics: %w", err)
}

// survey returns the partition count that all topics have or are to have, and those missing.
func (l *Log) survey(topics []kafka.Topic) (count int, missing []string, err error) {
	var first string
	for _, topic := range topics {
		has := len(topic.Partitions)
		switch {
		case errors.Is(topic.Error, kafka.TopicAuthorizationFailed):
			return 0, nil, fmt.Errorf("this Kafka user may not describe %s; check --topic-prefix and the ACLs: %w", topic.Name, topic.Error)
		case topic.Error != nil && !transient(topic.Error):
			return 0, nil, fmt.Errorf("describe %s: %w", topic.Name, topic.Error)
		case has == 0:
			missing = append(missing, topic.Name)
		case first == "":
			first, count = topic.Name, has
		case has != count:
			return 0, nil, fmt.Errorf("%s has %d partitions and %s has %d, but a model needs the same partition in each: %s",
				first, count, topic.Name, has, repartitionAdvice)
		}
	}
	if wanted := l.config.Partitions; first != "" && wanted != 0 && wanted != count {
		return 0, nil, fmt.Errorf("%s has %d partitions, not the %d of --partitions, and the count is fixed at creation: drop --partitions, or use a new --topic-prefix",
			first, count, wanted)
	}
	return cmp.Or(count, l.config.Partitions, defaultPartitions), missing, nil
}

const repartitionAdvice = "if the topics are empty, delete them; otherwise move the history to a new --topic-prefix (see docs/kafka.md)"

func (l *Log) create(ctx context.Context, names []string, brokers int) error {
	replicas := cmp.Or(l.config.ReplicationFactor, min(3, brokers))
	var request kafka.CreateTopicsRequest
	for _, name := range names {
		limit := messageBytes
		if name == l.name(eventlog.DeadLetters) {
			limit = deadLetterBytes
		}
		request.Topics = append(request.Topics, kafka.TopicConfig{
			Topic: name, NumPartitions: l.partitions, ReplicationFactor: replicas,
			ConfigEntries: []kafka.ConfigEntry{
				{ConfigName: "cleanup.policy", ConfigValue: "delete"},
				{ConfigName: "retention.ms", ConfigValue: "-1"},
				{ConfigName: "retention.bytes", ConfigValue: "-1"},
				{ConfigName: "max.message.bytes", ConfigValue: strconv.Itoa(limit)},
				// Two copies of each acknowledged record, where one broker can still be spared.
				{ConfigName: "min.insync.replicas", ConfigValue: strconv.Itoa(max(1, min(2, replicas-1)))},
				// A publisher's clock must neither date the audit trail nor get a record refused.
				{ConfigName: "message.timestamp.type", ConfigValue: "LogAppendTime"},
			},
		})
	}
	return l.retry(ctx, func(ctx context.Context) error {
		response, err := l.client.CreateTopics(ctx, &request)
		if err != nil {
			return err
		}
		for _, name := range names {
			switch err := response.Errors[name]; {
			case err == nil:
				l.config.Logger.Info().Str("topic", name).Int("partitions", l.partitions).Int("replicas", replicas).Msg("created a topic")
			case errors.Is(err, kafka.TopicAuthorizationFailed), errors.Is(err, kafka.ClusterAuthorizationFailed):
				return fmt.Errorf("%s is missing and this Kafka user may not create it; have it created with %d partitions and retention.ms=-1: %w", name, l.partitions, err)
			case errors.Is(err, kafka.InvalidReplicationFactor):
				return fmt.Errorf("%s: check --replication-factor: %w", name, err)
			case !errors.Is(err, kafka.TopicAlreadyExists):
				return fmt.Errorf("%s: %w", name, err)
			}
		}
		return nil
	})
}
