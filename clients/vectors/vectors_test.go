package vectors

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/sequence"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/producer"
)

var update = flag.Bool("update", false, "write the vectors anew")

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// hold compares a file with what Go gives.
func hold(t *testing.T, name string, value any) {
	t.Helper()
	got := jsontext.Value(must(model.Marshal(value)))
	if err := got.Indent(jsontext.WithIndent(" ")); err != nil {
		t.Fatal(err)
	}
	holdBytes(t, name, append(got, '\n'))
}

func holdBytes(t *testing.T, name string, got []byte) {
	t.Helper()
	if *update {
		if err := os.WriteFile(name, got, 0o600); err != nil {
			t.Fatal(err)
		}
	}
	if !bytes.Equal(must(os.ReadFile(name)), got) {
		t.Errorf("%s is not what Go gives now. If that is meant, run this test with -update, then make clients/python agree", name)
	}
}

func TestEvents(t *testing.T) {
	for name, c := range map[string]struct {
		file     string
		coverage model.Coverage
	}{
		"plant-thermal": {"plant.ifc", model.Coverage{Scope: model.ScopeThermal}},
		"plant-classes": {"plant.ifc", model.Coverage{Scope: model.ScopeMEP, Classes: []string{"IFCDOOR", "IfcMaterial", "IfcNoSuchThing", "IfcPort", "IfcSpatialElement"}}},
		"imperial-2x3":  {"imperial-2x3.ifc", model.Coverage{Scope: model.ScopeAll}},
		"damaged-4x3":   {"damaged-4x3.ifc", model.Coverage{Scope: model.ScopeThermal}},
	} {
		data := must(producer.Read(t.Context(), c.file, c.coverage, nil)).Data
		data.Commit, data.Attempt = "c-1", 2
		data.Origin = model.Origin{Author: "Zoë", Message: "A vector", Revision: "P01", File: c.file}
		change := producer.NewChange(model.TypeModelChanged, "tower/hvac", data)
		change.Time = ""
		digests := map[string]model.Digest{}
		for key, group := range model.GroupByKey(data.Upserts) {
			digests[key] = group.Digest()
		}
		hold(t, "events/"+name+".json", map[string]any{"event": jsontext.Value(must(producer.Encode(change))[0]), "digests": digests})
	}
}

// A commit of many objects of one size, so that the vector need hold only where it is split.
func TestParts(t *testing.T) {
	const objects, nameBytes, removes = 700, 2000, 30_000
	data := model.ChangeData{Commit: "c-1", Attempt: 2, Part: 1, Parts: 1, Mode: model.Delta, Schema: "IFC4", Base: "c-0"}
	for i := range objects {
		data.Upserts = append(data.Upserts, &model.Object{GlobalID: fmt.Sprintf("%022d", i), Class: "IfcCoil", Name: strings.Repeat("ü", nameBytes/2)})
	}
	for i := range removes {
		data.Removes = append(data.Removes, fmt.Sprintf("1%021d", i))
	}
	var parts []map[string]any
	for _, value := range must(producer.Encode(producer.NewChange(model.TypeModelChanged, "tower/hvac", data))) {
		part := must(model.DecodeChange(value))
		upserts, removed := len(part.Data.Upserts), len(part.Data.Removes)
		part.Data.Upserts, part.Data.Removes = nil, nil
		parts = append(parts, map[string]any{"id": part.ID, "data": part.Data, "upserts": upserts, "removes": removed})
	}
	hold(t, "parts.json", map[string]any{"objects": objects, "nameBytes": nameBytes, "removes": removes, "parts": parts})
}

func TestPartitions(t *testing.T) {
	partitions := map[string]map[string]int{}
	for _, name := range []string{"a", "ab", "abc", "abcd", "abcde", "tower/hvac", "site/plant room.ifc@main", "Kühlung", "冷梁/💧", strings.Repeat("é", 256)} {
		partitions[name] = map[string]int{}
		for _, count := range []int{1, 3, 12, 1000} {
			partitions[name][fmt.Sprint(count)] = eventlog.PartitionOf(name, count)
		}
	}
	hold(t, "partitions.json", partitions)
}

// A results topic with repeats, and what a reader must make of it.
func TestResults(t *testing.T) {
	violation := &model.Violation{ID: "v1", GlobalID: "1coil00000000000000000", Class: "IfcCoil", Name: "Kühler", Cause: "k1", Finding: model.Finding{
		Rule: "port-flow", Severity: model.SeverityError, Path: "In", Message: "It flows out.", Help: "turn it", Values: model.Values{"flow": model.Text("SOURCE")},
	}}
	var values [][]byte
	prev := ""
	add := func(eventType string, data model.ResultData) {
		data.Seq, data.Prev = int64(len(values)+1), prev
		envelope := model.Envelope{SpecVersion: model.SpecVersion, Type: eventType, ID: fmt.Sprint("tower/hvac/", data.Seq), Source: "heatcheck", Subject: "tower/hvac"}
		values = append(values, must(model.Marshal(model.Result{Envelope: envelope, Data: data})))
		prev = model.Link(values[len(values)-1])
	}
	add(model.TypeViolationOpened, model.ResultData{Commit: "c-1", Violation: violation})
	add(model.TypeCommitChecked, model.ResultData{Commit: "c-1", Verdict: &model.Verdict{FailOn: model.SeverityError, Opened: 1, Open: model.Counts{Error: 1}}})
	add(model.TypeCommitRejected, model.ResultData{Commit: "c-2", Code: model.CodeStaleBase, Reason: "the head has moved"})
	add(model.TypeCommitRejected, model.ResultData{Commit: "c-2", Attempt: 2, Code: model.CodeIncomplete, Reason: "a part is missing"})
	add(model.TypeViolationChanged, model.ResultData{Commit: "c-2", Violation: violation})
	add(model.TypeViolationResolved, model.ResultData{Commit: "c-2", Violation: violation, Reason: model.ReasonFixed})
	add(model.TypeCommitChecked, model.ResultData{Commit: "c-2", Attempt: 3, Verdict: &model.Verdict{Passed: true, FailOn: model.SeverityError, Changed: 1, Resolved: 1}})
	var topic []byte
	for _, seq := range []int{1, 1, 2, 3, 4, 5, 6, 4, 5, 6, 7, 7} {
		topic = append(append(topic, values[seq-1]...), '\n')
	}
	holdBytes(t, "results.jsonl", topic)

	var filter sequence.Filter
	var outcomes []map[string]any
	var seqs []int64
	for line := range bytes.Lines(must(os.ReadFile("results.jsonl"))) {
		line = bytes.TrimSpace(line)
		r := model.Recorded{Result: must(model.DecodeResult(line)), Value: line}
		if !must(filter.Admit(r)) {
			continue
		}
		if seqs = append(seqs, r.Data.Seq); r.EndsCommit() {
			outcomes = append(outcomes, map[string]any{"commit": r.Data.Commit, "attempt": r.Data.Attempt, "seqs": seqs})
			seqs = nil
		}
	}
	hold(t, "outcomes.json", outcomes)
}
