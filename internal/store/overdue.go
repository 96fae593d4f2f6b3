package store

import (
	"context"
	"time"

	"github.com/heatcheck/heatcheck/pipeline"
)

// Overdue is an unfinished commit, or with Waiver set a waiver, whose time is up.
type Overdue struct {
	Model string
	pipeline.Attempt
	Waiver string
}

// Overdue returns a partition's waivers that have ended, and its unfinished
// commits that have had no new part for the timeout.
func (db *DB) Overdue(ctx context.Context, partition int, now time.Time, timeout time.Duration) (overdue []Overdue, err error) {
	err = db.Query(ctx, `SELECT model, commit_id, attempt, '' FROM parts WHERE (SELECT partition FROM models WHERE name = model) = ?
		GROUP BY model, commit_id, attempt HAVING MAX(received_at) <= ?
		UNION ALL SELECT model, '', 0, waiver FROM waiver_ends WHERE ends_at <= ? AND (SELECT partition FROM models WHERE name = model) = ?`,
		[]any{partition, now.Add(-timeout).UnixMilli(), now.UnixMilli(), partition}, func(row Row) error {
			var o Overdue
			err := row.Scan(&o.Model, &o.Commit, &o.Number, &o.Waiver)
			overdue = append(overdue, o)
			return err
		})
	return overdue, err
}
