// Package eventlog is the small interface over heatcheck's three topics. Apache
// Kafka is the reference; the embedded log does nothing that Kafka cannot.
package eventlog

import (
	"context"
	"time"
)

// Topic is a topic's name without its prefix.
type Topic string

// The topics. All have the same number of partitions.
const (
	Changes     Topic = "changes"
	Results     Topic = "results"
	DeadLetters Topic = "dead-letters"
)

// Header is a record header.
type Header struct {
	Key   string
	Value []byte
}

// Record is one record. Offset and Time are set by the log.
type Record struct {
	Offset  int64
	Time    time.Time
	Key     []byte
	Value   []byte
	Headers []Header
}

// Log is safe for concurrent use. An outage is returned as an error within
// seconds, and the same Log works again once it is over.
type Log interface {
	// ID tells this log from any other, for a database to know whose offsets it holds.
	ID() string
	// Partitions is the count that the topics had when the log was opened.
	Partitions() int
	// Append writes the records in order and returns the offset after the last.
	// They are durable when it returns nil. After an error, a prefix of them may
	// be in the log; retries inside Append may repeat records, but never skip one.
	Append(ctx context.Context, topic Topic, partition int, records []Record) (end int64, err error)
	// Ends returns, for each partition that the topic has now, its next offset.
	Ends(ctx context.Context, topic Topic) ([]int64, error)
	// Open returns a cursor at an offset.
	Open(topic Topic, partition int, offset int64) Cursor
	// Consume joins a group and calls work, concurrently, for each partition
	// that this member owns. work's context ends when the partition is lost.
	// Consume returns nil when ctx ends and all work has returned, or else the
	// first error from work. Ownership is advice: a frozen member may still
	// believe in it, so work must fence its own writes.
	Consume(ctx context.Context, group string, topic Topic, work func(context.Context, Claim) error) error
	Close() error
}

// Cursor reads one partition in order. It is for one goroutine.
type Cursor interface {
	// Next waits until the cursor can advance, then returns what is at hand, up
	// to some megabytes, and the offset to resume from. The records may be none,
	// where offsets hold only transaction markers. It returns ErrOutOfRange if
	// the offset has been deleted or lies past the end.
	Next(ctx context.Context) (records []Record, next int64, err error)
	Close() error
}

// Claim is a partition that a group member owns.
type Claim struct {
	Partition int
	// Report records progress with the group, for monitoring only. It does not block.
	Report func(next int64)
}
