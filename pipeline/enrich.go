package pipeline

import (
	"maps"
	"slices"

	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/rules"
)

// enrich settles which keys are checked, and loads their objects and types.
func enrich(r *run) error {
	o := r.objects
	if r.recheckAll && !o.wasEmpty {
		stamps, err := r.state.Stamps(nil)
		if err != nil {
			return err
		}
		r.dirty = slices.AppendSeq(r.dirty, maps.Keys(stamps))
	}
	limit, limited := r.policyScope()
	if limited {
		// A type may enter or leave the policy's scope with one of its occurrences.
		if err := o.load(r.dirty); err != nil {
			return err
		}
		r.dirty = slices.Concat(r.dirty, typeKeys(r.dirty, o.before), typeKeys(r.dirty, o.after))
	}
	r.dirty = sortedSet(r.dirty)
	if err := r.loadSubjects(r.dirty); err != nil || !limited {
		return err
	}
	return r.findTypesInScope(limit)
}

func (r *run) loadSubjects(keys []string) error {
	if r.objects.wasEmpty {
		return nil
	}
	if err := r.objects.loadAfter(keys); err != nil {
		return err
	}
	return r.objects.loadAfter(typeKeys(keys, r.objects.after))
}

// policyScope returns the scope to which the policy limits the rule book, if it does.
func (r *run) policyScope() (model.Coverage, bool) {
	s := r.head.Terms.policy().Scope
	return model.Coverage{Scope: s}, s != "" && s != model.ScopeAll
}

// findTypesInScope notes the dirty types that are in scope only through an occurrence.
func (r *run) findTypesInScope(limit model.Coverage) error {
	o := r.objects
	outside := slices.DeleteFunc(slices.Clone(r.dirty), func(key string) bool {
		entry := o.after(key)
		return entry == nil || !entry.IsType || r.within(limit, entry, o.after)
	})
	if err := o.loadUsers(outside); err != nil {
		return err
	}
	r.typesInScope = map[string]bool{}
	for _, key := range outside {
		users := o.usersAfter(key)
		if err := r.loadSubjects(users); err != nil {
			return err
		}
		r.typesInScope[key] = slices.ContainsFunc(users, func(user string) bool {
			return o.after(user) != nil && r.within(limit, o.after(user), o.after)
		})
	}
	return nil
}

// subject joins an object with its type, as view shows the model.
func (r *run) subject(o *model.Object, entry *Entry, view func(string) *Entry) rules.Subject {
	subject := rules.Subject{Object: o, Group: entry.Group}
	for i, id := range o.Types {
		typ := r.typeIn(view(model.KeyOf(id)), o.TypeName)
		if typ == nil {
			subject.MissingTypes = append(subject.MissingTypes, id)
		} else if i == 0 {
			subject.Type = typ
		}
	}
	return subject
}

// typeIn picks the type among the objects that share a key.
func (r *run) typeIn(entry *Entry, name string) (typ *model.Object) {
	if entry == nil || !entry.IsType {
		return nil
	}
	if len(entry.Group) == 1 {
		return entry.Group[0]
	}
	for _, o := range entry.Group {
		if r.isType(o) && (typ == nil || (o.Name == name && typ.Name != name)) {
			typ = o
		}
	}
	return typ
}

// isType gives a class that the schema lacks the benefit of the doubt.
func (r *run) isType(o *model.Object) bool {
	class := r.schema.Class(o.Class)
	return class == nil || class.IsA("IfcTypeObject")
}
