package embeddedlog

import (
	"context"
	"errors"
	"time"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
)

const maxFetchBytes = 8 << 20

var errFull = errors.New("the fetch is full")

type cursor struct {
	log       *Log
	topic     string
	partition int
	next      int64
	inRange   bool
}

func (l *Log) Open(topic eventlog.Topic, partition int, offset int64) eventlog.Cursor {
	return &cursor{log: l, topic: string(topic), partition: partition, next: offset}
}

func (c *cursor) Close() error { return nil }

func (c *cursor) Next(ctx context.Context) ([]eventlog.Record, int64, error) {
	if !c.inRange {
		var end int64
		if _, err := c.log.db.Get(ctx, selectEnd, []any{c.topic, c.partition}, &end); err != nil {
			return nil, c.next, err
		}
		if c.inRange = c.next >= 0 && c.next <= end; !c.inRange {
			return nil, c.next, eventlog.ErrOutOfRange
		}
	}
	for {
		grown := c.log.watcher.grown()
		records, err := c.fetch(ctx)
		if err != nil {
			return nil, c.next, err
		}
		if len(records) > 0 {
			c.next = records[len(records)-1].Offset + 1
			return records, c.next, nil
		}
		select {
		case <-grown:
		case <-ctx.Done():
			return nil, c.next, ctx.Err()
		}
	}
}

func (c *cursor) fetch(ctx context.Context) (records []eventlog.Record, err error) {
	size := 0
	err = c.log.db.Query(ctx, `SELECT position, appended_at, key, headers, value FROM log
		WHERE topic = ? AND partition = ? AND position >= ? ORDER BY position LIMIT 10000`,
		[]any{c.topic, c.partition, c.next}, func(row store.Row) error {
			var record eventlog.Record
			var appended int64
			var headers []byte
			if err := row.Scan(&record.Offset, &appended, &record.Key, &headers, &record.Value); err != nil {
				return err
			}
			record.Time = time.UnixMilli(appended)
			if len(headers) > 0 {
				if err := model.Unmarshal(headers, &record.Headers); err != nil {
					return err
				}
			}
			records = append(records, record)
			if size += len(record.Value); size >= maxFetchBytes {
				return errFull
			}
			return nil
		})
	if errors.Is(err, errFull) {
		err = nil
	}
	return records, err
}
