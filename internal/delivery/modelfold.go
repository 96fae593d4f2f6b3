package delivery

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/notify"
	"github.com/heatcheck/heatcheck/internal/sequence"
	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
)

// Why a violation leaves its cause, beside the reasons for which it is resolved.
const (
	reasonFiltered = "filtered"
	reasonRetyped  = "retyped"
)

// arrival is a result, which is live unless it is history to the destination.
type arrival struct {
	model.Recorded
	live bool
}

// progress is what is kept of a model from one transaction to the next.
type progress struct {
	sequence.Position
	// LastEnd is the seq that ended the last whole commit, and Passed the last verdict.
	LastEnd int64
	Passed  *bool
	Tally   tally
}

// origin is the commit that an issue names.
type origin struct {
	Commit string
	model.Origin
	Reason string
}

// holding is a violation that the destination has. violation is set once the batch changes it.
type holding struct {
	cause     string
	entered   int64
	violation *model.Violation
}

// touch is what a batch does to a cause. enteredIn is -1 if nothing entered it.
type touch struct {
	seq, enteredIn int64
	origin         []byte
	reasons        []string
}

type queued struct {
	seq     int64
	message *notify.Message
}

// modelFold is one model's part in a batch of results.
type modelFold struct {
	*Worker
	model   string
	results []arrival

	progress progress
	fault    string
	held     map[string]*holding // nil for one that has left
	touched  map[string]*touch
	// inCommit holds the touches of the present commit. firstOrigin ends one that an earlier batch began.
	inCommit    []*touch
	firstOrigin []byte
	messages    []queued
}

func (m *modelFold) run(ctx context.Context) error {
	if err := m.load(ctx); err != nil {
		return err
	}
	for _, r := range m.results {
		fresh, err := m.progress.Advance(r.Recorded)
		switch {
		case err != nil && m.fault == "":
			m.fault = notify.Clean(err.Error() + "; heatcheck replay says more")
			m.Logger.Error().Msg(m.fault)
		case !fresh:
		case r.EndsCommit():
			m.fault = ""
			if err := m.endCommit(r); err != nil {
				return err
			}
		case r.Data.Violation != nil:
			m.apply(r)
		}
	}
	return nil
}

func (m *modelFold) load(ctx context.Context) error {
	var saved []byte
	found, err := m.DB.Get(ctx, `SELECT progress, fault FROM delivery_models WHERE destination = ? AND model = ?`, []any{m.Name, m.model}, &saved, &m.fault)
	if found && err == nil {
		err = model.Unmarshal(saved, &m.progress)
	}
	m.held, m.touched = map[string]*holding{}, map[string]*touch{}
	var ids []string
	for _, r := range m.results {
		if v := r.Data.Violation; v != nil {
			ids = append(ids, v.ID)
		}
	}
	if err != nil || !found || len(ids) == 0 {
		return err
	}
	among, arg := m.DB.In("id", ids)
	return m.DB.Query(ctx, `SELECT id, cause, entered_seq FROM delivery_violations WHERE destination = ? AND model = ? AND `+among,
		[]any{m.Name, m.model, arg}, func(row store.Row) error {
			var id string
			h := new(holding)
			err := row.Scan(&id, &h.cause, &h.entered)
			m.held[id] = h
			return err
		})
}

// apply goes by what the destination holds and not by the event's type, since a
// change can bring a violation through the filter, or out, or to another cause.
func (m *modelFold) apply(r arrival) {
	v, resolved := r.Data.Violation, r.Type == model.TypeViolationResolved
	was, stays := m.held[v.ID], !resolved && m.takes(v)
	if was == nil && !stays {
		return
	}
	if was != nil && (!stays || was.cause != v.Cause) {
		reason := reasonRetyped
		if resolved {
			reason = r.Data.Reason
		} else if !stays {
			reason = reasonFiltered
		}
		if t := m.touch(was.cause, r); !slices.Contains(t.reasons, reason) {
			t.reasons = append(t.reasons, reason)
		}
		m.held[v.ID] = nil
	}
	if stays {
		t := m.touch(v.Cause, r)
		if m.held[v.ID] == nil {
			m.held[v.ID], t.enteredIn = &holding{cause: v.Cause, entered: r.Data.Seq}, 0
			if r.live {
				t.enteredIn = m.progress.LastEnd + 1
			}
		}
		m.held[v.ID].violation = v
	}
	switch {
	case m.Kind == "webhook":
		m.queue(r, &notify.Message{Event: r.Value})
	case !m.isTracker():
		m.progress.Tally.add(r.Result, stays)
	}
}

