package model

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

const (
	maxNameBytes    = 512
	maxComplexDepth = 64
)

// ValidateName says why a text cannot name a model or a commit.
func ValidateName(name string) error {
	switch {
	case name == "":
		return errors.New("is empty")
	case len(name) > maxNameBytes:
		return fmt.Errorf("is longer than %d bytes", maxNameBytes)
	case !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl):
		return errors.New("holds a control character or is not UTF-8")
	}
	return nil
}

// Validate says why the event breaks its schema.
func (c *Change) Validate() error {
	if err := c.validate(); err != nil {
		return err
	}
	d := &c.Data
	switch c.Type {
	case TypeModelChanged, TypeModelUnreadable, TypeCommitExpired, TypePolicyApplied,
		TypeWaiverGranted, TypeWaiverWithdrawn, TypeWaiverExpired:
	default:
		return fmt.Errorf("unknown event type %.80q", c.Type)
	}
	if err := ValidateName(d.Commit); err != nil {
		return fmt.Errorf("data.commit %w", err)
	}
	switch {
	case d.Attempt < 0:
		return errors.New("data.attempt is negative")
	case c.Type == TypeModelChanged:
		return d.validatePart()
	case c.Type == TypePolicyApplied && d.Policy == nil:
		return errors.New("data.policy is missing")
	case c.Type == TypePolicyApplied && !d.Policy.Scope.valid():
		return errors.New("data.policy.scope must be thermal, mep or all")
	case c.Type == TypeWaiverGranted:
		return d.validateGrant()
	case (c.Type == TypeWaiverWithdrawn || c.Type == TypeWaiverExpired) && ValidateName(d.Waiver) != nil:
		return errors.New("data.waiver must name the commit that granted the waiver")
	}
	return nil
}

func (e *Envelope) validate() error {
	switch {
	case e.SpecVersion != SpecVersion:
		return fmt.Errorf("specversion is %.20q, not %q", e.SpecVersion, SpecVersion)
	case e.ID == "" || e.Source == "" || e.Type == "":
		return errors.New("id, source and type are required")
	case e.Time != "" && !isTime(e.Time):
		return fmt.Errorf("time %.40q is not in RFC 3339", e.Time)
	}
	if err := ValidateName(e.Subject); err != nil {
		return fmt.Errorf("subject, the model's name, %w", err)
	}
	return nil
}

func isTime(text string) bool {
	_, err := time.Parse(time.RFC3339, text)
	return err == nil && len(text) <= 64
}

func (d *ChangeData) validatePart() error {
	switch {
	case d.Part < 1 || d.Part > d.Parts:
		return fmt.Errorf("data.part is %d of %d: parts count from 1", d.Part, d.Parts)
	case d.Mode != Snapshot && d.Mode != Delta && (d.Part == 1 || d.Mode != ""):
		return fmt.Errorf("data.mode is %.20q, not snapshot or delta", d.Mode)
	case d.Coverage != nil && !d.Coverage.Scope.valid():
		return errors.New("data.coverage.scope must be thermal, mep or all")
	case slices.Contains(d.Removes, "") || slices.Contains(d.Omits, ""):
		return errors.New("data.removes or data.omits holds an empty key")
	}
	for i, o := range d.Upserts {
		if o == nil || o.Class == "" {
			return fmt.Errorf("data.upserts[%d] has no class", i)
		}
		tooDeep := setsTooDeep(o.Sets) || slices.ContainsFunc(o.Histories, func(h History) bool { return setsTooDeep(h.Sets) })
		if tooDeep {
			return fmt.Errorf("data.upserts[%d] nests properties more than %d deep", i, maxComplexDepth)
		}
	}
	return nil
}

func setsTooDeep(sets []Set) bool {
	return slices.ContainsFunc(sets, func(s Set) bool { return depth(s.Properties) > maxComplexDepth })
}

func depth(properties []Property) (deepest int) {
	for i := range properties {
		deepest = max(deepest, 1+depth(properties[i].Properties))
	}
	return deepest
}

func (d *ChangeData) validateGrant() error {
	switch w := d.Waive; {
	case w == nil || (len(w.Violations) == 0 && w.Cause == "" && !w.All):
		return errors.New("data.waive must name violations, a cause, or all")
	case strings.TrimSpace(d.Reason) == "" || strings.TrimSpace(d.Author) == "":
		return errors.New("a waiver needs a reason and an author")
	case w.Until != "" && !isTime(w.Until):
		return fmt.Errorf("data.waive.until %.40q is not in RFC 3339", w.Until)
	}
	return nil
}
