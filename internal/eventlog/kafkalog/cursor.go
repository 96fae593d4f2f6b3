package kafkalog

import (
	"context"
	"errors"
	"fmt"

	"github.com/segmentio/kafka-go"

	"github.com/heatcheck/heatcheck/internal/eventlog"
)

// A fetch is bounded in compressed bytes. That bound follows the data, so that
// about pageBytes come out.
const (
	pageBytes     = 4 << 20
	minFetchBytes = 16 << 10
)

// cursor has at most one fetch in flight. It fetches ahead only while it is
// behind: at the end of the log, a fetch made later brings more at once.
type cursor struct {
	position
	log     *Log
	pending chan page
	life    context.Context
	end     context.CancelFunc
}

// Open returns a cursor, which stays usable after an error. A record's Time is
// the broker's where the topic has LogAppendTime, as ours do; else the publisher's.
func (l *Log) Open(topic eventlog.Topic, partition int, offset int64) eventlog.Cursor {
	c := &cursor{log: l, position: position{l.name(topic), partition, offset, 4 * minFetchBytes}}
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
		c.maxBytes = max(minFetchBytes, min(c.maxBytes*pageBytes/(got.bytes+1), 2*c.maxBytes, pageBytes))
		c.start()
	}
	return got.records, got.next, nil
}

func (c *cursor) start() {
	result, at := make(chan page, 1), c.position
	c.pending = result
	go func() { result <- c.log.await(c.life, at) }()
}

// await fetches until the partition has something at the position.
func (l *Log) await(ctx context.Context, at position) page {
	if at.offset < 0 {
		return page{err: eventlog.ErrOutOfRange}
	}
	var got page
	err := l.checkPartition(ctx, at.name, at.partition)
	for err == nil && got.next <= at.offset {
		err = l.retry(ctx, func(ctx context.Context) (err error) {
			got, err = l.fetch(ctx, at)
			return err
		})
	}
	if errors.Is(err, kafka.OffsetOutOfRange) {
		err = eventlog.ErrOutOfRange
	}
	got.err = err
	return got
}
