package model

import "slices"

// Scope says which objects the rule book applies to.
type Scope string

// The scopes, each of which holds the one before. The empty scope is thermal.
const (
	ScopeThermal Scope = "thermal"
	ScopeMEP     Scope = "mep"
	ScopeAll     Scope = "all"
)

// Includes reports whether s holds all that other does.
func (s Scope) Includes(other Scope) bool { return s.width() >= other.width() }

func (s Scope) width() int {
	switch s {
	case ScopeAll:
		return 2
	case ScopeMEP:
		return 1
	default:
		return 0
	}
}

func (s Scope) valid() bool { return s == "" || s == ScopeThermal || s.width() > 0 }

// Coverage is the part of a model that a snapshot speaks for: a scope, any
// further classes with their subclasses, and the types of all these.
type Coverage struct {
	Scope   Scope    `json:"scope"`
	Classes []string `json:"classes,omitempty"`
}

// Union returns the narrowest coverage that holds both, its classes in order.
func (c Coverage) Union(other Coverage) Coverage {
	if c.Scope == "" || !c.Scope.Includes(other.Scope) {
		c.Scope = other.Scope
	}
	c.Classes = slices.Concat(c.Classes, other.Classes)
	slices.Sort(c.Classes)
	c.Classes = slices.Compact(c.Classes)
	return c
}

// Equal reports whether both name the same scope and the same list of classes.
func (c Coverage) Equal(other Coverage) bool {
	return c.Scope.width() == other.Scope.width() && slices.Equal(c.Classes, other.Classes)
}

// Policy is what a team requires of a model. The zero policy is the rule book
// as it stands, on all that is sent.
type Policy struct {
	// Scope, if set, is what commits must cover and all that the rule book sees.
	Scope Scope `json:"scope,omitzero"`
	// Rules gives a rule another severity, or SeverityOff.
	Rules      map[string]Severity `json:"rules,omitempty"`
	Thresholds map[string]float64  `json:"thresholds,omitempty"`
	IDS        []IDSFile           `json:"ids,omitempty"`
	// FailOn is the lowest severity that fails a commit; the default is error.
	FailOn Severity `json:"failOn,omitzero"`
}

// Fingerprint stands for what the policy requires, whatever its IDS files are
// called. It is empty for the zero policy.
func (p Policy) Fingerprint() string {
	p.IDS = slices.Clone(p.IDS)
	for i := range p.IDS {
		p.IDS[i].Name = ""
	}
	text, err := Marshal(p)
	if err != nil || string(text) == "{}" {
		return ""
	}
	return shortHash(string(text))
}

// IDSFile is an Information Delivery Specification, as UTF-8 text.
type IDSFile struct {
	Name string `json:"name"`
	Text string `json:"text"`
}

// WaiverRequest accepts open violations: those listed, those of a cause, or all.
type WaiverRequest struct {
	Violations []string `json:"violations,omitempty"`
	Cause      string   `json:"cause,omitzero"`
	All        bool     `json:"all,omitzero"`
	// Until is when the waiver ends, in RFC 3339. It is empty for no end.
	Until string `json:"until,omitzero"`
}
