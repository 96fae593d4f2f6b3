// Package embeddedlog is the log as a table in the SQLite file. Several
// processes may use it at once.
package embeddedlog

import (
	"context"
	"crypto/rand"
	"fmt"
	"strconv"
	"time"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
)

const defaultPartitions = 4

// Log implements eventlog.Log.
type Log struct {
	db         *store.DB
	dir, id    string
	partitions int
	watcher    *watcher
}

// Open returns the log in a SQLite database. dir holds the groups' lock files.
// The partition count is fixed on first use; 0 takes it as it is.
func Open(ctx context.Context, db *store.DB, dir string, partitions int) (*Log, error) {
	id, err := db.Setting(ctx, "embedded-log", "embedded/"+rand.Text())
	if err != nil {
		return nil, err
	}
	initial := partitions
	if initial <= 0 {
		initial = defaultPartitions
	}
	recorded, err := db.Setting(ctx, "embedded-partitions", strconv.Itoa(initial))
	if err != nil {
		return nil, err
	}
	count, err := strconv.Atoi(recorded)
	if err != nil || (partitions > 0 && partitions != count) {
		return nil, fmt.Errorf("the log in %s has %s partitions, not %d: the count is fixed at creation, so leave --partitions out", dir, recorded, partitions)
	}
	return &Log{db: db, dir: dir, id: id, partitions: count, watcher: newWatcher(db)}, nil
}

func (l *Log) ID() string      { return l.id }
func (l *Log) Partitions() int { return l.partitions }

// Close leaves the database open.
func (l *Log) Close() error {
	l.watcher.stop()
	return nil
}

const selectEnd = "SELECT COALESCE(MAX(position) + 1, 0) FROM log WHERE topic = ? AND partition = ?"

func (l *Log) Append(ctx context.Context, topic eventlog.Topic, partition int, records []eventlog.Record) (end int64, err error) {
	if partition < 0 || partition >= l.partitions {
		return 0, fmt.Errorf("append to %s: there is no partition %d", topic, partition)
	}
	limit := maxRecordBytes
	if topic == eventlog.DeadLetters {
		limit *= 2
	}
	rows, now := make([][]any, len(records)), time.Now().UnixMilli()
	for i, record := range records {
		if size := len(record.Key) + len(record.Value); size > limit {
			return 0, fmt.Errorf("append to %s: a record of %d bytes is too large; the limit is %d", topic, size, limit)
		}
		var headers []byte
		if len(record.Headers) > 0 {
			if headers, err = model.Marshal(record.Headers); err != nil {
				return 0, err
			}
		}
		rows[i] = []any{nil, string(topic), partition, now, record.Key, headers, record.Value}
	}
	err = l.db.Write(ctx, func(tx *store.Tx) error {
		if err := tx.Query(selectEnd, []any{string(topic), partition}, func(row store.Row) error { return row.Scan(&end) }); err != nil {
			return err
		}
		for _, row := range rows {
			row[0] = end
			end++
		}
		return tx.Each("INSERT INTO log (position, topic, partition, appended_at, key, headers, value) VALUES (?, ?, ?, ?, ?, ?, ?)", rows)
	})
	l.watcher.wake()
	return end, err
}

// maxRecordBytes is Kafka's default limit, so that any history can move there.
const maxRecordBytes = 1_048_500

func (l *Log) Ends(ctx context.Context, topic eventlog.Topic) ([]int64, error) {
	ends := make([]int64, l.partitions)
	for partition := range ends {
		if _, err := l.db.Get(ctx, selectEnd, []any{string(topic), partition}, &ends[partition]); err != nil {
			return nil, err
		}
	}
	return ends, nil
}
