// Package workload makes a seeded, untidy stream of change events: many models,
// commits whose parts repeat and interleave, commits that never end, policies,
// waivers, and records that are no events.
package workload

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/producer"
)

// Record is a record for the changes topic, under a model's key.
type Record struct {
	Model string
	Value []byte
}

// Workload is rounds of records. In each round every model gets a commit.
type Workload struct {
	Models []string
	Rounds [][]Record
	// Halves is the round that holds only first parts; the next ends those commits.
	Halves int
}

// Records returns all rounds in one.
func (w *Workload) Records() []Record { return slices.Concat(w.Rounds...) }

type generator struct {
	t         testing.TB
	random    *rand.Rand
	revisions []model.ChangeData
	// waivers holds each model's last waiver.
	waivers map[string]string
	round   int
}

// New returns the same bytes for the same arguments.
func New(t testing.TB, seed uint64, models, rounds int) *Workload {
	t.Helper()
	g := &generator{t: t, random: rand.New(rand.NewPCG(seed, 0)), waivers: map[string]string{}}
	for i := range 3 {
		path := filepath.Join(testenv.Root(t), "examples", fmt.Sprintf("plant-room-%d.ifc", i+1))
		reading, err := producer.Read(t.Context(), path, model.Coverage{Scope: model.ScopeThermal}, nil)
		if err != nil {
			t.Fatal(err)
		}
		g.revisions = append(g.revisions, reading.Data)
	}
	w := &Workload{Halves: rounds / 2}
	for i := range models {
		w.Models = append(w.Models, fmt.Sprintf("site %d/hvac-ü", i))
	}
	for g.round = range rounds {
		var streams [][]Record
		var firsts []Record
		for _, name := range w.Models {
			if g.round == w.Halves {
				parts := g.snapshot(name, "whole", 2)
				firsts, streams = append(firsts, parts[0]), append(streams, parts[1:])
			} else {
				streams = append(streams, g.streams(name)...)
			}
		}
		if firsts != nil {
			w.Rounds = append(w.Rounds, firsts)
		}
		w.Rounds = append(w.Rounds, g.interleave(streams))
	}
	return w
}

// streams returns what a model's publishers send in a round, each in its own order.
func (g *generator) streams(name string) [][]Record {
	streams := [][]Record{g.snapshot(name, "snapshot", 1+g.random.IntN(4))}
	add := func(eventType, label string, data model.ChangeData) {
		streams = append(streams, []Record{g.event(eventType, name, label, data)})
	}
	switch g.random.IntN(10) {
	case 0:
		streams = append(streams, g.snapshot(name, "abandoned", 3)[:2])
	case 1:
		streams = append(streams, append(g.snapshot(name, "expires", 2)[:1], g.event(model.TypeCommitExpired, name, "expires", model.ChangeData{})))
	case 2:
		streams = append(streams, []Record{{name, []byte("\x00not an event")}})
	case 3:
		add(model.TypeModelUnreadable, "unreadable", model.ChangeData{Reason: "the file is truncated", Line: 7})
	case 4:
		severity := []model.Severity{model.SeverityOff, model.SeverityError}[g.random.IntN(2)]
		add(model.TypePolicyApplied, "policy", model.ChangeData{Policy: &model.Policy{Rules: map[string]model.Severity{"beam-condensation": severity}}})
	case 5, 6:
		if waiver := g.waivers[name]; waiver != "" {
			delete(g.waivers, name)
			add(model.TypeWaiverWithdrawn, "withdrawal", model.ChangeData{Waiver: waiver})
		} else {
			g.waivers[name] = g.commit("waiver")
			add(model.TypeWaiverGranted, "waiver", model.ChangeData{Origin: model.Origin{Author: "test"}, Reason: "as built", Waive: &model.WaiverRequest{All: true}})
		}
	default:
		// One object, with a name that a database might choke on.
		objects := g.revisions[g.random.IntN(3)].Upserts
		o := *objects[g.random.IntN(len(objects))]
		o.Name, o.Container = "a\x00b'\"\\"+strings.Repeat("é", g.random.IntN(3000)), nil
		add(model.TypeModelChanged, "delta", model.ChangeData{Part: 1, Parts: 1, Mode: model.Delta, Schema: "IFC4X3_ADD2", Upserts: []*model.Object{&o}})
	}
	return streams
}

func (g *generator) snapshot(name, label string, parts int) (records []Record) {
	whole := g.revisions[g.random.IntN(3)]
	for i := range parts {
		part, n := whole, len(whole.Upserts)
		part.Part, part.Parts, part.Upserts = i+1, parts, whole.Upserts[i*n/parts:(i+1)*n/parts]
		records = append(records, g.event(model.TypeModelChanged, name, label, part))
	}
	g.random.Shuffle(parts, func(i, j int) { records[i], records[j] = records[j], records[i] })
	return records
}

func (g *generator) commit(label string) string { return fmt.Sprint(label, "-", g.round) }

func (g *generator) event(eventType, name, label string, data model.ChangeData) Record {
	data.Commit = g.commit(label)
	change := producer.NewChange(eventType, name, data)
	change.Time = time.Date(2026, 3, 1+g.round, 9, 0, 0, 0, time.UTC).Format(time.RFC3339)
	value, err := model.Marshal(change)
	if err != nil {
		g.t.Fatal(err)
	}
	return Record{name, value}
}

// interleave keeps each stream's order, and repeats some records later.
func (g *generator) interleave(streams [][]Record) (records []Record) {
	for len(streams) > 0 {
		i := g.random.IntN(len(streams))
		records = append(records, streams[i][0])
		if streams[i] = streams[i][1:]; len(streams[i]) == 0 {
			streams = slices.Delete(streams, i, i+1)
		}
		if g.random.IntN(8) == 0 {
			records = append(records, records[g.random.IntN(len(records))])
		}
	}
	return records
}
