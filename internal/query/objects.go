package query

import (
	"context"
	"slices"

	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
)

// Basis returns the schema, coverage and units of a model's objects. It is zero
// until a commit has brought some.
func (r *Reader) Basis(ctx context.Context, name string) (basis pipeline.Basis, err error) {
	var body []byte
	if _, err = r.db.Get(ctx, "SELECT body FROM model_details WHERE model = ? AND kind = 'basis'", []any{name}, &body); len(body) > 0 {
		err = model.Unmarshal(body, &basis)
	}
	return basis, err
}

// Worst holds each faulty object's worst severity, by its key.
type Worst map[string]model.Severity

// Worst leaves out the violations on the model as a whole.
func (o *Open) Worst() Worst {
	worst := make(Worst, len(o.Entries)/2)
	for _, e := range slices.Backward(o.Entries) { // the worst are first
		if e.Key != "" {
			worst[e.Key] = e.Severity
		}
	}
	return worst
}

// At lets a type's violation count for its occurrences.
func (w Worst) At(p *Place) model.Severity {
	own, inherited := w[p.Key], w[p.TypeKey]
	if inherited.Rank() > own.Rank() {
		return inherited
	}
	return own
}

// History returns the last results that tell of one object's violations, the oldest first.
func (r *Reader) History(ctx context.Context, name, key string, limit int) (results []*model.Result, err error) {
	err = r.db.Query(ctx, "SELECT value FROM results WHERE model = ? AND object_key = ? ORDER BY seq DESC LIMIT ?",
		[]any{name, key, limit}, func(row store.Row) error {
			var value []byte
			if err := row.Scan(&value); err != nil {
				return err
			}
			result, err := decode(value)
			results = append(results, result)
			return err
		})
	slices.Reverse(results)
	return results, err
}
