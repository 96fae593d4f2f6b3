package store

import (
	"maps"
	"slices"

	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
)

const maxCachedTypes = 256

// cachedState spares the reads that every commit of a model repeats: its head
// and its types. It is right for as long as nobody else moves the partition's
// offset, and if somebody does, nothing computed from it can be written.
type cachedState struct {
	pipeline.State
	head  *pipeline.Head
	types map[string]*pipeline.Entry
	ahead prefetched
}

func (c *cachedState) Head() (pipeline.Head, error) {
	if c.head == nil {
		head, err := c.State.Head()
		if err != nil {
			return head, err
		}
		c.head = &head
	}
	return *c.head, nil
}

func (c *cachedState) Settled(a pipeline.Attempt) (bool, error) {
	if ended, asked := c.ahead.attempts[a.Commit]; asked {
		return slices.Contains(ended, 0) || slices.Contains(ended, a.Number), nil
	}
	return c.State.Settled(a)
}

func (c *cachedState) hasAhead(keys []string) bool {
	return keys != nil && !slices.ContainsFunc(keys, func(key string) bool { return c.ahead.objects[key] == nil })
}

func (c *cachedState) Stamps(keys []string) (map[string]pipeline.Stamp, error) {
	if !c.hasAhead(keys) {
		return c.State.Stamps(keys)
	}
	stamps := make(map[string]pipeline.Stamp, len(keys))
	for _, key := range keys {
		if stamp := c.ahead.objects[key].stamp; stamp != nil {
			stamps[key] = *stamp
		}
	}
	return stamps, nil
}

func (c *cachedState) Violations(keys []string) (map[string][]*model.Violation, error) {
	if !c.hasAhead(keys) {
		return c.State.Violations(keys)
	}
	open := make(map[string][]*model.Violation, len(keys))
	for _, key := range keys {
		open[key] = c.ahead.objects[key].open
	}
	return open, nil
}

func (c *cachedState) Parts(attempt pipeline.Attempt) ([]*model.Change, error) {
	if c.head != nil && len(c.head.Unfinished) == 0 {
		return nil, nil
	}
	return c.State.Parts(attempt)
}

func (c *cachedState) Entries(keys []string) (map[string]*pipeline.Entry, error) {
	entries := make(map[string]*pipeline.Entry, len(keys))
	var missing []string
	for _, key := range keys {
		if entry := c.types[key]; entry != nil {
			entries[key] = entry
		} else {
			missing = append(missing, key)
		}
	}
	if keys != nil && missing == nil {
		return entries, nil
	}
	fetched, err := c.State.Entries(missing)
	for key, entry := range fetched {
		if entry.IsType && len(c.types) < maxCachedTypes {
			c.types[key] = entry
		}
	}
	maps.Copy(entries, fetched)
	return entries, err
}

// written brings the cache up to what a transaction has stored.
func (c *cachedState) written(head pipeline.Head, objects map[string]*pipeline.Entry) {
	c.head = &head
	for key := range objects {
		delete(c.types, key)
	}
}
