package pipeline

import (
	"slices"

	"github.com/heatcheck/heatcheck/model"
)

// Waiver accepts violations for as long as their values stay as they were.
type Waiver struct {
	// ID is the commit that granted it.
	ID    string `json:"id"`
	Until string `json:"until,omitzero"`
	// Pins holds, by violation ID, the values that were accepted.
	Pins map[string]model.Digest `json:"pins"`
	// Cause, if set, extends the waiver to later violations of that cause that
	// have one of the accepted Values, such as one more beam of the same type.
	Cause  string                `json:"cause,omitzero"`
	Values map[model.Digest]bool `json:"values,omitempty"`
}

func (r *run) grantWaiver() error {
	request := r.commit.Data.Waive
	open, err := r.state.Violations(nil)
	if err != nil {
		return err
	}
	listed := make(map[string]bool, len(request.Violations))
	for _, id := range request.Violations {
		listed[id] = true
	}
	w := &Waiver{ID: r.commit.Data.Commit, Until: request.Until, Cause: request.Cause,
		Pins: map[string]model.Digest{}, Values: map[model.Digest]bool{}}
	for key, violations := range open {
		for _, v := range violations {
			if request.All || listed[v.ID] || v.Cause == request.Cause {
				w.Pins[v.ID] = v.Values.Digest()
				r.dirty = append(r.dirty, key)
			}
			if v.Cause == request.Cause {
				w.Values[v.Values.Digest()] = true
			}
		}
	}
	for _, id := range request.Violations {
		if _, pinned := w.Pins[id]; !pinned {
			return reject(model.CodeInvalid, "the model has no open violation %.80q", id)
		}
	}
	if len(w.Pins) == 0 {
		return reject(model.CodeInvalid, "no open violation matches, so there is nothing to waive")
	}
	r.head.Terms = &Terms{Policy: r.head.Terms.policy(), Waivers: append(slices.Clone(r.head.Terms.waivers()), w)}
	return nil
}

func (r *run) endWaiver() {
	kept := slices.DeleteFunc(slices.Clone(r.head.Terms.waivers()), func(w *Waiver) bool { return w.ID == r.commit.Data.Waiver })
	r.head.Terms = &Terms{Policy: r.head.Terms.policy(), Waivers: kept}
	r.recheckAll = true
}

func (t *Terms) hasWaiver(id string) bool {
	return slices.ContainsFunc(t.waivers(), func(w *Waiver) bool { return w.ID == id })
}

// waiverOf returns the first waiver that accepts a violation, or nil.
func (t *Terms) waiverOf(v *model.Violation) *Waiver {
	for _, w := range t.waivers() {
		if pin, pinned := w.Pins[v.ID]; pinned {
			if pin == v.Values.Digest() {
				return w
			}
		} else if w.Cause == v.Cause && w.Values[v.Values.Digest()] {
			return w
		}
	}
	return nil
}
