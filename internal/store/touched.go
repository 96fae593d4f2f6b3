package store

import (
	"maps"
	"slices"

	"github.com/heatcheck/heatcheck/pipeline"
)

const maxTouched = 100

// Touched is the first objects that a commit added, changed and removed. The
// commit's verdict has the full counts.
type Touched struct {
	Added   []TouchedObject `json:"added,omitempty"`
	Changed []TouchedObject `json:"changed,omitempty"`
	Removed []TouchedObject `json:"removed,omitempty"`
}

// TouchedObject names an object.
type TouchedObject struct {
	Key   string `json:"key"`
	Class string `json:"class"`
	Name  string `json:"name,omitzero"`
}

func touchedBy(effect *pipeline.Effect) Touched {
	changed := slices.DeleteFunc(slices.Sorted(maps.Keys(effect.Put)), func(key string) bool {
		_, added := slices.BinarySearch(effect.Added, key)
		return added
	})
	return Touched{
		Added:   firstOf(effect.Added, effect.Put),
		Changed: firstOf(changed, effect.Put),
		Removed: firstOf(slices.Sorted(maps.Keys(effect.Removed)), effect.Removed),
	}
}

func firstOf(keys []string, entries map[string]*pipeline.Entry) (objects []TouchedObject) {
	for _, key := range keys[:min(len(keys), maxTouched)] {
		o := entries[key].Group[0]
		objects = append(objects, TouchedObject{key, shortColumn(o.Class), shortColumn(o.Name)})
	}
	return objects
}
