package pipeline

import (
	"maps"
	"slices"
)

// objects shows a model before and after a commit. Entries are fetched from
// state in batches, by load; before and after only look at what is loaded.
type objects struct {
	state State
	// wasEmpty spares a first commit from asking state anything.
	wasEmpty bool

	put, removed map[string]*Entry
	added        []string

	stored map[string]*Entry
	// storedUsers and putUsers map a type's key to the keys that name it.
	storedUsers, putUsers map[string][]string
}

func newObjects(state State, wasEmpty bool) *objects {
	return &objects{state: state, wasEmpty: wasEmpty, stored: map[string]*Entry{}}
}

func (o *objects) before(key string) *Entry { return o.stored[key] }

func (o *objects) after(key string) *Entry {
	if entry := o.put[key]; entry != nil || o.removed[key] != nil {
		return entry
	}
	return o.stored[key]
}

// touched returns the keys that the commit puts or removes, in any order.
func (o *objects) touched() []string {
	keys := slices.AppendSeq(make([]string, 0, len(o.put)+len(o.removed)), maps.Keys(o.put))
	return slices.AppendSeq(keys, maps.Keys(o.removed))
}

func (o *objects) load(keys []string) error {
	if o.wasEmpty {
		return nil
	}
	return fetchMissing(o.stored, keys, o.state.Entries)
}

// loadAfter fetches what after needs for the keys.
func (o *objects) loadAfter(keys []string) error {
	if o.wasEmpty {
		return nil
	}
	return o.load(slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return o.put[key] != nil }))
}

// loadBeforeWithTypes fetches the entries as they were, and their types.
func (o *objects) loadBeforeWithTypes(keys []string) error {
	if err := o.load(keys); err != nil {
		return err
	}
	return o.load(typeKeys(keys, o.before))
}

func (o *objects) loadUsers(typeKeys []string) error {
	if o.wasEmpty || len(typeKeys) == 0 {
		return nil
	}
	if o.storedUsers == nil {
		o.storedUsers = map[string][]string{}
	}
	return fetchMissing(o.storedUsers, typeKeys, o.state.Occurrences)
}

// usersAfter returns, in order, the keys that name a type after the commit.
func (o *objects) usersAfter(typeKey string) []string {
	if o.putUsers == nil {
		o.putUsers = map[string][]string{}
		for key, entry := range o.put {
			for _, named := range entry.TypeKeys() {
				o.putUsers[named] = append(o.putUsers[named], key)
			}
		}
	}
	users := slices.Clone(o.putUsers[typeKey])
	for _, key := range o.storedUsers[typeKey] {
		if o.put[key] == nil && o.removed[key] == nil {
			users = append(users, key)
		}
	}
	return sortedSet(users)
}

// typeKeys returns the keys of the types that the keys' entries name.
func typeKeys(keys []string, view func(string) *Entry) []string {
	var named []string
	for _, key := range keys {
		if entry := view(key); entry != nil {
			named = append(named, entry.TypeKeys()...)
		}
	}
	return sortedSet(named)
}

// fetchMissing fills the cache, with zero values for keys that are not there.
func fetchMissing[V any](cache map[string]V, keys []string, fetch func([]string) (map[string]V, error)) error {
	var missing []string
	for _, key := range keys {
		if _, cached := cache[key]; !cached {
			missing = append(missing, key)
		}
	}
	if len(missing) == 0 {
		return nil
	}
	missing = sortedSet(missing)
	fetched, err := fetch(missing)
	if err != nil {
		return err
	}
	for _, key := range missing {
		cache[key] = fetched[key]
	}
	return nil
}
