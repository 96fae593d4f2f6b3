// Package deadletter writes and reads the records of the dead-letters topic.
// A letter has the original's key, value and headers, and headers of its own
// that are named as Kafka Connect names them.
package deadletter

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/heatcheck/heatcheck/internal/clip"
	"github.com/heatcheck/heatcheck/internal/cloudevent"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/model"
)

const (
	prefix          = "__connect.errors."
	headerTopic     = prefix + "topic"
	headerPartition = prefix + "partition"
	headerOffset    = prefix + "offset"
	headerCause     = prefix + "exception.message"
	headerCut       = prefix + "truncated"

	// Only a topic with a raised limit, or heavy compression, brings a larger
	// record. It is cut so that its letter can be published at all.
	maxOriginalBytes = 1<<20 + 1<<16
)

// Letter is a record of the changes topic that can never be processed.
type Letter struct {
	// ID is the origin, as PARTITION:OFFSET of the changes topic.
	ID        string    `json:"id"`
	Partition int       `json:"partition"`
	Offset    int64     `json:"offset"`
	Time      time.Time `json:"time"`
	Cause     string    `json:"cause"`
	Key       string    `json:"key"`
	// Value is base64 in JSON, since it may be any bytes.
	Value []byte `json:"value"`
	// Truncated says that the whole record is only on the changes topic.
	Truncated bool `json:"truncated,omitzero"`

	headers []eventlog.Header
}

// New returns the letter for a record.
func New(original eventlog.Record, partition int, cause string) eventlog.Record {
	letter := eventlog.Record{Key: original.Key, Value: original.Value, Headers: slices.Clone(original.Headers)}
	size := len(letter.Key) + len(letter.Value)
	for _, header := range letter.Headers {
		size += len(header.Key) + len(header.Value) + 8
	}
	add := func(key, value string) {
		letter.Headers = append(letter.Headers, eventlog.Header{Key: key, Value: []byte(value)})
	}
	if size > maxOriginalBytes {
		letter = eventlog.Record{Key: letter.Key[:min(len(letter.Key), 1024)], Value: letter.Value[:min(len(letter.Value), 1<<16)]}
		add(headerCut, "true")
	}
	add(headerTopic, string(eventlog.Changes))
	add(headerPartition, strconv.Itoa(partition))
	add(headerOffset, strconv.FormatInt(original.Offset, 10))
	add(headerCause, clip.Bytes(cause, 2000))
	return letter
}

// List calls visit once for each letter, partition by partition.
func List(ctx context.Context, log eventlog.Log, visit func(Letter) error) error {
	seen := map[string]bool{}
	return eventlog.ScanAll(ctx, log, eventlog.DeadLetters, func(_ int, record eventlog.Record) error {
		letter := read(record)
		if seen[letter.ID] {
			return nil
		}
		seen[letter.ID] = true
		return visit(letter)
	})
}

func read(record eventlog.Record) Letter {
	letter := Letter{Time: record.Time.UTC(), Key: string(record.Key), Value: record.Value}
	for _, header := range record.Headers {
		switch value := string(header.Value); header.Key {
		case headerPartition:
			letter.Partition, _ = strconv.Atoi(value)
		case headerOffset:
			letter.Offset, _ = strconv.ParseInt(value, 10, 64)
		case headerCause:
			letter.Cause = value
		case headerCut:
			letter.Truncated = true
		default:
			if !strings.HasPrefix(header.Key, prefix) {
				letter.headers = append(letter.headers, header)
			}
		}
	}
	letter.ID = fmt.Sprintf("%d:%d", letter.Partition, letter.Offset)
	return letter
}

// ErrStillInvalid says that resubmitting a letter would only bury it again.
var ErrStillInvalid = errors.New("it is still no valid event")

// Resubmit appends a letter's event, or a corrected one if that is not nil, to
// its model's partition. Doing so twice is harmless, as for any repeated record.
func Resubmit(ctx context.Context, log eventlog.Log, letter Letter, corrected []byte) error {
	original := eventlog.Record{Value: letter.Value, Headers: letter.headers}
	if corrected != nil {
		original = eventlog.Record{Value: corrected}
	}
	value, err := cloudevent.Structured(original)
	var change *model.Change
	if err == nil {
		change, err = model.DecodeChange(value)
	}
	if err != nil {
		return fmt.Errorf("%w: %w", ErrStillInvalid, err)
	}
	_, err = log.Append(ctx, eventlog.Changes, eventlog.PartitionOf(change.Subject, log.Partitions()),
		[]eventlog.Record{cloudevent.Record([]byte(change.Subject), value)})
	return err
}
