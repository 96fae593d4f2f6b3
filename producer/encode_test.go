package producer

import (
	"fmt"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/overlay"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
)

func pumps(count, nameBytes int) model.ChangeData {
	data := model.ChangeData{Part: 1, Parts: 1, Mode: model.Snapshot, Schema: "IFC4", Coverage: &model.Coverage{Scope: model.ScopeMEP}}
	for i := range count {
		data.Upserts = append(data.Upserts, &model.Object{
			GlobalID: fmt.Sprintf("%022d", i), Class: "IfcPump", Name: strings.Repeat("x", nameBytes), Line: i, Container: &model.Ref{Class: "IfcSpace"},
		})
	}
	return data
}

// validate returns a commit's verdict and the number of its parts.
func validate(t *testing.T, state *overlay.Overlay, data model.ChangeData) (last *model.ResultData, parts int) {
	t.Helper()
	events, err := Encode(NewChange(model.TypeModelChanged, "m", data))
	if err != nil {
		t.Fatal(err)
	}
	ids := map[string]bool{}
	for _, event := range events {
		change, err := model.DecodeChange(event)
		if err != nil || len(event) > model.MaxEventBytes || ids[change.ID] {
			t.Fatalf("%d bytes, %v", len(event), err)
		}
		ids[change.ID] = true
		record := pipeline.Record{Change: change, Value: event}
		effect, err := pipeline.Process(state, record)
		if err != nil {
			t.Fatal(err)
		}
		if state.Apply(record, effect); len(effect.Results) > 0 {
			last = &effect.Results[len(effect.Results)-1].Data
		}
	}
	return last, len(events)
}

func TestALargeCommitTravelsInPartsAndArrivesWhole(t *testing.T) {
	data := pumps(400, 4000)
	data.Author, data.Upserts[200].Name = "HVAC design", strings.Repeat("x", 900_000)
	last, parts := validate(t, overlay.New(pipeline.Empty()), data)
	if parts < 4 || last.Objects.Total != 400 || last.Author != "HVAC design" {
		t.Errorf("%d parts gave %+v", parts, last)
	}
}

func TestAnObjectThatFitsNoEventMakesTheFileUnreadable(t *testing.T) {
	data := pumps(2, 10)
	data.Upserts[1].Name = strings.Repeat("x", model.MaxEventBytes)
	_, err := Encode(NewChange(model.TypeModelChanged, "m", data))
	if refusal, ok := Unreadable(err); !ok || refusal.Line != 1 || !strings.Contains(refusal.Reason, "limit") {
		t.Errorf("got %v", err)
	}
}

func TestADeltaDoesWhatItsSnapshotWould(t *testing.T) {
	state := overlay.New(pipeline.Empty())
	first, _ := validate(t, state, pumps(10, 1))
	baseline := Baseline{Commit: first.Commit, Digests: map[string]model.Digest{}}
	for key, entry := range state.Objects {
		baseline.Digests[key] = entry.Digest
	}
	next := pumps(9, 1)
	next.Upserts[0].Name, next.Upserts[1].Line = "renamed", 99
	delta := Narrow(next, baseline)
	if last, _ := validate(t, state, delta); len(delta.Upserts) != 1 || last.Objects.Changed != 1 || last.Objects.Removed != 1 {
		t.Errorf("%d upserts gave %+v", len(delta.Upserts), last.Verdict)
	}
	if last, _ := validate(t, state, delta); last.Code != model.CodeStaleBase {
		t.Errorf("the same delta on a later head gave %+v", last)
	}
	baseline.Only = &model.Coverage{Scope: model.ScopeThermal}
	if Narrow(next, baseline).Mode != model.Snapshot {
		t.Error("notes of a narrower coverage cannot tell what is omitted")
	}
}
