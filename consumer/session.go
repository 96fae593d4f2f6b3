package consumer

import (
	"context"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/heatcheck/heatcheck/internal/cloudevent"
	"github.com/heatcheck/heatcheck/internal/deadletter"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/retry"
	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
)

const (
	never = math.MaxInt64
	// A batch takes what is at hand, up to this size.
	batchBytes = 16 << 20
	// One that holds only the start of a commit grows further and waits a little
	// for the rest, which spares storing the parts and reading them back.
	waitingBatchBytes = 256 << 20
	fewParts          = 4
	waitForParts      = 2 * time.Second
)

// session applies a partition's records from the database's offset on, until
// an error or the offset until.
type session struct {
	v         *Validator
	partition int
	until     int64
	stored    func(next int64)
}

// fetch is some records, decoded ahead of their turn.
type fetch struct {
	records []decoded
	next    int64
	err     error
}

func (f fetch) changes() []pipeline.Record {
	changes := make([]pipeline.Record, 0, len(f.records))
	for _, record := range f.records {
		if record.invalid == nil {
			changes = append(changes, record.change)
		}
	}
	return changes
}

type decoded struct {
	raw    eventlog.Record
	change pipeline.Record
	// invalid is why the record can never be processed.
	invalid error
}

// batch is the records that are applied and not yet stored.
type batch struct {
	*store.Partition
	next    int64
	bytes   int
	commits []ended
}

// endsBefore gives a large commit a batch of its own: the verdicts before it
// need not wait, and its parts need not be stored.
func (b *batch) endsBefore(record decoded) bool {
	output, parts := b.Holds()
	return output && !parts && record.invalid == nil && record.change.Data.Parts > fewParts
}

type ended struct {
	last     *model.Result
	appended time.Time
}

// run stops reading when ctx ends, and gives up the batch in hand when draining does.
func (s *session) run(ctx, draining context.Context) error {
	if err := s.v.verifyPartition(ctx, s.partition); err != nil {
		return err
	}
	p, err := s.v.DB.Partition(draining, s.partition)
	if err != nil {
		return err
	}
	s.stored(p.Next())
	if p.Next() >= s.until {
		return nil
	}
	ctx, cancel := context.WithCancel(ctx)
	fetches := make(chan fetch, 1)
	go s.read(ctx, p.Next(), fetches)
	defer func() {
		cancel()
		for range fetches { // until the reader has closed its cursor
		}
	}()
	for b := (&batch{Partition: p, next: p.Next()}); p.Next() < s.until; {
		if err := s.take(b, fetches); err != nil {
			return err
		}
	}
	return nil
}

func (s *session) read(ctx context.Context, from int64, fetches chan<- fetch) {
	defer close(fetches)
	cursor := s.v.Log.Open(eventlog.Changes, s.partition, from)
	defer cursor.Close()
	for f := (fetch{next: from}); f.err == nil && f.next < s.until; {
		records, next, err := cursor.Next(ctx)
		if errors.Is(err, eventlog.ErrOutOfRange) {
			err = retry.Fatal(fmt.Errorf("partition %d of the changes does not hold offset %d, where the database stands: "+
				"the topic was cut or made anew; restore it, or run heatcheck replay --rebuild on what it holds: %w", s.partition, f.next, err))
		}
		f = fetch{records: make([]decoded, len(records)), next: next, err: err}
		for i, record := range records {
			f.records[i].raw = record
			f.records[i].change, f.records[i].invalid = cloudevent.Change(record, s.partition, s.v.Log.Partitions())
		}
		fetches <- f
	}
}

// take applies a fetch, and those that follow at once, in as few transactions
// as keep commits whole.
func (s *session) take(b *batch, fetches <-chan fetch) error {
	f, more := <-fetches
	if !more {
		return context.Canceled
	}
	for ; more && f.err == nil; f, more = s.following(b, fetches) {
		if err := b.Prefetch(f.changes()); err != nil {
			return err
		}
		for _, record := range f.records {
			if b.endsBefore(record) {
				if err := s.commit(b); err != nil {
					return err
				}
			}
			last, err := s.apply(b.Partition, record)
			if err != nil {
				return err
			}
			if b.next, b.bytes = record.raw.Offset+1, b.bytes+len(record.raw.Value); last != nil {
				b.commits = append(b.commits, ended{last, record.raw.Time})
			}
		}
		b.next = f.next
	}
	if err := s.commit(b); err != nil {
		return err
	}
	return f.err
}

// following returns the next fetch if it should join the batch.
func (s *session) following(b *batch, fetches <-chan fetch) (f fetch, more bool) {
	if output, parts := b.Holds(); parts && !output && b.bytes < waitingBatchBytes {
		s.v.Logger.Debug().Int("partition", s.partition).Msg("waiting for more parts")
		select {
		case f, more = <-fetches:
		case <-time.After(waitForParts):
		}
	} else if b.bytes < batchBytes {
		select {
		case f, more = <-fetches:
		default:
		}
	}
	return f, more
}

func (s *session) commit(b *batch) error {
	if b.next == b.Next() {
		return nil
	}
	if err := b.Commit(b.next); err != nil {
		return err
	}
	s.stored(b.next)
	for _, commit := range b.commits {
		s.announce(commit)
	}
	b.bytes, b.commits = 0, nil
	return nil
}

// apply returns the commit's last result, if the record ends one.
func (s *session) apply(p *store.Partition, record decoded) (*model.Result, error) {
	offset := record.raw.Offset
	if record.invalid != nil {
		cause := record.invalid.Error()
		s.v.Logger.Warn().Int("partition", s.partition).Int64("offset", offset).Str("cause", cause).Msg("a record goes to the dead letters")
		return nil, p.Bury(offset, deadletter.New(record.raw, s.partition, cause), cause, false)
	}
	effect, err := pipeline.Process(p.State(record.change.Subject), record.change)
	if errors.Is(err, pipeline.ErrNewerRuleset) {
		return nil, retry.Fatal(err)
	}
	if effect == nil || err != nil {
		return nil, err
	}
	p.Apply(offset, record.change, effect, 0)
	if len(effect.Results) == 0 {
		return nil, nil
	}
	return effect.Results[len(effect.Results)-1].Result, nil
}

func (s *session) announce(commit ended) {
	d := &commit.last.Data
	event := s.v.Logger.Debug()
	if d.Code == model.CodeInternal {
		event = s.v.Logger.Error().Str("reason", d.Reason)
	}
	event.Str("model", commit.last.Subject).Str("commit", d.Commit).Str("result", commit.last.Type).Msg("commit ended")
	if s.v.OnCommit != nil {
		s.v.OnCommit(commit.last, commit.appended)
	}
}
