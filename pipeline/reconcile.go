package pipeline

import (
	"slices"

	"github.com/heatcheck/heatcheck/model"
)

// reconcile compares what was found with what is open, key by key, and says
// what is resolved, changed and opened.
func reconcile(r *run) (err error) {
	var open map[string][]*model.Violation
	if r.was.Open.Total() > 0 && len(r.dirty) > 0 {
		if open, err = r.state.Violations(r.dirty); err != nil {
			return err
		}
	}
	stillFault, err := r.faultsUnderNewRules(open)
	if err != nil {
		return err
	}
	found := 0
	for _, violations := range r.found {
		found += len(violations)
	}
	r.events = make([]event, 0, found)
	for _, key := range r.dirty {
		r.reconcileKey(open[key], r.found[key], stillFault)
	}
	return nil
}

func (r *run) reconcileKey(open, found []*model.Violation, stillFault map[string]bool) {
	var gone map[string]*model.Violation
	if len(open) > 0 {
		gone = make(map[string]*model.Violation, len(open))
		for _, v := range open {
			gone[v.ID] = v
		}
	}
	for _, v := range found {
		old, waiver := gone[v.ID], r.head.Terms.waiverOf(v)
		delete(gone, v.ID)
		switch {
		case waiver != nil && old != nil:
			r.resolve(old, model.ReasonWaived, waiver.ID)
		case waiver != nil:
		case old == nil:
			r.report(model.TypeViolationOpened, v)
			r.head.Open.Add(v.Severity, 1)
		case old.Severity != v.Severity || old.Cause != v.Cause || old.Values.Digest() != v.Values.Digest():
			r.report(model.TypeViolationChanged, v)
			r.head.Open.Add(old.Severity, -1)
			r.head.Open.Add(v.Severity, 1)
		}
	}
	if len(gone) == 0 {
		return
	}
	for _, v := range slices.SortedFunc(slices.Values(open), compareViolations) {
		if gone[v.ID] != nil {
			r.resolve(v, r.whyGone(v, stillFault), "")
		}
	}
}

func (r *run) whyGone(v *model.Violation, stillFault map[string]bool) string {
	key := v.ObjectKey()
	entry := r.objects.after(key)
	switch {
	case r.objects.removed[key] != nil, r.head.Basis.Deleted:
		return model.ReasonRemoved
	case r.commit.Type != model.TypeModelChanged,
		key == modelKey && slices.ContainsFunc(r.unchecked, func(rule string) bool { return shortText(rule) == v.Rule }),
		r.upgraded() && key != modelKey && !stillFault[v.ID],
		entry != nil && r.objects.put[key] == nil && r.schemaOf(entry.Group[0]) != r.schema,
		entry != nil && entry.Group[0].OutOfScope && !isRequirement(v.Rule):
		return model.ReasonRuleChanged
	default:
		return model.ReasonFixed
	}
}

// faultsUnderNewRules returns, after an upgrade, the IDs of the violations that
// the new rules find in the objects as they were. Only those can have been fixed.
func (r *run) faultsUnderNewRules(open map[string][]*model.Violation) (map[string]bool, error) {
	if !r.upgraded() || len(open) == 0 {
		return nil, nil
	}
	keys := slices.DeleteFunc(slices.Clone(r.dirty), func(key string) bool { return len(open[key]) == 0 })
	if err := r.objects.loadBeforeWithTypes(keys); err != nil {
		return nil, err
	}
	specs, err := r.head.Terms.specs()
	if err != nil {
		return nil, err
	}
	found, _, err := r.evaluate(keys, r.objects.before, specs)
	stillFault := map[string]bool{}
	for _, violations := range found {
		for _, v := range violations {
			stillFault[v.ID] = true
		}
	}
	return stillFault, err
}

// event is what becomes of a violation: a result, but a fraction of its size.
type event struct {
	violation                 *model.Violation
	eventType, reason, waiver string
}

func (r *run) resolve(v *model.Violation, reason, waiver string) {
	r.head.Open.Add(v.Severity, -1)
	r.events = append(r.events, event{v, model.TypeViolationResolved, reason, waiver})
}

func (r *run) report(eventType string, v *model.Violation) {
	r.events = append(r.events, event{violation: v, eventType: eventType})
}

// results returns the events as results, with room for the verdict.
func (r *run) results() []*model.Result {
	results := make([]*model.Result, len(r.events), len(r.events)+1)
	for i, e := range r.events {
		results[i] = &model.Result{
			Envelope: model.Envelope{Type: e.eventType},
			Data:     model.ResultData{Violation: e.violation, Reason: e.reason, Waiver: e.waiver},
		}
	}
	return results
}
