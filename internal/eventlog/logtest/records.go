package logtest

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"golang.org/x/sync/errgroup"

	"github.com/heatcheck/heatcheck/internal/eventlog"
)

func topics() []eventlog.Topic {
	return []eventlog.Topic{eventlog.Changes, eventlog.Results, eventlog.DeadLetters}
}

func aNewLogIsEmpty(s *suite) {
	if s.log.Partitions() < 2 {
		s.Fatalf("%d partitions; the suite needs two", s.log.Partitions())
	}
	for _, topic := range topics() {
		if ends, err := s.log.Ends(s.ctx, topic); err != nil || !slices.Equal(ends, make([]int64, s.log.Partitions())) {
			s.Errorf("%s ends at %v, %v", topic, ends, err)
		}
	}
}

func recordsComeBackAsWritten(s *suite) {
	want := []eventlog.Record{
		{Key: []byte("tower/hvac"), Value: []byte(`{"name":"Wärmetauscher"}`)},
		{Key: []byte{0xff, 0}, Value: []byte{0, 0xfe, 0xff, '\n'}, Headers: []eventlog.Header{
			{Key: "b", Value: []byte{0xff, 0}}, {Key: "a"}, {Key: "b", Value: []byte("again")},
		}},
		{},
		// Looks like a transaction marker, and is none.
		{Key: []byte{0, 0, 0, 1}, Value: make([]byte, 6)},
		// The log ignores these.
		{Offset: 99, Time: time.Now().Add(48 * time.Hour), Value: []byte("ahead")},
	}
	if end := Append(s, s.log, eventlog.Changes, 1, want...); end != int64(len(want)) {
		s.Errorf("the end is %d", end)
	}
	got := Read(s, s.log, eventlog.Changes, 1, 0)
	if diff := cmp.Diff(want, got, cmpopts.EquateEmpty(), cmpopts.IgnoreFields(eventlog.Record{}, "Offset", "Time")); diff != "" {
		s.Fatal(diff)
	}
	for i, again := range Read(s, s.open(s.opener), eventlog.Changes, 1, 0) {
		if got[i].Offset != int64(i) || time.Since(got[i].Time).Abs() > time.Hour || !again.Time.Equal(got[i].Time) {
			s.Errorf("record %d has offset %d and time %v, then %v", i, got[i].Offset, got[i].Time, again.Time)
		}
	}
}

func topicsAndPartitionsAreApart(s *suite) {
	for i, topic := range topics() {
		for partition := range 2 {
			Append(s, s.log, topic, partition, Numbered(100*i+10*partition, 1+i+partition)...)
		}
	}
	for i, topic := range topics() {
		for partition := range 2 {
			got, want := Values(Read(s, s.log, topic, partition, 0)), Values(Numbered(100*i+10*partition, 1+i+partition))
			if got != want {
				s.Errorf("%s/%d holds %q, want %q", topic, partition, got, want)
			}
		}
	}
}

func aCursorStartsAtAnyOffset(s *suite) {
	Append(s, s.log, eventlog.Results, 0, Numbered(0, 5)...)
	Append(s, s.log, eventlog.Results, 0, Numbered(5, 5)...)
	for from := range 10 {
		if got := Values(Read(s, s.log, eventlog.Results, 0, int64(from))); got != Values(Numbered(from, 10-from)) {
			s.Errorf("from %d: %s", from, got)
		}
	}
}

func aLargeAppendKeepsItsOrder(s *suite) {
	random := rand.NewChaCha8([32]byte{})
	want := Numbered(0, 3000)
	for i := 0; i < len(want); i += 250 {
		want[i].Value = make([]byte, 1_000_000) // that no codec shrinks
		_, _ = random.Read(want[i].Value)
	}
	if end := Append(s, s.log, eventlog.Changes, 0, want...); end != int64(len(want)) {
		s.Errorf("the end is %d", end)
	}
	got := Read(s, s.log, eventlog.Changes, 0, 0)
	if !slices.EqualFunc(got, want, func(a, b eventlog.Record) bool { return bytes.Equal(a.Value, b.Value) }) {
		s.Errorf("the %d records read are not the %d written", len(got), len(want))
	}
}

