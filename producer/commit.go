// Package producer turns files into commits, and writes commits and the outbox
// to the topics.
package producer

import (
	"context"
	"crypto/rand"
	"errors"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/heatcheck/heatcheck/internal/ifc"
	"github.com/heatcheck/heatcheck/model"
)

const source = "heatcheck"

// NewCommitID returns an ID that no other commit has.
func NewCommitID() string { return "c-" + strings.ToLower(rand.Text()[:12]) }

// NewChange returns a change event of a type, at the present time. Unless the
// data names a commit, it gets a new ID.
func NewChange(eventType, modelName string, data model.ChangeData) *model.Change {
	if data.Commit == "" {
		data.Commit = NewCommitID()
	}
	return &model.Change{Data: data, Envelope: model.Envelope{
		SpecVersion: model.SpecVersion, Type: eventType, ID: eventID(modelName, &data), Source: source,
		Subject: modelName, Time: time.Now().UTC().Format(time.RFC3339),
	}}
}

// Reading is what a file holds within a coverage.
type Reading struct {
	// Data is a whole snapshot, still without its commit and origin.
	Data model.ChangeData
	// Warnings has a line for each kind of oddity in the file.
	Warnings []string
	// MEPObjects counts what the scope mep would check.
	MEPObjects int
}

// Read reads an IFC file. progress, if not nil, is told how far it has come.
func Read(ctx context.Context, path string, coverage model.Coverage, progress func(done, total int64)) (*Reading, error) {
	m, err := ifc.ReadFile(ctx, path, ifc.Options{Coverage: coverage, Progress: progress})
	if err != nil {
		return nil, err
	}
	return &Reading{Warnings: m.Warnings, MEPObjects: m.MEPObjects, Data: model.ChangeData{
		Part: 1, Parts: 1, Mode: model.Snapshot, Schema: m.Schema, Coverage: &coverage, Units: m.Units, Upserts: m.Objects,
	}}, nil
}

// Unreadable returns the data of a model.TypeModelUnreadable event, if an error
// of Read or Encode is the fault of the file's content. A missing file or a
// full disk is not.
func Unreadable(err error) (data model.ChangeData, ok bool) {
	var refusal *ifc.Refusal
	if !errors.As(err, &refusal) {
		return data, false
	}
	return model.ChangeData{Reason: refusal.Reason, Line: refusal.Line}, true
}

// Baseline is what a publisher has learnt of a model's head.
type Baseline struct {
	// Commit is the head, and Digests its objects by key. Commit is empty where
	// they are not known.
	Commit  string                  `json:"commit,omitzero"`
	Digests map[string]model.Digest `json:"digests,omitempty"`
	// Only, if set, says that Digests is complete only within this coverage.
	Only *model.Coverage `json:"only,omitzero"`
	// Wanted is the coverage that the model's policy needs, if any is known.
	Wanted *model.Coverage `json:"wanted,omitzero"`
}

// Narrow returns the delta that does what a snapshot would do to the baseline,
// or the snapshot itself where the baseline does not serve. The validator
// rejects the delta as stale-base if the head has moved.
func Narrow(snapshot model.ChangeData, baseline Baseline) model.ChangeData {
	if baseline.Commit == "" || snapshot.Coverage == nil || (baseline.Only != nil && !baseline.Only.Equal(*snapshot.Coverage)) {
		return snapshot
	}
	delta := snapshot
	delta.Mode, delta.Base, delta.Upserts = model.Delta, baseline.Commit, nil
	groups := model.GroupByKey(snapshot.Upserts)
	for _, key := range slices.Sorted(maps.Keys(groups)) {
		if digest, known := baseline.Digests[key]; !known || digest != groups[key].Digest() {
			delta.Upserts = append(delta.Upserts, groups[key]...)
		}
	}
	for key := range baseline.Digests {
		if groups[key] == nil {
			delta.Omits = append(delta.Omits, key)
		}
	}
	slices.Sort(delta.Omits)
	return delta
}
