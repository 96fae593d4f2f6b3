package model

// The types of event on the changes topic.
const (
	TypeModelChanged    = "heatcheck.model.changed.v1"
	TypeModelUnreadable = "heatcheck.model.unreadable.v1"
	TypeCommitExpired   = "heatcheck.commit.expired.v1"
	TypePolicyApplied   = "heatcheck.policy.applied.v1"
	TypeWaiverGranted   = "heatcheck.waiver.granted.v1"
	TypeWaiverWithdrawn = "heatcheck.waiver.withdrawn.v1"
	TypeWaiverExpired   = "heatcheck.waiver.expired.v1"
)

// Envelope is the CloudEvents 1.0 attributes. Subject is the model's name.
type Envelope struct {
	SpecVersion string `json:"specversion"`
	Type        string `json:"type"`
	ID          string `json:"id"`
	Source      string `json:"source"`
	Subject     string `json:"subject"`
	// Time is in RFC 3339. It is passed on as written and decides nothing.
	Time string `json:"time,omitzero"`
}

// Change is an event on the changes topic.
type Change struct {
	Envelope
	Data ChangeData `json:"data"`
}

// Origin says who made a commit, why, and from what.
type Origin struct {
	Author   string `json:"author,omitzero"`
	Message  string `json:"message,omitzero"`
	Revision string `json:"revision,omitzero"`
	File     string `json:"file,omitzero"`
}

// Mode says how a commit relates to what the model held before.
type Mode string

// A snapshot is all of the model within its coverage; a delta is what changed.
const (
	Snapshot Mode = "snapshot"
	Delta    Mode = "delta"
)

// ChangeData is the data of any change event; the event's type says which
// fields apply. In a commit of many parts the lists are joined, and the other
// fields are read from part 1.
type ChangeData struct {
	// Commit is the idempotency key: unique per submission, the same on a retry.
	Commit string `json:"commit"`
	// Attempt tells tries at one commit apart. Parts of two never mix.
	Attempt int64 `json:"attempt,omitzero"`
	Origin

	Part   int    `json:"part,omitzero"`
	Parts  int    `json:"parts,omitzero"`
	Mode   Mode   `json:"mode,omitzero"`
	Schema string `json:"schema,omitzero"`
	// Base is the commit that the publisher takes to have last changed the objects.
	Base         string    `json:"base,omitzero"`
	AllowRemoval bool      `json:"allowRemoval,omitzero"`
	Coverage     *Coverage `json:"coverage,omitzero"`
	// Units holds the project's units, for messages.
	Units   []Unit    `json:"units,omitempty"`
	Upserts []*Object `json:"upserts,omitempty"`
	Removes []string  `json:"removes,omitempty"`
	// Omits lets a delta stand for a snapshot: it holds the keys that the
	// snapshot would lack, which are removed only within the coverage.
	Omits []string `json:"omits,omitempty"`

	// Reason says why a file is unreadable, or why a waiver is granted or withdrawn.
	Reason string `json:"reason,omitzero"`
	// Line is where a file is unreadable, if that is known.
	Line int `json:"line,omitzero"`

	Policy *Policy        `json:"policy,omitzero"`
	Waive  *WaiverRequest `json:"waive,omitzero"`
	// Waiver is the waiver that ends: the commit that granted it.
	Waiver string `json:"waiver,omitzero"`
}
