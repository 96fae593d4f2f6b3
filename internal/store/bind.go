package store

import (
	"context"
	"fmt"
	"strconv"
)

const (
	settingLog        = "log"
	settingPartitions = "partitions"
)

// Setting returns a setting, first giving it a value if it has none.
func (db *DB) Setting(ctx context.Context, name, initial string) (value string, err error) {
	const read = "SELECT value FROM settings WHERE name = ?"
	if found, err := db.Get(ctx, read, []any{name}, &value); found || err != nil {
		return value, err
	}
	err = db.Write(ctx, func(tx *Tx) error {
		_, err := tx.Exec("INSERT INTO settings (name, value) VALUES (?, ?) ON CONFLICT DO NOTHING", name, initial)
		return err
	})
	if err == nil {
		_, err = db.Get(ctx, read, []any{name}, &value)
	}
	return value, err
}

// Bind ties a new database to a log, and refuses any other log afterwards.
func (db *DB) Bind(ctx context.Context, logID string, partitions int) error {
	boundLog, err := db.Setting(ctx, settingLog, logID)
	if err != nil {
		return err
	}
	if boundLog != logID {
		return fmt.Errorf("this database belongs to the topics %q, not to %q: give these their own --data or --database, "+
			"or fill it from them with heatcheck replay --rebuild", boundLog, logID)
	}
	count := strconv.Itoa(partitions)
	boundCount, err := db.Setting(ctx, settingPartitions, count)
	if err == nil && boundCount != count {
		return fmt.Errorf("the topics had %s partitions and now have %s, which moves models between partitions: stop all publishers, "+
			"copy the history to a new --topic-prefix with heatcheck log export and log import, then run heatcheck replay --rebuild", boundCount, count)
	}
	return err
}

// BoundTo reports whether the database holds the state of this log.
func (db *DB) BoundTo(ctx context.Context, logID string) (bool, error) {
	var bound string
	_, err := db.Get(ctx, "SELECT value FROM settings WHERE name = ?", []any{settingLog}, &bound)
	return bound == logID, err
}

// HasModels reports whether anything has been committed.
func (db *DB) HasModels(ctx context.Context) (bool, error) {
	return db.Get(ctx, "SELECT 1 FROM models LIMIT 1", nil, new(int))
}

// Reset empties all that a rebuild restores. The embedded log and other
// packages' tables stay.
func (db *DB) Reset(ctx context.Context) error {
	return db.Write(ctx, func(tx *Tx) error {
		for _, table := range []string{"partitions", "models", "model_details", "waiver_ends", "objects",
			"results", "violations", "commits", "parts", "outbox", "dead_letters"} {
			if _, err := tx.Exec("DELETE FROM " + table); err != nil {
				return err
			}
		}
		_, err := tx.Exec("DELETE FROM settings WHERE name IN (?, ?)", settingLog, settingPartitions)
		return err
	})
}