func (m *modelFold) touch(cause string, r arrival) *touch {
	t := m.touched[cause]
	if t == nil {
		t = &touch{enteredIn: -1}
		m.touched[cause] = t
	}
	if t.seq <= m.progress.LastEnd {
		t.origin, t.reasons = nil, nil
		m.inCommit = append(m.inCommit, t)
	}
	t.seq = r.Data.Seq
	return t
}

func (m *modelFold) endCommit(r arrival) error {
	commit, err := model.Marshal(origin{r.Data.Commit, r.Data.Origin, r.Data.Reason})
	for _, t := range m.inCommit {
		t.origin = commit
	}
	if m.firstOrigin == nil {
		m.firstOrigin = commit
	}
	switch {
	case m.isTracker() || r.Data.Code == model.CodeStaleBase:
	case m.Kind == "webhook":
		m.queue(r, &notify.Message{Event: r.Value})
	case m.progress.isNews(r.Result):
		m.queue(r, m.announce(r.Result, &m.progress.Tally))
	}
	if r.Data.Verdict != nil {
		m.progress.Passed = &r.Data.Passed
	}
	m.inCommit, m.progress.LastEnd, m.progress.Tally = nil, r.Data.Seq, tally{}
	return err
}

func (m *modelFold) queue(r arrival, message *notify.Message) {
	if r.live {
		m.messages = append(m.messages, queued{r.Data.Seq, message})
	}
}

func (m *modelFold) save(tx *store.Tx) (err error) {
	encode := func(v any) []byte {
		encoded, failed := model.Marshal(v)
		err = cmp.Or(err, failed)
		return encoded
	}
	var left, held, messages [][]any
	for id, h := range m.held {
		switch {
		case h == nil:
			left = append(left, []any{m.Name, m.model, id})
		case h.violation != nil:
			var body []byte
			if m.isTracker() {
				body = encode(h.violation)
			}
			held = append(held, []any{m.Name, m.model, id, h.cause, h.entered, h.violation.Severity.Rank(), body})
		}
	}
	for _, q := range m.messages {
		m.lastMessage++
		messages = append(messages, []any{m.Name, m.lastMessage, m.model, q.seq, encode(q.message)})
	}
	state := []any{m.Name, m.model, store.Flag(m.progress.Seq == m.progress.LastEnd), m.fault, encode(&m.progress)}
	return cmp.Or(err,
		tx.Each(`INSERT INTO delivery_models (destination, model, settled, fault, progress) VALUES (?, ?, ?, ?, ?)
			ON CONFLICT (destination, model) DO UPDATE SET settled = excluded.settled, fault = excluded.fault, progress = excluded.progress`, [][]any{state}),
		tx.Each(`DELETE FROM delivery_violations WHERE destination = ? AND model = ? AND id = ?`, left),
		tx.Each(`INSERT INTO delivery_violations (destination, model, id, cause, entered_seq, severity, body) VALUES (?, ?, ?, ?, ?, ?, ?)
			ON CONFLICT (id, destination, model) DO UPDATE SET cause = excluded.cause, entered_seq = excluded.entered_seq,
			severity = excluded.severity, body = excluded.body`, held),
		tx.Each(`INSERT INTO delivery_messages (destination, id, model, seq, body) VALUES (?, ?, ?, ?, ?)`, messages),
		m.saveCauses(tx))
}

func (m *modelFold) saveCauses(tx *store.Tx) error {
	if !m.isTracker() {
		return nil
	}
	var ended, touched, entered [][]any
	if m.firstOrigin != nil {
		ended = [][]any{{m.firstOrigin, m.Name, m.model}}
	}
	for cause, t := range m.touched {
		touched = append(touched, []any{m.Name, m.model, cause, t.seq, append([]byte{}, t.origin...), store.Text(strings.Join(t.reasons, " "))})
		if t.enteredIn >= 0 {
			entered = append(entered, []any{t.enteredIn, m.Name, m.model, cause})
		}
	}
	return cmp.Or(
		tx.Each(`UPDATE delivery_causes SET origin = ? WHERE destination = ? AND model = ? AND dirty = 1 AND COALESCE(length(origin), 0) = 0`, ended),
		tx.Each(`INSERT INTO delivery_causes (destination, model, cause, seq, origin, reasons) VALUES (?, ?, ?, ?, ?, ?)
			ON CONFLICT (destination, model, cause) DO UPDATE SET seq = excluded.seq, origin = excluded.origin, reasons = excluded.reasons,
			dirty = 1, due_at = CASE WHEN delivery_causes.intent > 0 THEN delivery_causes.due_at ELSE 0 END`, touched),
		// A fault that is opened anew has another chance of an issue of its own.
		tx.Each(`UPDATE delivery_causes SET entered_in = ?, place = CASE WHEN place = '`+placeListed+`' THEN '' ELSE place END
			WHERE destination = ? AND model = ? AND cause = ?`, entered))
}
