package audit

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/heatcheck/heatcheck/internal/eventlog"
)

// source gives the records of one topic in order, and then io.EOF.
type source interface {
	next(ctx context.Context) (eventlog.Record, error)
	// where names a record's place for a person.
	where(offset int64) string
}

// topicSource reads a partition up to an offset.
type topicSource struct {
	log       eventlog.Log
	topic     eventlog.Topic
	partition int
	end       int64

	cursor   eventlog.Cursor
	position int64
	fetched  []eventlog.Record
}

func openTopic(log eventlog.Log, topic eventlog.Topic, partition int, end int64) *topicSource {
	return &topicSource{log: log, topic: topic, partition: partition, end: end, cursor: log.Open(topic, partition, 0)}
}

func (s *topicSource) next(ctx context.Context) (record eventlog.Record, err error) {
	for len(s.fetched) == 0 && s.position < s.end {
		if s.fetched, s.position, err = s.cursor.Next(ctx); err != nil {
			return record, fmt.Errorf("read partition %d of the %s from its start: %w", s.partition, s.topic, err)
		}
	}
	if len(s.fetched) == 0 || s.fetched[0].Offset >= s.end {
		return record, io.EOF
	}
	record, s.fetched = s.fetched[0], s.fetched[1:]
	return record, nil
}

func (s *topicSource) where(offset int64) string {
	return fmt.Sprintf("offset %d of partition %d of the %s", offset, s.partition, s.topic)
}

// grow waits until the partition has grown or the deadline has passed, and
// reports which. It lets an audit of a busy log see the latest verdicts.
func (s *topicSource) grow(ctx context.Context, deadline time.Time) (bool, error) {
	for {
		ends, err := s.log.Ends(ctx, s.topic)
		if err != nil {
			return false, err
		}
		if ends[s.partition] > s.end {
			s.end = ends[s.partition]
			return true, nil
		}
		if time.Now().After(deadline) {
			return false, nil
		}
		select {
		case <-ctx.Done():
			return false, ctx.Err()
		case <-time.After(100 * time.Millisecond):
		}
	}
}
