// Package logtest is the contract of eventlog.Log, as tests for any implementation.
package logtest

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/testenv"
)

// Open returns a further handle on one log, as another process would have.
type Open func() (eventlog.Log, error)

// Run tests an implementation. create makes a new, empty log of at least two
// partitions, and may be called in parallel. The suite closes what it opens.
func Run(t *testing.T, create func(t *testing.T) Open) {
	for name, test := range map[string]func(*suite){
		"ANewLogIsEmpty":                  aNewLogIsEmpty,
		"RecordsComeBackAsWritten":        recordsComeBackAsWritten,
		"TopicsAndPartitionsAreApart":     topicsAndPartitionsAreApart,
		"ACursorStartsAtAnyOffset":        aCursorStartsAtAnyOffset,
		"ALargeAppendKeepsItsOrder":       aLargeAppendKeepsItsOrder,
		"ConcurrentWritersKeepTheirOrder": concurrentWritersKeepTheirOrder,
		"ACursorWaitsForAnotherHandle":    aCursorWaitsForAnotherHandle,
		"ACancelledNextLosesNothing":      aCancelledNextLosesNothing,
		"OffsetsOutsideAreOutOfRange":     offsetsOutsideAreOutOfRange,
		"AMissingPartitionIsAnError":      aMissingPartitionIsAnError,
		"RecordsAndIDOutliveAHandle":      recordsAndIDOutliveAHandle,
		"ConsumeWaitsForItsWork":          consumeWaitsForItsWork,
		"ConsumeReturnsWorksError":        consumeReturnsWorksError,
		"AMemberTakesOverFromOneThatLeft": aMemberTakesOverFromOneThatLeft,
		"GroupsAreIndependent":            groupsAreIndependent,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			s := &suite{T: t, create: create, opener: create(t)}
			s.log = s.open(s.opener)
			var cancel context.CancelFunc
			s.ctx, cancel = context.WithTimeout(t.Context(), testenv.Patience)
			defer cancel()
			test(s)
		})
	}
}

type suite struct {
	*testing.T
	ctx    context.Context
	log    eventlog.Log
	opener Open
	create func(*testing.T) Open
}

func (s *suite) open(opener Open) eventlog.Log {
	s.Helper()
	log, err := opener()
	if err != nil {
		s.Fatal(err)
	}
	s.Cleanup(func() { log.Close() })
	return log
}

// Numbered returns records whose values are the numbers from first on.
func Numbered(first, count int) []eventlog.Record {
	records := make([]eventlog.Record, count)
	for i := range records {
		records[i] = eventlog.Record{Key: []byte("tower"), Value: fmt.Append(nil, first+i)}
	}
	return records
}

// Append writes records and returns the offset after them, or fails the test.
func Append(t testing.TB, log eventlog.Log, topic eventlog.Topic, partition int, records ...eventlog.Record) int64 {
	t.Helper()
	end, err := log.Append(t.Context(), topic, partition, records)
	if err != nil {
		t.Fatal(err)
	}
	return end
}

// Read returns a partition's records from an offset to its end, or fails the test.
func Read(t testing.TB, log eventlog.Log, topic eventlog.Topic, partition int, from int64) (records []eventlog.Record) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), testenv.Patience)
	defer cancel()
	ends, err := log.Ends(ctx, topic)
	if err == nil {
		err = eventlog.Scan(ctx, log, topic, partition, from, ends[partition], func(record eventlog.Record) error {
			records = append(records, record)
			return nil
		})
	}
	if err != nil {
		t.Fatal(err)
	}
	return records
}

// Values returns the records' values, joined by spaces.
func Values(records []eventlog.Record) string {
	values := make([]string, len(records))
	for i, record := range records {
		values[i] = string(record.Value)
	}
	return strings.Join(values, " ")
}
