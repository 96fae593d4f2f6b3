package pipeline_test

import (
	"fmt"
	"strings"

	"github.com/heatcheck/heatcheck/internal/overlay"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
)

type failer interface {
	Helper()
	Fatal(...any)
	Errorf(string, ...any)
}

// history feeds one model's events, through their encoding, to the pipeline.
type history struct {
	t       failer
	state   *overlay.Overlay
	commits int
}

func newHistory(t failer) *history { return &history{t: t, state: overlay.New(pipeline.Empty())} }

func (h *history) record(eventType string, data model.ChangeData) pipeline.Record {
	h.t.Helper()
	if h.commits++; data.Commit == "" {
		data.Commit = fmt.Sprint("c", h.commits)
	}
	value, err := model.Marshal(model.Change{Data: data, Envelope: model.Envelope{SpecVersion: "1.0", Type: eventType, ID: "id", Source: "test", Subject: "m"}})
	if err != nil {
		h.t.Fatal(err)
	}
	change, err := model.DecodeChange(value)
	if err != nil {
		h.t.Fatal(err)
	}
	return pipeline.Record{Change: change, Value: value}
}

type outcome []model.Recorded

func (h *history) send(eventType string, data model.ChangeData) outcome {
	h.t.Helper()
	record := h.record(eventType, data)
	effect, err := pipeline.Process(h.state, record)
	if err != nil {
		h.t.Fatal(err)
	}
	if effect == nil {
		return nil
	}
	h.state.Apply(record, effect)
	return effect.Results
}

func (h *history) change(data model.ChangeData) outcome {
	h.t.Helper()
	return h.send(model.TypeModelChanged, data)
}

func (h *history) policy(policy model.Policy) outcome {
	h.t.Helper()
	return h.send(model.TypePolicyApplied, model.ChangeData{Policy: &policy})
}

func (h *history) waive(request model.WaiverRequest) outcome {
	h.t.Helper()
	return h.send(model.TypeWaiverGranted, model.ChangeData{Waive: &request, Reason: "accepted", Origin: model.Origin{Author: "tester"}})
}

func delta(objects ...*model.Object) model.ChangeData {
	return model.ChangeData{Part: 1, Parts: 1, Mode: model.Delta, Schema: "IFC4X3_ADD2", Upserts: objects}
}

func snapshot(scope model.Scope, objects ...*model.Object) model.ChangeData {
	data := delta(objects...)
	data.Mode, data.Coverage = model.Snapshot, &model.Coverage{Scope: scope}
	return data
}

func removal(names ...string) model.ChangeData {
	data := delta()
	for _, name := range names {
		data.Removes = append(data.Removes, guid(name))
	}
	return data
}

// expect compares an outcome, but for advice at the severity info, with its description.
func (h *history) expect(got outcome, want string) outcome {
	h.t.Helper()
	var words []string
	for _, r := range got {
		word := strings.Split(r.Type, ".")[2] + " " + r.Data.Code
		if v := r.Data.Violation; v != nil && v.Severity == model.SeverityInfo {
			continue
		} else if v != nil {
			word += v.Rule + " " + v.Name + " " + r.Data.Reason
		}
		words = append(words, strings.TrimSpace(word))
	}
	if described := strings.Join(words, ", "); described != want {
		h.t.Errorf("\n got: %s\nwant: %s", described, want)
	}
	return got
}

func (o outcome) last() *model.ResultData { return &o[len(o)-1].Data }

func (o outcome) violation(rule string) *model.Violation {
	for _, r := range o {
		if v := r.Data.Violation; v != nil && v.Rule == rule {
			return v
		}
	}
	return nil
}

func guid(name string) string { return strings.Repeat("0", 22-len(name)) + name }

func element(class, name string, types ...string) *model.Object {
	o := &model.Object{GlobalID: guid(name), Class: class, Name: name, Container: &model.Ref{Class: "IfcBuildingStorey"}}
	for _, typ := range types {
		o.Types = append(o.Types, guid(typ))
	}
	return o
}

func typeObject(class, name, predefined string) *model.Object {
	return &model.Object{GlobalID: guid(name), Class: class, Name: name, Attributes: map[string]model.Scalar{"PredefinedType": model.Text(predefined)}}
}

// exchanger breaks count-implausible with fewer than three plates.
func exchanger(name string, plates float64, types ...string) *model.Object {
	return withPlates(element("IfcHeatExchanger", name, types...), plates)
}

func withPlates(o *model.Object, plates float64) *model.Object {
	o.Sets = []model.Set{{Name: "Pset_HeatExchangerTypePlate", Properties: []model.Property{{Name: "NumberOfPlates", Type: "IfcCountMeasure", Value: model.Number(plates)}}}}
	return o
}

// loosePump breaks not-contained, and lies outside the scope thermal.
func loosePump(name string) *model.Object {
	return &model.Object{GlobalID: guid(name), Class: "IfcPump", Name: name}
}

// tagged is an IDS file that needs an element of a class, with a Tag.
func tagged(class string) []model.IDSFile {
	return []model.IDSFile{{Name: "tags.ids", Text: `<ids xmlns="http://standards.buildingsmart.org/IDS"><info><title>Tags</title></info><specifications>
<specification name="tagged" ifcVersion="IFC4X3_ADD2"><applicability minOccurs="1" maxOccurs="unbounded">
<entity><name><simpleValue>` + class + `</simpleValue></name></entity></applicability>
<requirements><attribute><name><simpleValue>Tag</simpleValue></name></attribute></requirements></specification></specifications></ids>`}}
}
