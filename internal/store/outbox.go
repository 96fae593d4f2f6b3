package store

import (
	"context"
	"fmt"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/model"
)

const maxShipmentResults = 5000

// Shipment is the start of a partition's outbox.
type Shipment struct {
	// Results have a model's name as their key.
	Results, Letters []eventlog.Record

	partition int
	// whole is the last row that is shipped whole; of the row at partial, the
	// results before nextSeq are. Each is -1 if there is none.
	whole, partial, nextSeq int64
}

// Empty reports whether the outbox held nothing.
func (s *Shipment) Empty() bool { return s.whole < 0 && s.partial < 0 }

// Unpublished returns the oldest part of a partition's outbox, in order.
func (db *DB) Unpublished(ctx context.Context, partition int) (*Shipment, error) {
	s := &Shipment{partition: partition, whole: -1, partial: -1}
	type row struct {
		offset, first, last int64
	}
	// The first query bounds the second, which would otherwise sort all of a large commit.
	var through row
	var count int64
	err := db.Query(ctx, "SELECT change_offset, first_seq, last_seq, letter FROM outbox WHERE partition = ? ORDER BY change_offset LIMIT 1000",
		[]any{partition}, func(scanner Row) error {
			var r row
			var letter []byte
			if err := scanner.Scan(&r.offset, &r.first, &r.last, &letter); err != nil || count >= maxShipmentResults {
				return err
			}
			through = row{r.offset, r.first, min(r.last, r.first+maxShipmentResults-count-1)}
			if count += through.last - through.first + 1; through.last < r.last {
				s.partial, s.nextSeq = r.offset, through.last+1
			} else {
				s.whole = r.offset
			}
			if letter == nil {
				return nil
			}
			// A letter may be a megabyte.
			count += int64(len(letter) >> 10)
			s.Letters = append(s.Letters, eventlog.Record{})
			return model.Unmarshal(letter, &s.Letters[len(s.Letters)-1])
		})
	if err != nil || s.Empty() {
		return s, err
	}
	return s, db.Query(ctx, `SELECT r.model, r.value FROM outbox o CROSS JOIN results r
		WHERE o.partition = ? AND o.change_offset <= ? AND r.model = o.model AND r.seq >= o.first_seq
		AND r.seq <= CASE WHEN o.change_offset = ? THEN ? ELSE o.last_seq END ORDER BY o.change_offset, r.seq`,
		[]any{partition, through.offset, through.offset, through.last}, func(scanner Row) error {
			var record eventlog.Record
			err := scanner.Scan(&record.Key, &record.Value)
			s.Results = append(s.Results, record)
			return err
		})
}

// Published takes a shipment out of the outbox. resultsEnd is the results
// topic's offset after it, or 0 if it held no result.
func (db *DB) Published(ctx context.Context, s *Shipment, resultsEnd int64) error {
	return db.Write(ctx, func(tx *Tx) error {
		// The partition's row is locked first, as in Commit.
		if err := noteResultsEnd(tx, s.partition, resultsEnd); err != nil {
			return err
		}
		_, err := tx.Exec("DELETE FROM outbox WHERE partition = ? AND change_offset <= ?", s.partition, s.whole)
		if err == nil && s.partial >= 0 {
			_, err = tx.Exec("UPDATE outbox SET first_seq = ? WHERE partition = ? AND change_offset = ? AND first_seq < ?",
				s.nextSeq, s.partition, s.partial, s.nextSeq)
		}
		return err
	})
}

// KnowsResults notes that the database holds every result before an offset of the topic.
func (db *DB) KnowsResults(ctx context.Context, partition int, end int64) error {
	return db.Write(ctx, func(tx *Tx) error { return noteResultsEnd(tx, partition, end) })
}

func noteResultsEnd(tx *Tx, partition int, end int64) error {
	_, err := tx.Exec("UPDATE partitions SET results_end = ? WHERE id = ? AND results_end < ?", end, partition, end)
	return err
}

func encodeLetter(letter eventlog.Record) ([]byte, error) {
	encoded, err := model.Marshal(letter)
	if err != nil {
		return nil, fmt.Errorf("encode a dead letter: %w", err)
	}
	return encoded, nil
}
