package store

import (
	"database/sql"
	"fmt"

	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
)

const (
	// With fewer records, asking as they come is as quick.
	minPrefetched = 4
	// A larger delta makes its own queries worth their round trips.
	maxPrefetchedUpserts = 8
)

// prefetched is a model's answers to the questions that small deltas ask. A
// key or a commit is present if it was asked about.
type prefetched struct {
	// attempts holds a commit's ended attempts, and 0 if it was applied.
	attempts map[string][]int64
	objects  map[string]*prefetchedObject
}

type prefetchedObject struct {
	stamp *pipeline.Stamp
	open  []*model.Violation
}

// Prefetch reads in three queries what the small deltas among some records
// would each read in three of their own. The answers last until Commit.
func (p *Partition) Prefetch(records []pipeline.Record) error {
	if len(records) < minPrefetched {
		return nil
	}
	var commits, objects pairs
	for _, record := range records {
		d := &record.Data
		if record.Type != model.TypeModelChanged || d.Mode != model.Delta || d.Parts != 1 || len(d.Upserts) > maxPrefetchedUpserts {
			continue
		}
		state := p.model(record.Subject).stored
		if state.ahead.attempts == nil {
			state.ahead = prefetched{map[string][]int64{}, map[string]*prefetchedObject{}}
		}
		if _, asked := state.ahead.attempts[d.Commit]; !asked {
			state.ahead.attempts[d.Commit] = nil
			commits.add(record.Subject, d.Commit)
		}
		for _, o := range d.Upserts {
			if key := model.KeyOf(o.GlobalID); key != "" && state.ahead.objects[key] == nil {
				state.ahead.objects[key] = &prefetchedObject{}
				objects.add(record.Subject, key)
			}
		}
	}
	return p.prefetch(commits, objects)
}

func (p *Partition) prefetch(commits, objects pairs) error {
	var name, key string
	err := p.byPairs("commits", "commit_id", "CASE WHEN applied = 1 THEN 0 ELSE attempt END", commits, func(row Row) error {
		var attempt int64
		if err := row.Scan(&name, &key, &attempt); err != nil {
			return err
		}
		attempts := p.cache[name].ahead.attempts
		attempts[key] = append(attempts[key], attempt)
		return nil
	})
	if err != nil {
		return err
	}
	err = p.byPairs("objects", "key", "digest, is_type", objects, func(row Row) error {
		var digest sql.RawBytes
		stamp := new(pipeline.Stamp)
		if err := row.Scan(&name, &key, &digest, &stamp.IsType); err != nil {
			return err
		}
		copy(stamp.Digest[:], digest)
		p.cache[name].ahead.objects[key].stamp = stamp
		return nil
	})
	if err != nil {
		return err
	}
	return p.byPairs("violations", "object_key", violationValue, objects, func(row Row) error {
		var value sql.RawBytes
		if err := row.Scan(&name, &key, &value); err != nil {
			return err
		}
		v, err := state{name: name}.violation(value)
		o := p.cache[name].ahead.objects[key]
		o.open = append(o.open, v)
		return err
	})
}

// pairs is models' names, each with a value of some column.
type pairs struct{ models, values []string }

func (p *pairs) add(name, value string) {
	p.models, p.values = append(p.models, name), append(p.values, value)
}

// byPairs selects the model, the column and more from the rows of a table t
// that the pairs name. Both forms force an index look-up for each pair.
func (p *Partition) byPairs(table, column, more string, asked pairs, visit func(Row) error) error {
	if len(asked.models) == 0 {
		return nil
	}
	selection := fmt.Sprintf("SELECT t.model, t.%s, %s FROM", column, more)
	if p.db.postgres {
		return p.db.Query(p.ctx, fmt.Sprintf("SELECT x.* FROM unnest(?::text[], ?::text[]) j(m, v), LATERAL (%s %s t WHERE t.model = j.m AND t.%s = j.v OFFSET 0) x",
			selection, table, column), []any{asked.models, asked.values}, visit)
	}
	list := make([][2]string, len(asked.models))
	for i, name := range asked.models {
		list[i] = [2]string{name, asked.values[i]}
	}
	text, err := model.Marshal(list)
	if err != nil {
		return err
	}
	return p.db.Query(p.ctx, fmt.Sprintf("%s json_each(?) j CROSS JOIN %s t WHERE t.model = j.value ->> 0 AND t.%s = j.value ->> 1",
		selection, table, column), []any{string(text)}, visit)
}
