package audit

import (
	"context"
	"io"
	"math"
	"strconv"
	"testing"

	"github.com/heatcheck/heatcheck/internal/cloudevent"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
	"github.com/heatcheck/heatcheck/producer"
)

// answered returns an empty commit of a model, and the verdict that it gets.
func answered(t *testing.T, state memory, name string) (change, verdict eventlog.Record) {
	t.Helper()
	values, err := producer.Encode(producer.NewChange(model.TypeModelChanged, name, model.ChangeData{Part: 1, Parts: 1, Mode: model.Delta, Schema: "IFC4"}))
	if err != nil {
		t.Fatal(err)
	}
	change = cloudevent.Record([]byte(name), values[0])
	record, err := cloudevent.Change(change, 0, 1)
	if err != nil {
		t.Fatal(err)
	}
	effect, err := pipeline.Process(state.State(name), record)
	if err != nil {
		t.Fatal(err)
	}
	state.Apply(0, record, effect, 0)
	return change, cloudevent.Record([]byte(name), effect.Results[0].Value)
}

type listSource struct {
	records []eventlog.Record
	onRead  func()
}

func (s *listSource) next(context.Context) (record eventlog.Record, err error) {
	if s.onRead(); len(s.records) == 0 {
		return record, io.EOF
	}
	record, s.records = s.records[0], s.records[1:]
	return record, nil
}

func (*listSource) where(offset int64) string { return strconv.FormatInt(offset, 10) }

func TestARepeatedChangeDoesNotPullTheRestOfTheResultsIntoMemory(t *testing.T) {
	state, held := memory{}, 0
	changes, results := &listSource{}, &listSource{onRead: func() {}}
	for i := range 20 {
		change, verdict := answered(t, state, "model-"+strconv.Itoa(i))
		changes.records, results.records = append(changes.records, change, change), append(results.records, verdict)
	}
	r := &replayer{partitions: 1, changes: changes, results: &recorded{source: results}, resultsEnd: math.MaxInt64, keeper: memory{}, summary: &Summary{}}
	changes.onRead = func() { held = max(held, r.results.verified-r.summary.Recomputed) }
	if err := r.run(t.Context()); err != nil || r.summary.Recomputed != 20 || len(r.summary.Differences) > 0 {
		t.Fatalf("got %+v, %v", r.summary, err)
	}
	if held > 1 {
		t.Errorf("%d results were held at once", held)
	}
}
