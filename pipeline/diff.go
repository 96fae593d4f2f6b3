package pipeline

import (
	"maps"
	"slices"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/internal/scope"
	"github.com/heatcheck/heatcheck/model"
)

// A commit that removes this many objects, and more than half, is nearly
// always a wrong export.
const massRemovalFloor = 20

// diff finds what the commit adds, changes and removes, by content.
func diff(r *run) error {
	if r.commit.Type != model.TypeModelChanged {
		return nil
	}
	d, o := &r.commit.Data, r.objects
	groups := model.GroupByKey(d.Upserts)
	removes, omits := keysOf(d.Removes), keysOf(d.Omits)
	stamps, err := r.stamps(groups, removes, omits)
	if err != nil {
		return err
	}
	o.put, o.removed = make(map[string]*Entry, len(groups)), map[string]*Entry{}
	file := shortText(d.File)
	var types []string
	for key, group := range groups {
		stamp := Stamp{IsType: slices.ContainsFunc(group, r.isType)}
		if !r.keepsNothing {
			stamp.Digest = group.Digest()
		}
		old, known := stamps[key]
		if known && old.Digest == stamp.Digest {
			continue
		}
		o.put[key] = &Entry{stamp, group, file}
		if !known {
			o.added = append(o.added, key)
		}
		if stamp.IsType || old.IsType {
			types = append(types, key)
		}
	}
	slices.Sort(o.added)

	if d.Mode == model.Snapshot {
		omits = slices.Collect(maps.Keys(stamps))
	}
	spared := func(key string) bool {
		_, known := stamps[key]
		return !known || groups[key] != nil
	}
	if err := r.remove(slices.DeleteFunc(removes, spared), slices.DeleteFunc(omits, spared)); err != nil {
		return err
	}
	for key, entry := range o.removed {
		if entry.IsType {
			types = append(types, key)
		}
	}
	r.head.Objects += len(o.added) - len(o.removed)

	// A type's occurrences are dirty with it.
	if err := o.loadUsers(types); err != nil {
		return err
	}
	r.dirty = o.touched()
	for _, key := range types {
		r.dirty = append(r.dirty, o.storedUsers[key]...)
	}
	return nil
}

func (r *run) stamps(groups map[string]model.Group, removes, omits []string) (map[string]Stamp, error) {
	if r.objects.wasEmpty {
		return nil, nil
	}
	if r.commit.Data.Mode == model.Snapshot {
		return r.state.Stamps(nil)
	}
	keys := slices.AppendSeq(slices.Concat(removes, omits), maps.Keys(groups))
	if len(keys) == 0 {
		return nil, nil
	}
	return r.state.Stamps(sortedSet(keys))
}

// remove takes out what is named, and what is omitted within the coverage.
func (r *run) remove(named, omitted []string) error {
	o := r.objects
	if err := o.loadBeforeWithTypes(slices.Concat(named, omitted)); err != nil {
		return err
	}
	var uncoveredTypes []string
	for _, key := range omitted {
		if r.covered(key) {
			named = append(named, key)
		} else if entry := o.before(key); entry != nil && entry.IsType {
			uncoveredTypes = append(uncoveredTypes, key)
		}
	}
	for _, key := range named {
		if entry := o.before(key); entry != nil {
			o.removed[key] = entry
		}
	}
	if len(uncoveredTypes) == 0 {
		return nil
	}
	// Such a type was in the coverage through its occurrences, and goes with the last.
	if err := o.loadUsers(uncoveredTypes); err != nil {
		return err
	}
	for _, key := range sortedSet(uncoveredTypes) {
		if len(o.storedUsers[key]) > 0 && len(o.usersAfter(key)) == 0 {
			o.removed[key] = o.before(key)
		}
	}
	return nil
}

// covered reports whether the commit's coverage speaks for a stored entry.
func (r *run) covered(key string) bool {
	coverage, entry := r.head.Basis.Coverage, r.objects.before(key)
	return entry != nil && (coverage.Scope == model.ScopeAll || r.within(coverage, entry, r.objects.before))
}

func (r *run) within(coverage model.Coverage, entry *Entry, view func(string) *Entry) bool {
	return slices.ContainsFunc(entry.Group, func(o *model.Object) bool {
		return scope.Covers(r.schemaOf(o), coverage, o, r.subject(o, entry, view).Type)
	})
}

// schemaOf returns the model's schema or, for an object left by a commit in
// another one, a schema that has its class.
func (r *run) schemaOf(o *model.Object) *schema.Schema {
	if r.schema.Class(o.Class) != nil {
		return r.schema
	}
	for _, name := range []string{schema.IFC4X3, schema.IFC4, schema.IFC2X3} {
		if other, _ := schema.Lookup(name); other.Class(o.Class) != nil {
			return other
		}
	}
	return r.schema
}

func guardRemoval(r *run) error {
	removed := len(r.objects.removed)
	if removed >= massRemovalFloor && 2*removed > r.was.Objects && !r.commit.Data.AllowRemoval {
		return reject(model.CodeMassRemoval, "the commit would remove %d of the model's %d objects, which is nearly always a wrong export; "+
			"if it is meant, commit it with --allow-removal (allowRemoval in an event)", removed, r.was.Objects)
	}
	return nil
}

func keysOf(ids []string) []string {
	keys := make([]string, len(ids))
	for i, id := range ids {
		keys[i] = model.KeyOf(id)
	}
	return keys
}
