package query

import (
	"context"
	"maps"
	"slices"
	"strings"
	"sync"

	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
)

// The cache keeps the sets last used, up to this many violations in all: about 100 MB.
const (
	maxCachedEntries = 400_000
	maxCachedSets    = 256
)

// Entry is as much of an open violation as it takes to filter, count and sort it.
type Entry struct {
	ID, Key, Rule, Cause, Class, Name, Storey string
	Severity                                  model.Severity

	// seq is the result that holds the whole violation, and opened the one that opened it.
	seq, opened int64
}

// Open is what was open after one commit. It is shared: do not change it.
type Open struct {
	Model string
	// Seq is that commit's verdict, or 0 if no commit has been checked.
	Seq int64
	// Entries has the worst first, then goes by rule and by the element's name.
	Entries []*Entry

	textsOnce sync.Once
	texts     []string
}

func compareEntries(a, b *Entry) int {
	switch {
	case a.Severity != b.Severity:
		return b.Severity.Rank() - a.Severity.Rank()
	case a.Rule != b.Rule:
		return strings.Compare(a.Rule, b.Rule)
	case a.Name != b.Name:
		return strings.Compare(a.Name, b.Name)
	}
	return strings.Compare(a.ID, b.ID)
}

// arrange sorts the entries, and lays them out in that order for quick scans.
func (o *Open) arrange() {
	slices.SortFunc(o.Entries, compareEntries)
	packed := make([]Entry, len(o.Entries))
	for i, e := range o.Entries {
		packed[i], o.Entries[i] = *e, &packed[i]
	}
}

// Open returns what is open now or, if at is set, at a point that ledger.Read
// understands. The first call for a commit reads the database; later ones share its work.
func (r *Reader) Open(ctx context.Context, name, at string) (*Open, error) {
	var seq, last int64
	if _, err := r.db.Get(ctx, "SELECT verdict_seq, seq FROM models WHERE name = ?", []any{name}, &seq, &last); err != nil {
		return nil, err
	} else if last == 0 {
		return nil, noModel(name)
	}
	now := seq
	if at != "" {
		l, err := r.verdicts(ctx, name, at, func(*model.Result) {})
		if err != nil {
			return nil, err
		}
		seq = l.Last.Data.Seq
	}
	return r.cache.get(ctx, name, seq, func() (open *Open, err error) {
		if seq == now {
			open, err = r.readOpen(ctx, name)
		}
		// A commit may have come meanwhile, which serves unless a point was asked for.
		if err == nil && (open == nil || (at != "" && open.Seq != seq)) {
			open, err = r.foldOpen(ctx, name, seq)
		}
		if err == nil {
			open.arrange()
		}
		return open, err
	})
}

// readOpen is one statement, so that the violations and the verdict agree.
func (r *Reader) readOpen(ctx context.Context, name string) (*Open, error) {
	open, words := &Open{Model: name}, words{}
	severities := [...]model.Severity{1: model.SeverityInfo, 2: model.SeverityWarning, 3: model.SeverityError}
	return open, r.db.Query(ctx, `SELECT id, object_key, rule, cause, class, name, storey, severity, seq, opened_seq FROM violations WHERE model = ?
		UNION ALL SELECT '', '', '', '', '', '', '', 0, verdict_seq, 0 FROM models WHERE name = ?`, []any{name, name}, func(row store.Row) error {
		var e Entry
		var rank int64
		if err := row.Scan(&e.ID, &e.Key, &e.Rule, &e.Cause, &e.Class, &e.Name, &e.Storey, &rank, &e.seq, &e.opened); err != nil {
			return err
		}
		if e.ID == "" {
			open.Seq = e.seq
			return nil
		}
		e.Severity = severities[rank&3]
		open.Entries = append(open.Entries, words.share(&e))
		return nil
	})
}

func (r *Reader) foldOpen(ctx context.Context, name string, seq int64) (*Open, error) {
	entries, words := map[string]*Entry{}, words{}
	err := r.each(ctx, name, seq, func(result model.Recorded) error {
		v := result.Data.Violation
		if v == nil {
			return nil
		} else if result.Type == model.TypeViolationResolved {
			delete(entries, v.ID)
			return nil
		}
		e := &Entry{v.ID, v.ObjectKey(), v.Rule, v.Cause, v.Class, v.Name, v.Storey, v.Severity, result.Data.Seq, result.Data.Seq}
		if earlier := entries[v.ID]; earlier != nil {
			e.opened = earlier.opened
		}
		entries[v.ID] = words.share(e)
		return nil
	})
	return &Open{Model: name, Seq: seq, Entries: slices.Collect(maps.Values(entries))}, err
}

// words keeps one copy of the texts that most entries repeat.
type words map[string]string

func (w words) share(e *Entry) *Entry {
	for _, text := range [...]*string{&e.Rule, &e.Cause, &e.Class, &e.Storey} {
		if known, ok := w[*text]; ok {
			*text = known
		} else {
			w[*text] = *text
		}
	}
	return e
}

// cache holds sets of open violations, which never change, the last used first.
type cache struct {
	mu    sync.Mutex
	slots []*slot
}

type slot struct {
	name string
	seq  int64
	// turn is held while the set is read, so that it is read once.
	turn chan struct{}
	open *Open
	size int
}

func (c *cache) get(ctx context.Context, name string, seq int64, read func() (*Open, error)) (*Open, error) {
	s := c.slot(name, seq)
	select {
	case s.turn <- struct{}{}:
		defer func() { <-s.turn }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if s.open != nil {
		return s.open, nil
	}
	open, err := read()
	if err == nil && open.Seq == seq {
		s.open = open
		c.filled(s)
	}
	return open, err
}

func (c *cache) slot(name string, seq int64) *slot {
	c.mu.Lock()
	defer c.mu.Unlock()
	s := &slot{name: name, seq: seq, turn: make(chan struct{}, 1)}
	if i := slices.IndexFunc(c.slots, func(s *slot) bool { return s.seq == seq && s.name == name }); i >= 0 {
		s = c.slots[i]
		c.slots = slices.Delete(c.slots, i, i+1)
	}
	c.slots = slices.Insert(c.slots[:min(len(c.slots), maxCachedSets-1)], 0, s)
	return s
}

// filled makes room. The first set stays, whatever its size.
func (c *cache) filled(s *slot) {
	c.mu.Lock()
	defer c.mu.Unlock()
	s.size = len(s.open.Entries)
	total := 0
	for i, kept := range c.slots {
		if total += kept.size; total > maxCachedEntries && i > 0 {
			c.slots = slices.Delete(c.slots, i, len(c.slots))
			return
		}
	}
}