func concurrentWritersKeepTheirOrder(s *suite) {
	const writers, appends = 4, 20
	handles := []eventlog.Log{s.log, s.open(s.opener)}
	var ends [writers][appends]int64
	var group errgroup.Group
	for writer := range writers {
		group.Go(func() (err error) {
			for i := 0; i < appends && err == nil; i++ {
				ends[writer][i], err = handles[writer%2].Append(s.ctx, eventlog.Changes, 0, Numbered(1000*writer+2*i, 2))
			}
			return err
		})
	}
	if err := group.Wait(); err != nil {
		s.Fatal(err)
	}
	got := Read(s, s.log, eventlog.Changes, 0, 0)
	if len(got) != 2*writers*appends {
		s.Fatalf("%d records", len(got))
	}
	for writer := range writers {
		for i, end := range ends[writer] {
			if Values(got[end-2:end]) != Values(Numbered(1000*writer+2*i, 2)) || i > 0 && end <= ends[writer][i-1] {
				s.Errorf("append %d of writer %d ended at %d, after %s", i, writer, end, Values(got[end-2:end]))
			}
		}
	}
}

func aCursorWaitsForAnotherHandle(s *suite) {
	other := s.open(s.opener)
	cursor := s.log.Open(eventlog.Results, 1, 0)
	defer cursor.Close()
	for i := range 5 {
		var reader errgroup.Group
		reader.Go(func() error {
			records, next, err := cursor.Next(s.ctx)
			if err == nil && (Values(records) != fmt.Sprint(i) || next != int64(i+1)) {
				err = fmt.Errorf("got %q and next offset %d, want record %d", Values(records), next, i)
			}
			return err
		})
		Append(s, other, eventlog.Results, 1, Numbered(i, 1)...)
		if err := reader.Wait(); err != nil {
			s.Fatal(err)
		}
	}
}

func aCancelledNextLosesNothing(s *suite) {
	cursor := s.log.Open(eventlog.Changes, 0, 0)
	defer cursor.Close()
	brief, cancel := context.WithTimeout(s.ctx, 50*time.Millisecond)
	defer cancel()
	if records, _, err := cursor.Next(brief); !errors.Is(err, context.DeadlineExceeded) {
		s.Fatalf("an empty partition gave %v, %v", records, err)
	}
	Append(s, s.log, eventlog.Changes, 0, Numbered(0, 1)...)
	if records, next, err := cursor.Next(s.ctx); Values(records) != "0" || next != 1 || err != nil {
		s.Errorf("got %q, %d, %v", Values(records), next, err)
	}
}

func offsetsOutsideAreOutOfRange(s *suite) {
	Append(s, s.log, eventlog.Changes, 0, Numbered(0, 3)...)
	for _, offset := range []int64{4, 1 << 40, -1, -2} {
		cursor := s.log.Open(eventlog.Changes, 0, offset)
		if _, _, err := cursor.Next(s.ctx); !errors.Is(err, eventlog.ErrOutOfRange) {
			s.Errorf("offset %d gives %v", offset, err)
		}
		cursor.Close()
	}
}

func aMissingPartitionIsAnError(s *suite) {
	for _, partition := range []int{-1, s.log.Partitions()} {
		if _, err := s.log.Append(s.ctx, eventlog.Changes, partition, Numbered(0, 1)); err == nil {
			s.Errorf("partition %d took a record", partition)
		}
	}
}

func recordsAndIDOutliveAHandle(s *suite) {
	first := s.open(s.opener)
	id := first.ID()
	Append(s, first, eventlog.Changes, 0, Numbered(0, 2)...)
	if err := first.Close(); err != nil {
		s.Fatal(err)
	}
	second := s.open(s.opener)
	Append(s, second, eventlog.Changes, 0, Numbered(2, 1)...)
	if got := Values(Read(s, second, eventlog.Changes, 0, 0)); got != "0 1 2" {
		s.Errorf("the log holds %q", got)
	}
	if another := s.open(s.create(s.T)); second.ID() != id || another.ID() == id {
		s.Errorf("the ID was %q and is %q; another log's is %q", id, second.ID(), another.ID())
	}
}
