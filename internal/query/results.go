package query

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/heatcheck/heatcheck/internal/ledger"
	"github.com/heatcheck/heatcheck/internal/report"
	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
)

// A page of results ends early at this size.
const maxPageBytes = 8 << 20

// Span asks for a model's results in order. A result's seq is its own cursor.
type Span struct {
	// After is the last seq that is not wanted, and Through, if set, the last that is.
	After, Through int64
	// Element, if set, keeps to the violations of one GlobalId or key.
	Element string
	Limit   int
}

// Events is result events, byte for byte.
type Events struct {
	Items []jsontext.Value `json:"items"`
	// Last is the After for what follows, and More says that some of it is there already.
	Last int64 `json:"last"`
	More bool  `json:"more"`
}

// Decode returns the events as values.
func (e Events) Decode() (results []*model.Result, err error) {
	results = make([]*model.Result, len(e.Items))
	for i, value := range e.Items {
		if results[i], err = decode(value); err != nil {
			return nil, err
		}
	}
	return results, nil
}

// Events returns a span of results. A model that does not exist has none yet.
func (r *Reader) Events(ctx context.Context, name string, span Span) (Events, error) {
	if span.Through == 0 {
		span.Through = math.MaxInt64
	}
	text, args := "SELECT seq, value FROM results WHERE model = ? AND seq > ? AND seq <= ?", []any{name, span.After, span.Through}
	if span.Element != "" {
		text, args = text+" AND object_key = ?", append(args, model.KeyOf(span.Element))
	}
	events, size, limit := Events{Last: span.After}, 0, Page{Limit: span.Limit}.limit()
	err := r.db.Query(ctx, text+" ORDER BY seq LIMIT ?", append(args, limit+1), func(row store.Row) error {
		if events.More = len(events.Items) == limit || size > maxPageBytes; events.More {
			return errEnough
		}
		var value []byte
		err := row.Scan(&events.Last, &value)
		events.Items, size = append(events.Items, value), size+len(value)
		return err
	})
	if errors.Is(err, errEnough) {
		err = nil
	}
	return events, err
}

// each visits a model's results through a seq, or with 0 all. It holds no
// connection while it does.
func (r *Reader) each(ctx context.Context, name string, through int64, visit func(model.Recorded) error) error {
	for span := (Span{Through: through, Limit: MaxLimit}); ; {
		events, err := r.Events(ctx, name, span)
		if err != nil {
			return err
		}
		for _, value := range events.Items {
			result, err := decode(value)
			if err == nil {
				err = visit(model.Recorded{Result: result, Value: value})
			}
			if err != nil {
				return err
			}
		}
		if span.After = events.Last; !events.More {
			return nil
		}
	}
}

// source lets a ledger read the database.
type source func(visit func(model.Recorded) error) error

func (s source) Results(_ context.Context, _ string, _ bool, visit func(model.Recorded) error) error {
	return s(visit)
}

// verdicts is a ledger of each commit's last result alone: it has the verdict
// and the waivers, at a cost that does not grow with the violations.
func (r *Reader) verdicts(ctx context.Context, name, at string, see func(*model.Result)) (*ledger.Ledger, error) {
	return ledger.Read(ctx, source(func(visit func(model.Recorded) error) error {
		return r.db.Query(ctx, selectCommits+" ORDER BY c.seq", []any{name}, func(row store.Row) (err error) {
			var last model.Recorded
			if err = row.Scan(new(int64), &last.Value); err != nil {
				return err
			}
			if last.Result, err = decode(last.Value); err != nil {
				return err
			}
			see(last.Result)
			return visit(last)
		})
	}), name, at)
}

// Report returns all that is open, now or at a point that ledger.Read understands.
func (r *Reader) Report(ctx context.Context, name, at string) (report.Report, error) {
	open, err := r.Open(ctx, name, at)
	if err != nil {
		return report.Report{}, err
	}
	if open.Seq == 0 {
		_, err := r.verdicts(ctx, name, at, func(*model.Result) {}) // says why there is no verdict
		return report.Report{}, err
	}
	seqs := make([]int64, 0, len(open.Entries)+1)
	for _, e := range open.Entries {
		seqs = append(seqs, e.seq)
	}
	slices.Sort(seqs)
	var l ledger.Ledger
	if err := r.bySeq(ctx, name, seqs, l.Add); err != nil {
		return report.Report{}, err
	}
	if err := r.bySeq(ctx, name, []int64{open.Seq}, l.Add); err != nil {
		return report.Report{}, err
	}
	return l.Report(), nil
}

// bySeq visits some of a model's results, in any order.
func (r *Reader) bySeq(ctx context.Context, name string, seqs []int64, visit func(*model.Result)) error {
	for chunk := range slices.Chunk(seqs, MaxLimit) {
		among, arg := "= ANY(?)", any(chunk)
		if !r.db.Postgres() {
			list, _ := model.Marshal(chunk) // numbers always encode
			among, arg = "IN (SELECT value FROM json_each(?))", string(list)
		}
		err := r.db.Query(ctx, "SELECT value FROM results WHERE model = ? AND seq "+among, []any{name, arg}, func(row store.Row) error {
			var value []byte
			if err := row.Scan(&value); err != nil {
				return err
			}
			result, err := decode(value)
			if err == nil {
				visit(result)
			}
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}
