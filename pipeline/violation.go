package pipeline

import (
	"maps"
	"slices"

	"github.com/heatcheck/heatcheck/internal/clip"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/rules"
)

// These bound a result well under model.MaxEventBytes, even if every
// character needs a six-byte escape.
const (
	maxShortText = 500
	maxSentence  = 4000
	maxValues    = 64
	maxListed    = 100
)

func shortText(text string) string { return clip.Bytes(text, maxShortText) }
func sentence(text string) string  { return clip.Bytes(text, maxSentence) }

// site is what all the violations on one object share.
type site struct {
	model.Violation
	key, typeKey string
}

func siteOf(key string, entry *Entry, subject rules.Subject) site {
	o := subject.Object
	s := site{key: key, Violation: model.Violation{
		GlobalID: shortText(o.GlobalID),
		Class:    shortText(o.Class),
		Name:     shortText(o.Name),
		Storey:   shortText(o.Storey),
		Position: o.Position,
		File:     entry.File,
		Line:     o.Line,
	}}
	if key != s.GlobalID {
		s.Key = key
	}
	if typ := subject.Type; typ != nil {
		s.typeKey = model.KeyOf(o.Types[0])
		s.Type = &model.Ref{GlobalID: shortText(typ.GlobalID), Class: shortText(typ.Class), Name: shortText(typ.Name)}
	} else if entry.IsType {
		s.typeKey = key
	}
	return s
}

// place appends a violation for each finding on an object, unless the policy has its rule off.
func (r *run) place(violations []*model.Violation, key string, entry *Entry, subject rules.Subject, findings []model.Finding) []*model.Violation {
	if len(findings) == 0 {
		return violations
	}
	at, name, severities := siteOf(key, entry, subject), r.commit.Subject, r.head.Terms.policy().Rules
	violations = slices.Grow(violations, len(findings))
	for _, finding := range findings {
		if severity, set := severities[finding.Rule]; severity == model.SeverityOff {
			continue
		} else if set {
			finding.Severity = severity
		}
		v := new(at.Violation)
		v.ID, v.Finding = model.ViolationID(name, key, finding.Rule, finding.Path), bounded(finding)
		v.Cause = model.CauseID(name, finding.Rule, finding.Path, at.typeKey)
		violations = append(violations, v)
	}
	return violations
}

func bounded(f model.Finding) model.Finding {
	f.Rule, f.Path, f.Message, f.Help = shortText(f.Rule), shortText(f.Path), sentence(f.Message), sentence(f.Help)
	fits := len(f.Values) <= maxValues
	for name, value := range f.Values {
		fits = fits && len(name) <= maxShortText && len(value.Text) <= maxShortText
	}
	if fits {
		return f
	}
	// What is cut off still counts as a change, through the digest.
	values := model.Values{"digest": model.Text(f.Values.Digest().String())}
	for _, name := range slices.Sorted(maps.Keys(f.Values))[:min(len(f.Values), maxValues)] {
		value := f.Values[name]
		value.Text = shortText(value.Text)
		values[shortText(name)] = value
	}
	f.Values = values
	return f
}

// locate tells, of each violation that is opened or changed on a type, which occurrences it reaches.
func locate(r *run) error {
	o := r.objects
	onType := map[string][]*model.Violation{}
	var key string
	var entry *Entry
	for i, e := range r.events {
		// An object's events are together.
		if next := e.violation.ObjectKey(); i == 0 || next != key {
			key, entry = next, o.after(next)
		}
		if entry != nil && entry.IsType && e.eventType != model.TypeViolationResolved {
			onType[key] = append(onType[key], e.violation)
		}
	}
	if err := o.loadUsers(slices.Collect(maps.Keys(onType))); err != nil {
		return err
	}
	for key, violations := range onType {
		users := o.usersAfter(key)
		if len(users) == 0 {
			continue
		}
		if err := o.loadAfter(users[:1]); err != nil {
			return err
		}
		for _, v := range violations {
			v.Occurrences, v.Reaches = len(users), users[:min(len(users), maxListed)]
			if first := o.after(users[0]); first != nil {
				v.Storey, v.Position = shortText(first.Group[0].Storey), first.Group[0].Position
			}
		}
	}
	return nil
}
