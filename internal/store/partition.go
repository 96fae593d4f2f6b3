package store

import (
	"context"
	"errors"
	"time"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/overlay"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
)

const maxCachedModels = 2048

// ErrMoved says that another instance has applied records of the partition.
var ErrMoved = errors.New("another instance has moved the partition's offset")

// Partition gathers the effects of a partition's records in memory and writes
// them in one transaction, so that checking holds no lock. It is for one
// goroutine, and after any error it must be dropped and loaded again.
type Partition struct {
	ctx    context.Context
	db     *DB
	id     int
	next   int64
	cache  map[string]*cachedState
	models map[string]*modelBatch
	// staging counts the unfinished commits that have parts in the batch.
	staging int
	// letters and outbox hold rows for their tables.
	letters, outbox [][]any
}

// Partition loads a partition's offset. The context covers all its later use.
func (db *DB) Partition(ctx context.Context, id int) (*Partition, error) {
	progress, err := db.Progress(ctx, id)
	return &Partition{ctx: ctx, db: db, id: id, next: progress.Next, cache: map[string]*cachedState{}, models: map[string]*modelBatch{}}, err
}

// Next returns the offset of the first change that is not applied.
func (p *Partition) Next() int64 { return p.next }

// State returns a model's state, with the effects that are not yet written.
func (p *Partition) State(modelName string) pipeline.State { return p.model(modelName).Overlay }

func (p *Partition) model(name string) *modelBatch {
	if p.models[name] == nil {
		if p.cache[name] == nil {
			p.cache[name] = &cachedState{State: p.db.State(p.ctx, name), types: map[string]*pipeline.Entry{}}
		}
		p.models[name] = &modelBatch{Overlay: overlay.New(p.cache[name]), name: name, stored: p.cache[name], encoded: map[*model.Object][]byte{}}
	}
	return p.models[name]
}

// Apply adds the effect of the record at an offset. Its results go to the
// outbox, but for the first few that are already published.
func (p *Partition) Apply(offset int64, record pipeline.Record, effect *pipeline.Effect, published int) {
	batch := p.model(record.Subject)
	p.staging -= len(batch.Staged)
	batch.Apply(record, effect)
	p.staging += len(batch.Staged)
	batch.effects = append(batch.effects, effect)
	for i, encoded := range record.Encoded {
		batch.encoded[record.Data.Upserts[i]] = encoded
	}
	if results := effect.Results[published:]; len(results) > 0 {
		p.outbox = append(p.outbox, []any{p.id, offset, time.Now().UnixMilli(), record.Subject, results[0].Data.Seq, effect.Head.Seq, nil})
	}
}

// Bury adds the dead letter for the record at an offset. It goes to the outbox
// unless it is already published.
func (p *Partition) Bury(offset int64, letter eventlog.Record, cause string, published bool) error {
	now := time.Now().UnixMilli()
	p.letters = append(p.letters, []any{p.id, offset, now, shortColumn(string(letter.Key)), shortColumn(cause)})
	if published {
		return nil
	}
	encoded, err := encodeLetter(letter)
	p.outbox = append(p.outbox, []any{p.id, offset, now, "", 0, 0, encoded})
	return err
}

// Holds reports whether the batch has anything to publish, and whether it has
// parts of commits that more records may finish.
func (p *Partition) Holds() (output, parts bool) {
	return len(p.outbox) > 0, p.staging > 0
}

// Commit writes all that was added and advances the offset to next. It writes
// nothing, and returns ErrMoved, if the stored offset is no longer Next.
func (p *Partition) Commit(next int64) error {
	w := writes{insertOutbox: p.outbox, insertLetter: p.letters}
	for _, batch := range p.models {
		if err := batch.rows(p.id, w); err != nil {
			return err
		}
	}
	err := p.db.Write(p.ctx, func(tx *Tx) error {
		if err := p.advance(tx, next); err != nil {
			return err
		}
		for _, statement := range writeOrder {
			if err := tx.eachDistinct(statement, w[statement]); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, batch := range p.models {
		batch.stored.ahead = prefetched{}
		if n := len(batch.effects); n > 0 {
			batch.stored.written(batch.effects[n-1].Head, batch.Objects)
		}
	}
	if len(p.cache) > maxCachedModels {
		clear(p.cache)
	}
	clear(p.models)
	p.next, p.staging, p.letters, p.outbox = next, 0, nil, nil
	return nil
}

// advance is the fence: it comes first, and holds the partition's row until the end.
func (p *Partition) advance(tx *Tx, next int64) error {
	if p.next == 0 {
		if _, err := tx.Exec("INSERT INTO partitions (id, next_offset, results_end) VALUES (?, 0, 0) ON CONFLICT DO NOTHING", p.id); err != nil {
			return err
		}
	}
	moved, err := tx.Exec("UPDATE partitions SET next_offset = ? WHERE id = ? AND next_offset = ?", next, p.id, p.next)
	if err == nil && moved == 0 {
		return ErrMoved
	}
	return err
}

// Progress is how far the database has come in a partition.
type Progress struct {
	// Next is the first change that is not applied.
	Next int64
	// ResultsEnd is an offset of the results topic before which all is known here.
	ResultsEnd int64
}

// Progress returns a partition's progress.
func (db *DB) Progress(ctx context.Context, id int) (p Progress, err error) {
	_, err = db.Get(ctx, "SELECT next_offset, results_end FROM partitions WHERE id = ?", []any{id}, &p.Next, &p.ResultsEnd)
	return p, err
}
