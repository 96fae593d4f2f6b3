// Package kafkalog is the event log on Apache Kafka.
//
// It reads and writes through kafka-go's Client, not its Reader and Writer,
// which deliver transaction markers, linger, hide failures and write on after one.
package kafkalog

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/segmentio/kafka-go"

	"github.com/heatcheck/heatcheck/internal/eventlog"
)

const (
	clientID       = "heatcheck"
	connectTimeout = 8 * time.Second // with TLS and SASL
	requestTimeout = 15 * time.Second
	metadataTTL    = 2 * time.Second // also bounds a metadata request
)

var errClosed = errors.New("the log is closed")

// Log implements eventlog.Log.
type Log struct {
	config     Config
	id         string
	partitions int

	client    *kafka.Client
	transport *kafka.Transport
	life      context.Context // ends at Close
	end       context.CancelFunc
}

var _ eventlog.Log = (*Log)(nil)

// Open connects, and creates the topics that are missing. A broker that cannot
// be reached or that refuses us is an error within seconds. ctx bounds only Open.
func Open(ctx context.Context, config Config) (*Log, error) {
	l, err := newLog(config)
	if err != nil {
		return nil, err
	}
	if err = l.probe(ctx); err != nil {
		err = fmt.Errorf("connect to Kafka at %s: %w", strings.Join(l.config.Brokers, ","), err)
	} else {
		err = l.ensureTopics(ctx)
	}
	if err != nil {
		l.Close()
		return nil, err
	}
	return l, nil
}

func newLog(config Config) (*Log, error) {
	config.SessionTimeout = cmp.Or(config.SessionTimeout, defaultSessionTimeout)
	brokers, brokersErr := config.addresses()
	tlsConfig, tlsErr := config.tlsConfig()
	mechanism, saslErr := config.mechanism()
	if err := cmp.Or(config.check(), brokersErr, tlsErr, saslErr); err != nil {
		return nil, err
	}
	config.Brokers = brokers
	l := &Log{config: config}
	l.life, l.end = context.WithCancel(context.Background())
	l.transport = &kafka.Transport{
		Context:        l.life,
		Dial:           dialer(l.life),
		DialTimeout:    connectTimeout,
		MetadataTTL:    metadataTTL,
		MetadataTopics: l.names(),
		ClientID:       clientID,
		TLS:            tlsConfig,
		SASL:           mechanism,
	}
	l.client = &kafka.Client{Addr: kafka.TCP(brokers...), Timeout: requestTimeout, Transport: l.transport}
	return l, nil
}

// ID is the cluster's ID and the topic prefix.
func (l *Log) ID() string { return l.id }

// Partitions is the count that the topics had at Open.
func (l *Log) Partitions() int { return l.partitions }

// Close ends every connection, and with them every call in progress.
func (l *Log) Close() error {
	l.end()
	l.transport.CloseIdleConnections()
	return nil
}

// Ends returns each partition's next offset. It sees an added partition within seconds.
func (l *Log) Ends(ctx context.Context, topic eventlog.Topic) (ends []int64, err error) {
	name := l.name(topic)
	err = l.retry(ctx, func(ctx context.Context) (err error) {
		ends, err = l.listEnds(ctx, name)
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("find the end of %s: %w", name, err)
	}
	return ends, nil
}

func (l *Log) listEnds(ctx context.Context, name string) ([]int64, error) {
	count, err := l.countNow(ctx, name)
	if err != nil {
		return nil, err
	}
	requests := make([]kafka.OffsetRequest, count)
	for partition := range requests {
		requests[partition] = kafka.LastOffsetOf(partition)
	}
	response, err := l.client.ListOffsets(ctx, &kafka.ListOffsetsRequest{Topics: map[string][]kafka.OffsetRequest{name: requests}})
	if err != nil {
		return nil, err
	}
	ends := make([]int64, count)
	for _, found := range response.Topics[name] {
		if found.Error != nil {
			return nil, fmt.Errorf("partition %d: %w", found.Partition, found.Error)
		}
		ends[found.Partition] = found.LastOffset
	}
	return ends, nil
}

// countNow returns a topic's partitions, from the transport's cached metadata.
func (l *Log) countNow(ctx context.Context, name string) (int, error) {
	metadata, err := l.client.Metadata(ctx, &kafka.MetadataRequest{Topics: []string{name}})
	if err != nil {
		return 0, err
	}
	return len(metadata.Topics[0].Partitions), metadata.Topics[0].Error
}

// checkPartition spares a partition that does not exist the retries of one that has no leader.
func (l *Log) checkPartition(ctx context.Context, name string, partition int) (err error) {
	count := l.partitions
	if partition >= count {
		count, err = l.countNow(ctx, name)
	}
	if err == nil && (partition < 0 || partition >= count) {
		err = fmt.Errorf("the topic has %d partitions", count)
	}
	return err
}
