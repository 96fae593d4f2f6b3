package query

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/heatcheck/heatcheck/model"
)

// Waiver is one that was granted. Its ID is the commit that granted it, whose
// results hold the violations.
type Waiver struct {
	ID     string `json:"id"`
	By     string `json:"by"`
	Reason string `json:"reason"`
	Time   string `json:"time,omitzero"`
	Until  string `json:"until,omitzero"`
	// Ended is empty while it is in force, else withdrawn or expired.
	Ended string `json:"ended,omitzero"`
	// Resolved counts the violations that it resolved when it was granted.
	Resolved int `json:"resolved"`

	seq int64
}

// Waivers lists a model's waivers, the newest first, those that have ended too.
func (r *Reader) Waivers(ctx context.Context, name string, page Page) (list List[Waiver], err error) {
	before := int64(math.MaxInt64)
	if err := page.place(&before); err != nil {
		return list, err
	}
	grants := map[string]*model.ResultData{}
	l, err := r.verdicts(ctx, name, "", func(last *model.Result) {
		if d := &last.Data; d.Change == model.TypeWaiverGranted && d.Verdict != nil {
			grants[d.Waiver] = d
		}
	})
	if errors.Is(err, ErrNotFound) {
		return list, r.exists(ctx, name) // it may have had only rejections
	} else if err != nil {
		return list, err
	}
	var waivers []Waiver
	for _, w := range slices.Backward(l.Waivers) {
		if grant := grants[w.ID]; grant.Seq < before {
			waivers = append(waivers, Waiver{w.ID, w.By, w.Reason, w.Time, w.Until, w.Ended, grant.Resolved, grant.Seq})
		}
	}
	return cut(waivers, page, func(w Waiver) any { return w.seq }), nil
}
