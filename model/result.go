package model

// The types of event on the results topic.
const (
	TypeViolationOpened   = "heatcheck.violation.opened.v1"
	TypeViolationChanged  = "heatcheck.violation.changed.v1"
	TypeViolationResolved = "heatcheck.violation.resolved.v1"
	TypeCommitChecked     = "heatcheck.commit.checked.v1"
	TypeCommitRejected    = "heatcheck.commit.rejected.v1"
)

// Why a violation is resolved.
const (
	ReasonFixed       = "fixed"
	ReasonRemoved     = "removed"
	ReasonWaived      = "waived"
	ReasonRuleChanged = "rule-changed"
)

// Why a commit is rejected. CodeStaleBase is routine and raises no alert.
const (
	CodeUnreadable  = "unreadable"
	CodeStaleBase   = "stale-base"
	CodeMassRemoval = "mass-removal"
	CodeIncomplete  = "incomplete"
	CodeInvalid     = "invalid"
	CodeLimit       = "limit"
	CodeInternal    = "internal"
)

// Result is an event on the results topic.
type Result struct {
	Envelope
	Data ResultData `json:"data"`
}

// EndsCommit reports whether r is a commit's last record: checked or rejected.
func (r *Result) EndsCommit() bool {
	return r.Type == TypeCommitChecked || r.Type == TypeCommitRejected
}

// Recorded is a result with its bytes on the topic, which the next one links to.
type Recorded struct {
	*Result
	Value []byte
}

// ResultData is the data of any result event; the event's type says which
// fields apply.
type ResultData struct {
	Commit string `json:"commit"`
	// Seq counts a model's results from 1. Prev is the hex SHA-256 of the bytes
	// of the result before, and empty at 1.
	Seq  int64  `json:"seq"`
	Prev string `json:"prev"`

	Violation *Violation `json:"violation,omitzero"`
	// Reason is one of the Reason words on a resolved violation, and a sentence
	// on a rejected commit or a waiver's verdict.
	Reason string `json:"reason,omitzero"`
	// Waiver is the waiver that resolved a violation, or that a commit ended.
	Waiver string `json:"waiver,omitzero"`

	// The rest is on a commit's last record. Change is the type of the event
	// that caused it.
	Attempt int64  `json:"attempt,omitzero"`
	Change  string `json:"change,omitzero"`
	Origin
	Ruleset int    `json:"ruleset,omitzero"`
	Code    string `json:"code,omitzero"`
	Line    int    `json:"line,omitzero"`
	// Inherited counts the commit's first results that another ruleset had
	// published before a rebuild ended the commit.
	Inherited int `json:"inherited,omitzero"`
	// Until is when the waiver that this commit granted ends.
	Until string `json:"until,omitzero"`
	// Verdict is set on a checked commit, and only there.
	*Verdict
}

// Verdict is how a model stands after a commit.
type Verdict struct {
	// Passed is over all that is open, and false while anything is Unchecked.
	Passed bool     `json:"passed"`
	FailOn Severity `json:"failOn"`
	Schema string   `json:"schema,omitzero"`
	// Opened, Changed and Resolved count this commit's violation events.
	Opened   int          `json:"opened"`
	Changed  int          `json:"changed"`
	Resolved int          `json:"resolved"`
	Open     Counts       `json:"open"`
	Objects  ObjectCounts `json:"objects"`
	// Unchecked names the policy's requirements that lie beyond what the
	// model's commits cover.
	Unchecked []string `json:"unchecked,omitempty"`
	// Content stands for the objects that the commit added, changed and removed,
	// so that an audit notices an edit of them that alters no violation.
	Content string `json:"content,omitzero"`
	// Policy is the Fingerprint of the policy in force.
	Policy string `json:"policy,omitzero"`
	// Wanted is the coverage that the policy needs, if it needs any.
	Wanted *Coverage `json:"wanted,omitzero"`
}

// ObjectCounts says what a commit did to a model's objects, counted by key.
type ObjectCounts struct {
	Total   int `json:"total"`
	Added   int `json:"added"`
	Changed int `json:"changed"`
	Removed int `json:"removed"`
	// Checked counts those that the rules ran on, as a changed type's occurrences.
	Checked int `json:"checked"`
}
