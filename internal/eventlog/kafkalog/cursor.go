package kafkalog

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/segmentio/kafka-go"
	"github.com/segmentio/kafka-go/protocol"

	"github.com/heatcheck/heatcheck/internal/eventlog"
)

const (
	// A broker answers a waiting fetch as soon as a record arrives, or after this.
	fetchWait = 2 * time.Second
	// A fetch is bounded in compressed bytes. That bound follows the data, so
	// that about pageBytes come out.
	pageBytes     = 4 << 20
	minFetchBytes = 16 << 10
)

// cursor has at most one fetch in flight. It fetches ahead only while it is
// behind: at the end of the log, a fetch made later brings more at once.
type cursor struct {
	log        *Log
	name       string
	partition  int
	offset     int64
	fetchBytes int64
	pending    chan page
	life       context.Context
	end        context.CancelFunc
}

type page struct {
	records []eventlog.Record
	bytes   int64
	next    int64
	behind  bool
	err     error
}

// Open returns a cursor, which stays usable after an error.
func (l *Log) Open(topic eventlog.Topic, partition int, offset int64) eventlog.Cursor {
	c := &cursor{log: l, name: l.name(topic), partition: partition, offset: offset, fetchBytes: 4 * minFetchBytes}
	c.life, c.end = context.WithCancel(context.Background())
	return c
}

func (c *cursor) Close() error {
	c.end()
	return nil
}

func (c *cursor) Next(ctx context.Context) ([]eventlog.Record, int64, error) {
	if err := ctx.Err(); err != nil {
		return nil, c.offset, err
	}
	if c.pending == nil {
		c.start()
	}
	var got page
	select {
	case <-ctx.Done():
		return nil, c.offset, ctx.Err()
	case got = <-c.pending:
		c.pending = nil
	}
	if got.err != nil {
		return nil, c.offset, fmt.Errorf("read partition %d of %s at offset %d: %w", c.partition, c.name, c.offset, got.err)
	}
	c.offset = got.next
	if got.behind {
		c.fetchBytes = max(minFetchBytes, min(c.fetchBytes*pageBytes/(got.bytes+1), 2*c.fetchBytes, pageBytes))
		c.start()
	}
	return got.records, got.next, nil
}

func (c *cursor) start() {
	result := make(chan page, 1)
	c.pending = result
	request := &kafka.FetchRequest{Topic: c.name, Partition: c.partition, Offset: c.offset, MinBytes: 1, MaxBytes: c.fetchBytes, MaxWait: fetchWait}
	go func() { result <- c.log.await(c.life, request) }()
}

// await fetches until the partition has something at the request's offset.
func (l *Log) await(ctx context.Context, request *kafka.FetchRequest) page {
	if request.Offset < 0 { // kafka-go would take it for the first or the last
		return page{err: eventlog.ErrOutOfRange}
	}
	var got page
	err := l.checkPartition(ctx, request.Topic, request.Partition)
	for err == nil && got.next <= request.Offset {
		err = l.retry(ctx, func(ctx context.Context) error {
			response, err := l.client.Fetch(ctx, request)
			if err != nil {
				return err
			}
			if response.Error != nil {
				return response.Error
			}
			got, err = decode(response, request.Offset)
			return err
		})
	}
	if errors.Is(err, kafka.OffsetOutOfRange) {
		err = eventlog.ErrOutOfRange
	}
	got.err = err
	return got
}

// decode walks the batches itself, because kafka-go's stream hides the offsets
// of transaction markers. The first batch may begin before offset.
func decode(response *kafka.FetchResponse, offset int64) (page, error) {
	got := page{next: offset}
	stream, ok := response.Records.(*protocol.RecordStream)
	if !ok {
		return got, nil
	}
	for _, batch := range stream.Records {
		_, marker := batch.(*protocol.ControlBatch)
		for {
			record, err := batch.ReadRecord()
			if errors.Is(err, io.EOF) {
				break
			}
			if err != nil {
				return page{}, err
			}
			key, keyErr := take(record.Key)
			value, valueErr := take(record.Value)
			if err := errors.Join(keyErr, valueErr); err != nil {
				return page{}, err
			}
			got.bytes += int64(len(key) + len(value))
			got.next = max(got.next, record.Offset+1)
			if marker || record.Offset < offset {
				continue
			}
			kept := eventlog.Record{Offset: record.Offset, Time: record.Time.UTC(), Key: key, Value: value}
			for _, header := range record.Headers {
				kept.Headers = append(kept.Headers, eventlog.Header(header))
			}
			got.records = append(got.records, kept)
		}
	}
	if got.next == offset && offset < response.HighWatermark {
		got.next++ // its batch came without it: compaction has removed the record
	}
	got.behind = got.next < response.HighWatermark
	return got, nil
}

// take copies bytes out of kafka-go's pooled pages and releases them.
func take(bytes kafka.Bytes) ([]byte, error) {
	if bytes == nil {
		return nil, nil
	}
	defer bytes.Close()
	return kafka.ReadAll(bytes)
}
