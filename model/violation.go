package model

// Severity is how bad a finding is.
type Severity string

// The severities, and the two words that stand for none: SeverityOff silences
// a rule in a policy, and SeverityNever as a fail-on level fails nothing.
const (
	SeverityError   Severity = "error"
	SeverityWarning Severity = "warning"
	SeverityInfo    Severity = "info"
	SeverityOff     Severity = "off"
	SeverityNever   Severity = "never"
)

// Rank is 3 for an error, 2 for a warning, 1 for info and 0 for anything else.
func (s Severity) Rank() int {
	switch s {
	case SeverityError:
		return 3
	case SeverityWarning:
		return 2
	case SeverityInfo:
		return 1
	default:
		return 0
	}
}

// Values holds what offends, by name, in SI units. It holds nothing that
// depends on the file's units, its instance numbers or its record order,
// because a violation has changed when its values have.
type Values map[string]Scalar

// Finding is what a rule says of one object.
type Finding struct {
	Rule     string   `json:"rule"`
	Severity Severity `json:"severity"`
	// Path tells one rule's findings on an object apart. It is made of set,
	// property and port names (Pset_CoilTypeCommon/NominalUA), never positions.
	Path string `json:"path"`
	// Message says what is wrong, in the file's own units; Help says what to do.
	Message string `json:"message"`
	Help    string `json:"help,omitzero"`
	Values  Values `json:"values"`
}

// Violation is a finding on an object of a model. A finding on the model as a
// whole has no GlobalID and no Class.
type Violation struct {
	ID string `json:"id"`
	Finding
	GlobalID string `json:"globalId"`
	// Key is the object's key, where that is not its GlobalId.
	Key   string `json:"key,omitzero"`
	Class string `json:"class"`
	Name  string `json:"name"`
	// Cause is shared by the violations that one tracker issue lists.
	Cause string `json:"cause"`
	// Type is an occurrence's type object.
	Type *Ref `json:"type,omitzero"`
	// Occurrences counts a type's occurrences, and Reaches holds the GlobalIds
	// of the first few. Storey and Position are then those of the first.
	Occurrences int      `json:"occurrences,omitzero"`
	Reaches     []string `json:"reaches,omitempty"`
	Storey      string   `json:"storey,omitzero"`
	Position    *Point   `json:"position,omitzero"`
	// File and Line are of the revision that last changed the object.
	File string `json:"file,omitzero"`
	Line int    `json:"line,omitzero"`
}

// ObjectKey returns the key of the object that the violation is on.
func (v *Violation) ObjectKey() string {
	if v.Key != "" {
		return v.Key
	}
	return v.GlobalID
}

// Counts is a number of violations by severity.
type Counts struct {
	Error   int `json:"error"`
	Warning int `json:"warning"`
	Info    int `json:"info"`
}

// Add adds n, which may be negative, to the count for a severity.
func (c *Counts) Add(s Severity, n int) {
	switch s {
	case SeverityError:
		c.Error += n
	case SeverityWarning:
		c.Warning += n
	case SeverityInfo:
		c.Info += n
	}
}

// Total is the count over all severities.
func (c Counts) Total() int { return c.Error + c.Warning + c.Info }

// Fails reports whether anything is counted at failOn or above. The empty
// level is error.
func (c Counts) Fails(failOn Severity) bool {
	switch failOn {
	case SeverityNever:
		return false
	case SeverityInfo:
		return c.Total() > 0
	case SeverityWarning:
		return c.Error+c.Warning > 0
	default:
		return c.Error > 0
	}
}
