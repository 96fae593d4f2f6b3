package pipeline_test

import (
	"path/filepath"
	"testing"

	"github.com/heatcheck/heatcheck/internal/cloudevent"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
	"github.com/heatcheck/heatcheck/producer"
)

// Any record is a dead letter or gets an answer, and never by way of a panic.
func FuzzEvent(f *testing.F) {
	h := newHistory(f)
	reading, err := producer.Read(f.Context(), filepath.Join(testenv.Root(f), "examples", "plant-room-1.ifc"), model.Coverage{}, nil)
	if err != nil {
		f.Fatal(err)
	}
	for _, o := range reading.Data.Upserts {
		f.Add(h.record(model.TypeModelChanged, delta(o)).Value)
	}
	f.Add(h.record(model.TypeModelChanged, snapshot(model.ScopeMEP, exchanger("HX", 1, "T"), loosePump("P"))).Value)
	f.Add(h.record(model.TypeModelChanged, part("open", 1, 2, 2, exchanger("HX", 1))).Value)
	f.Add(h.record(model.TypePolicyApplied, model.ChangeData{Policy: &model.Policy{IDS: tagged("IFCCOIL"), Thresholds: map[string]float64{minPlates: 1}}}).Value)
	f.Add(h.record(model.TypeWaiverGranted, model.ChangeData{Waive: &model.WaiverRequest{All: true}, Reason: "r", Origin: model.Origin{Author: "a"}}).Value)
	f.Add(h.record(model.TypeCommitExpired, model.ChangeData{Commit: "open"}).Value)
	h.change(delta(exchanger("HX", 2, "T"), typeObject("IfcHeatExchangerType", "T", "PLATE")))
	h.change(part("open", 1, 1, 2))

	f.Fuzz(func(t *testing.T, value []byte) {
		record, invalid := cloudevent.Change(eventlog.Record{Value: value}, 0, 1)
		if invalid != nil {
			return
		}
		for i, encoded := range record.Encoded {
			var stored model.Object
			if err := model.Unmarshal(encoded, &stored); err != nil || (model.Group{&stored}).Digest() != model.Group(record.Data.Upserts[i:i+1]).Digest() {
				t.Fatalf("what would be stored is not upsert %d: %v", i, err)
			}
		}
		effect, err := pipeline.Process(h.state, record)
		if err != nil {
			t.Fatal(err)
		}
		if effect == nil {
			return
		}
		for _, r := range effect.Results {
			if _, err := model.DecodeResult(r.Value); err != nil || r.Data.Code == model.CodeInternal || len(r.Value) > model.MaxEventBytes {
				t.Fatalf("%v: %.1000s", err, r.Value)
			}
		}
	})
}
