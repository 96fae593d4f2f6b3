package store

import (
	"context"

	"github.com/heatcheck/heatcheck/model"
)

// Results returns a model's results from one seq through another.
func (db *DB) Results(ctx context.Context, modelName string, first, last int64) (results []model.Recorded, err error) {
	err = db.Query(ctx, "SELECT value FROM results WHERE model = ? AND seq >= ? AND seq <= ? ORDER BY seq",
		[]any{modelName, first, last}, func(row Row) (err error) {
			var r model.Recorded
			if err = row.Scan(&r.Value); err == nil {
				r.Result, err = model.DecodeResult(r.Value)
			}
			results = append(results, r)
			return err
		})
	return results, err
}

// Outcome returns the results of the last attempt at a commit that has ended,
// which is the applied one if any is, or nil.
func (db *DB) Outcome(ctx context.Context, modelName, commit string) ([]model.Recorded, error) {
	var first, last int64
	found, err := db.Get(ctx, "SELECT first_seq, seq FROM commits WHERE model = ? AND commit_id = ? ORDER BY seq DESC LIMIT 1",
		[]any{modelName, commit}, &first, &last)
	if !found || err != nil {
		return nil, err
	}
	return db.Results(ctx, modelName, first, last)
}
