package notify

import (
	"crypto/sha256"
	"fmt"
	"hash"
	"slices"
	"sort"
	"strconv"
	"strings"
)

// State is what heatcheck last said of an issue, whatever people have done with it since.
type State string

// The states.
const (
	StateOpen      State = "open"
	StateResolved  State = "resolved"
	StateDuplicate State = "duplicate"
)

const stampPrefix = "heatcheck:"

// Stamp ends heatcheck's part of a description. With it the tracker alone says
// which cause an issue is for and how far it has been brought, so that no
// database is needed to carry on. Its form must stay readable for ever.
type Stamp struct {
	Key string
	// Seq is the last of the model's results that the issue takes in.
	Seq   int64
	State State
	// title and text are digests of what heatcheck wrote. They show people's edits.
	title, text string
}

func (s Stamp) String() string {
	return fmt.Sprintf("%s%s:%d:%s:%s:%s", stampPrefix, s.Key, s.Seq, s.State, s.title, s.text)
}

// parseStamp takes a whole line only. Outside text never starts one, so it cannot forge a stamp.
func parseStamp(line string) (Stamp, bool) {
	line = strings.TrimSuffix(strings.TrimPrefix(strings.TrimSpace(line), "<!-- "), " -->")
	rest, found := strings.CutPrefix(line, stampPrefix)
	fields := strings.Split(rest, ":")
	if !found || len(fields) != 5 {
		return Stamp{}, false
	}
	seq, err := strconv.ParseInt(fields[1], 10, 64)
	return Stamp{Key: fields[0], Seq: seq, State: State(fields[2]), title: fields[3], text: fields[4]}, err == nil
}

// Retitle returns the title that an issue should have: the present one, if a person chose it.
func (s Stamp) Retitle(present string, issue *Issue) string {
	if issue.Title != "" && s.title == digestOf(present) {
		return issue.Title
	}
	return present
}

// Format says how a tracker's descriptions are made of parts: lines, or nodes.
type Format[Part any] struct {
	Render func([]Line) []Part
	// Mark returns a part that holds a stamp or a key, as unobtrusively as it can.
	Mark func(string) Part
	// Text returns a part's words.
	Text func(Part) string
	Fits func([]Part) bool
	// Space goes between people's text and ours.
	Space []Part
}

// Stamp returns a description's stamp, or the zero Stamp.
func (f Format[Part]) Stamp(parts []Part) Stamp {
	stamp, _ := f.find(parts)
	return stamp
}

func (f Format[Part]) find(parts []Part) (Stamp, int) {
	for i, part := range slices.Backward(parts) {
		if stamp, ok := parseStamp(f.Text(part)); ok {
			return stamp, i
		}
	}
	return Stamp{}, -1
}

// Note returns a comment's parts.
func (f Format[Part]) Note(note Note) []Part { return append(f.Render(note.Lines), f.Mark(note.Key)) }

// Merge puts the issue's text in place of what heatcheck wrote before, and
// reports whether that changes anything. All that people wrote stays: if they
// edited heatcheck's own part, that is now theirs, and the new text follows it.
func (f Format[Part]) Merge(old []Part, issue *Issue) (merged []Part, changed bool) {
	was, at := f.find(old)
	before, after := old, []Part(nil)
	if at >= 0 {
		before, after = old[:at], old[at+1:]
	}
	if issue.Title == "" {
		stamp := Stamp{Key: issue.Key, Seq: issue.Seq, State: issue.State, title: was.title, text: was.text}
		if stamp == was {
			return old, false
		}
		return slices.Concat(before, []Part{f.Mark(stamp.String())}, after), true
	}
	if own, ok := f.ownFrom(before, was.text); ok {
		before = before[:own]
	}
	if len(before) > 0 && strings.TrimSpace(f.Text(before[len(before)-1])) != "" {
		before = slices.Concat(before, f.Space)
	}
	with := func(items int) []Part {
		own := f.Render(issue.Lines(items))
		digest := sha256.New()
		for _, part := range slices.Backward(own) {
			addWords(digest, f.Text(part))
		}
		stamp := Stamp{Key: issue.Key, Seq: issue.Seq, State: issue.State, title: digestOf(issue.Title), text: sum(digest)}
		changed = stamp != was
		return slices.Concat(before, own, []Part{f.Mark(stamp.String())}, after)
	}
	if merged = with(len(issue.Items)); !f.Fits(merged) {
		merged = with(sort.Search(len(issue.Items), func(n int) bool { return !f.Fits(with(n + 1)) }))
	}
	if !changed {
		return old, false
	}
	return merged, true
}

// ownFrom returns where the parts begin that end the list and have the digest.
func (f Format[Part]) ownFrom(parts []Part, want string) (int, bool) {
	digest := sha256.New()
	for i, part := range slices.Backward(parts) {
		if addWords(digest, f.Text(part)); sum(digest) == want {
			return i, true
		}
	}
	return 0, false
}

// addWords leaves out white space, which trackers and browsers rewrite.
func addWords(digest hash.Hash, text string) {
	for word := range strings.FieldsSeq(text) {
		digest.Write([]byte(word))
	}
}

func sum(digest hash.Hash) string { return fmt.Sprintf("%.4x", digest.Sum(nil)) }

func digestOf(text string) string {
	digest := sha256.New()
	addWords(digest, text)
	return sum(digest)
}
