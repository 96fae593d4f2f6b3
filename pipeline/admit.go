package pipeline

import (
	"cmp"
	"slices"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/rules"
)

// vet rejects a commit that cannot apply to the model as it stands.
func vet(r *run) error {
	d := &r.commit.Data
	switch r.commit.Type {
	case model.TypeModelUnreadable:
		return &rejection{model.CodeUnreadable, cmp.Or(d.Reason, "the file could not be read"), d.Line}
	case model.TypeModelChanged:
		if d.Base != "" && d.Base != r.head.Commit && d.Base != r.head.Last {
			return reject(model.CodeStaleBase, "the commit is based on %q, but the model's head is %q", d.Base, r.head.Commit)
		}
	case model.TypePolicyApplied:
		if err := (&Terms{Policy: *d.Policy}).validate(); err != nil {
			return reject(model.CodeInvalid, "%v", err)
		}
	case model.TypeWaiverWithdrawn:
		if !r.head.Terms.hasWaiver(d.Waiver) {
			return reject(model.CodeInvalid, "the model has no waiver %q in force", d.Waiver)
		}
	}
	return nil
}

// amend takes the commit's schema, units, coverage, policy or waiver into the head.
func amend(r *run) (err error) {
	d := &r.commit.Data
	r.recheckAll = r.upgraded()
	r.head.Last, r.head.Ruleset = d.Commit, rules.Ruleset
	switch r.commit.Type {
	case model.TypeModelChanged:
		r.head.Commit = d.Commit
		err = r.amendBasis()
	case model.TypePolicyApplied:
		r.head.Terms = &Terms{Policy: *d.Policy, Waivers: r.head.Terms.waivers()}
		r.recheckAll = true
	case model.TypeWaiverGranted:
		err = r.grantWaiver()
	case model.TypeWaiverWithdrawn, model.TypeWaiverExpired:
		r.endWaiver()
	}
	if err != nil || r.head.Basis == nil {
		return err
	}
	var known bool
	if r.schema, known = schema.Lookup(r.head.Basis.Schema); !known {
		return unknownSchema(r.head.Basis.Schema)
	}
	return nil
}

// upgraded reports whether other rules made the violations that are open.
func (r *run) upgraded() bool { return r.was.Last != "" && r.was.Ruleset != rules.Ruleset }

// amendBasis lets a delta keep what it does not state.
func (r *run) amendBasis() error {
	d, old := &r.commit.Data, r.head.Basis
	next := Basis{Coverage: model.Coverage{Scope: model.ScopeThermal}}
	if old != nil {
		next.Schema = old.Schema
		if d.Mode == model.Delta {
			next = *old
		}
	}
	if d.Schema != "" || next.Schema == "" {
		s, known := schema.Lookup(d.Schema)
		if !known {
			return unknownSchema(d.Schema)
		}
		next.Schema = s.Name
	}
	if d.Coverage != nil {
		next.Coverage = model.Coverage{Scope: cmp.Or(d.Coverage.Scope, model.ScopeThermal), Classes: d.Coverage.Classes}
	}
	if len(d.Units) > 0 || d.Coverage != nil {
		next.Units = d.Units
	}
	next.Deleted = d.Mode == model.Snapshot && d.AllowRemoval && next.Coverage.Scope == model.ScopeAll && len(d.Upserts) == 0
	if old != nil && old.equal(next) {
		return nil
	}
	r.head.Basis = &next
	r.recheckAll = r.recheckAll || (old != nil && old.Schema != next.Schema)
	return nil
}

func (b *Basis) equal(other Basis) bool {
	return b.Schema == other.Schema && b.Deleted == other.Deleted && b.Coverage.Equal(other.Coverage) && slices.Equal(b.Units, other.Units)
}

func unknownSchema(name string) error {
	return reject(model.CodeInvalid, "the schema is %.40q; it must be IFC2X3, IFC4 or IFC4X3_ADD2", name)
}
