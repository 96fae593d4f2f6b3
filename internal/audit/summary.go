package audit

import (
	"fmt"
	"strings"

	"github.com/heatcheck/heatcheck/model"
)

// Summary is what a replay found.
type Summary struct {
	Models int `json:"models"`
	// Results counts the recorded results whose chain was verified.
	Results int `json:"results"`
	// Recomputed counts the commits that gave the recorded bytes again.
	Recomputed int `json:"recomputed"`
	// NotRecomputed holds, by model, the commits of other rulesets.
	NotRecomputed map[string][]Span `json:"notRecomputed"`
	// New counts the commits to which a rebuild gave their verdict.
	New int `json:"new"`
	// Differences has each model's first, and those that belong to no model.
	Differences []Difference `json:"differences"`
}

// Span is commits in a row that have one ruleset.
type Span struct {
	Ruleset int    `json:"ruleset"`
	First   string `json:"first"`
	Last    string `json:"last"`
	Commits int    `json:"commits"`
}

// Difference names a record that is missing or altered.
type Difference struct {
	Model   string `json:"model,omitzero"`
	Seq     int64  `json:"seq,omitzero"`
	Commit  string `json:"commit,omitzero"`
	Problem string `json:"problem"`
	// Recorded and Replayed show where the bytes part.
	Recorded string `json:"recorded,omitzero"`
	Replayed string `json:"replayed,omitzero"`
}

func (d Difference) String() string {
	if d.Model == "" {
		return d.Problem
	}
	of := ""
	if d.Commit != "" {
		of = fmt.Sprintf(" (commit %s)", d.Commit)
	}
	return fmt.Sprintf("result %d of model %q%s %s", d.Seq, d.Model, of, d.Problem)
}

func (s *Summary) notRecomputed(last model.Recorded) {
	spans := s.NotRecomputed[last.Subject]
	if len(spans) == 0 || spans[len(spans)-1].Ruleset != last.Data.Ruleset {
		spans = append(spans, Span{Ruleset: last.Data.Ruleset, First: last.Data.Commit})
	}
	spans[len(spans)-1].Last = last.Data.Commit
	spans[len(spans)-1].Commits++
	if s.NotRecomputed == nil {
		s.NotRecomputed = map[string][]Span{}
	}
	s.NotRecomputed[last.Subject] = spans
}

// around returns the part of each text about the first byte in which they differ.
func around(a, b []byte) (string, string) {
	at := 0
	for at < min(len(a), len(b)) && a[at] == b[at] {
		at++
	}
	excerpt := func(text []byte) string {
		return "…" + strings.ToValidUTF8(string(text[max(at-50, 0):min(at+70, len(text))]), "") + "…"
	}
	return excerpt(a), excerpt(b)
}
