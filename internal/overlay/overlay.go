// Package overlay keeps the effects of records in memory, on top of a model's
// stored state. The validator writes an overlay out in one transaction; a
// replay keeps one over an empty state and writes nothing.
package overlay

import (
	"maps"
	"slices"

	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
)

// Overlay is a pipeline.State. Its exported fields are what differs from the
// base, for a store to write; a nil value in a map stands for a removal.
type Overlay struct {
	base    pipeline.State
	head    *pipeline.Head
	settled map[pipeline.Attempt]bool
	applied map[string]bool
	// open holds violations by object key and ID.
	open map[string]map[string]*model.Violation

	Objects map[string]*pipeline.Entry
	Staged  map[pipeline.Attempt][]pipeline.Record
	Dropped []pipeline.Attempt
}

// New returns an overlay with no effect in it.
func New(base pipeline.State) *Overlay {
	return &Overlay{
		base: base, settled: map[pipeline.Attempt]bool{}, applied: map[string]bool{},
		Objects: map[string]*pipeline.Entry{}, open: map[string]map[string]*model.Violation{},
		Staged: map[pipeline.Attempt][]pipeline.Record{},
	}
}

// Apply adds what a record did.
func (o *Overlay) Apply(record pipeline.Record, effect *pipeline.Effect) {
	o.head = &effect.Head
	if effect.Stage {
		attempt := pipeline.AttemptOf(record.Data.Commit, record.Data.Attempt)
		o.Staged[attempt] = append(o.Staged[attempt], record)
	}
	for _, attempt := range effect.Drop {
		delete(o.Staged, attempt)
		o.Dropped = append(o.Dropped, attempt)
	}
	maps.Copy(o.Objects, effect.Put)
	for key := range effect.Removed {
		o.Objects[key] = nil
	}
	for _, result := range effect.Results {
		switch d := &result.Data; result.Type {
		case model.TypeViolationOpened, model.TypeViolationChanged:
			o.setViolation(d.Violation, d.Violation)
		case model.TypeViolationResolved:
			o.setViolation(d.Violation, nil)
		case model.TypeCommitChecked:
			o.applied[d.Commit] = true
		case model.TypeCommitRejected:
			o.settled[pipeline.AttemptOf(d.Commit, d.Attempt)] = true
		}
	}
}

func (o *Overlay) setViolation(v, to *model.Violation) {
	key := v.ObjectKey()
	if o.open[key] == nil {
		o.open[key] = map[string]*model.Violation{}
	}
	o.open[key][v.ID] = to
}

// Head implements pipeline.State, as do the methods below.
func (o *Overlay) Head() (pipeline.Head, error) {
	if o.head != nil {
		return *o.head, nil
	}
	return o.base.Head()
}

func (o *Overlay) Settled(attempt pipeline.Attempt) (bool, error) {
	if o.applied[attempt.Commit] || o.settled[attempt] {
		return true, nil
	}
	return o.base.Settled(attempt)
}

func (o *Overlay) Parts(attempt pipeline.Attempt) ([]*model.Change, error) {
	parts, err := o.base.Parts(attempt)
	parts = slices.Clip(parts)
	for _, record := range o.Staged[attempt] {
		parts = append(parts, record.Change)
	}
	return parts, err
}

func (o *Overlay) Stamps(keys []string) (map[string]pipeline.Stamp, error) {
	return objects(o, keys, o.base.Stamps, func(e *pipeline.Entry) pipeline.Stamp { return e.Stamp })
}

func (o *Overlay) Entries(keys []string) (map[string]*pipeline.Entry, error) {
	return objects(o, keys, o.base.Entries, func(e *pipeline.Entry) *pipeline.Entry { return e })
}

func objects[V any](o *Overlay, keys []string, fetch func([]string) (map[string]V, error), of func(*pipeline.Entry) V) (map[string]V, error) {
	if len(o.Objects) == 0 {
		return fetch(keys)
	}
	answer := make(map[string]V, len(keys))
	stored := slices.DeleteFunc(slices.Clone(keys), func(key string) bool {
		_, overlaid := o.Objects[key]
		return overlaid
	})
	if keys == nil || len(stored) > 0 {
		fetched, err := fetch(stored)
		if err != nil {
			return nil, err
		}
		maps.Copy(answer, fetched)
	}
	for _, key := range orAll(keys, o.Objects) {
		if entry, overlaid := o.Objects[key]; entry != nil {
			answer[key] = of(entry)
		} else if overlaid {
			delete(answer, key)
		}
	}
	return answer, nil
}

func (o *Overlay) Occurrences(typeKeys []string) (map[string][]string, error) {
	stored, err := o.base.Occurrences(typeKeys)
	if err != nil || len(o.Objects) == 0 {
		return stored, err
	}
	answer := make(map[string][]string, len(typeKeys))
	for _, typeKey := range typeKeys {
		answer[typeKey] = slices.DeleteFunc(slices.Clone(stored[typeKey]), func(key string) bool {
			_, overlaid := o.Objects[key]
			return overlaid
		})
	}
	for key, entry := range o.Objects {
		if entry == nil {
			continue
		}
		for _, typeKey := range entry.TypeKeys() {
			if users, asked := answer[typeKey]; asked {
				answer[typeKey] = append(users, key)
			}
		}
	}
	return answer, nil
}

func (o *Overlay) Violations(keys []string) (map[string][]*model.Violation, error) {
	stored, err := o.base.Violations(keys)
	if err != nil || len(o.open) == 0 {
		return stored, err
	}
	answer := make(map[string][]*model.Violation, len(stored))
	maps.Copy(answer, stored)
	for _, key := range orAll(keys, o.open) {
		overlaid := o.open[key]
		if overlaid == nil {
			continue
		}
		open := slices.DeleteFunc(slices.Clone(stored[key]), func(v *model.Violation) bool {
			_, replaced := overlaid[v.ID]
			return replaced
		})
		for _, v := range overlaid {
			if v != nil {
				open = append(open, v)
			}
		}
		answer[key] = open
	}
	return answer, nil
}

func orAll[V any](keys []string, all map[string]V) []string {
	if keys == nil {
		return slices.Collect(maps.Keys(all))
	}
	return keys
}
