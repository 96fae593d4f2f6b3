package pipeline

import (
	"github.com/heatcheck/heatcheck/model"
)

// State is what the validator knows of one model. The pipeline only reads it,
// and never changes what it returns. A nil list of keys asks for all; keys that
// are not there are left out of the answer.
type State interface {
	Head() (Head, error)
	// Settled reports whether the commit was applied, or this attempt rejected.
	Settled(Attempt) (bool, error)
	// Parts returns the staged parts of an unfinished commit, in any order.
	Parts(Attempt) ([]*model.Change, error)
	Stamps(keys []string) (map[string]Stamp, error)
	Entries(keys []string) (map[string]*Entry, error)
	// Occurrences returns, for each type's key, the keys of the objects that name it.
	Occurrences(typeKeys []string) (map[string][]string, error)
	// Violations returns the open violations by object key; the model's own have "".
	Violations(keys []string) (map[string][]*model.Violation, error)
}

// Head is the small part of a model's state that every commit reads and replaces.
type Head struct {
	// Seq and Prev are the last result's number and link.
	Seq  int64  `json:"seq"`
	Prev string `json:"prev"`
	// Commit last changed the objects; Last is the last applied commit of any kind.
	Commit  string       `json:"commit,omitzero"`
	Last    string       `json:"last,omitzero"`
	Ruleset int          `json:"ruleset"`
	Objects int          `json:"objects"`
	Open    model.Counts `json:"open"`
	// Matches counts the objects of each IDS specification that needs one.
	Matches    []int        `json:"matches,omitempty"`
	Unfinished []Unfinished `json:"unfinished,omitempty"`

	// Basis and Terms seldom change. They are replaced, never edited, so a store
	// can tell by the pointer. Each is nil until a commit sets it.
	Basis *Basis `json:"-"`
	Terms *Terms `json:"-"`

	// inherited passes from AdoptStart to the Process that follows it.
	inherited int
}

// Basis is how a model's objects are to be read.
type Basis struct {
	Schema   string         `json:"schema"`
	Coverage model.Coverage `json:"coverage"`
	Units    []model.Unit   `json:"units,omitempty"`
	// Deleted says that the last commit removed everything on purpose, so that
	// the policy requires nothing of the model.
	Deleted bool `json:"deleted,omitzero"`
}

// Attempt names one try at a commit.
type Attempt struct {
	Commit string `json:"commit"`
	Number int64  `json:"attempt"`
}

// AttemptOf treats an attempt that is not stated as the first.
func AttemptOf(commit string, number int64) Attempt { return Attempt{commit, max(number, 1)} }

// Unfinished is a commit of which some parts have come.
type Unfinished struct {
	Attempt
	Parts int `json:"parts"`
	// Have has a bit for each part that has come.
	Have  []byte `json:"have"`
	Bytes int64  `json:"bytes"`
}

// Stamp is enough of an Entry to tell whether it has changed and who may depend on it.
type Stamp struct {
	Digest model.Digest
	IsType bool
}

// Entry is the objects under one key, and the file that last changed them.
type Entry struct {
	Stamp
	Group model.Group
	File  string
}

// TypeKeys returns the keys of all the types that the entry's objects name.
func (e *Entry) TypeKeys() []string {
	var keys []string
	for _, o := range e.Group {
		for _, id := range o.Types {
			keys = append(keys, model.KeyOf(id))
		}
	}
	return sortedSet(keys)
}

// Record is a change event with its bytes in structured mode.
type Record struct {
	*model.Change
	Value []byte
	// Encoded, if set, holds the part of Value that spells each of the upserts,
	// which spares a store encoding them again.
	Encoded [][]byte
}

// Effect is all that one record does to a model's state. It applies whole or not at all.
type Effect struct {
	Head Head
	// Stage says that the record is a part to keep; Drop lists attempts whose parts go.
	Stage bool
	Drop  []Attempt
	// Put holds the entries that were added or changed, and Removed those that went.
	Put     map[string]*Entry
	Added   []string
	Removed map[string]*Entry
	// Results is empty, or ends with the commit's verdict or rejection. The open
	// violations change by these and by nothing else.
	Results []model.Recorded
}
