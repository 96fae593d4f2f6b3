package web

import (
	"bytes"
	"fmt"
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/producer"
)

// tower commits beams of 200 types on 20 storeys, each with two violations, and returns its pages by kind.
func tower(s *site, violations int) [][2]string {
	var objects []*model.Object
	for i := range 200 {
		objects = append(objects, &model.Object{GlobalID: fmt.Sprintf("1%021d", i), Class: "IfcCooledBeamType", Name: fmt.Sprint("Type ", i),
			Attributes: map[string]model.Scalar{"PredefinedType": model.Text("PASSIVE")}, Material: &model.Material{Name: "Steel"}})
	}
	for i := range violations / 2 {
		storey := fmt.Sprint("Level ", i%20)
		objects = append(objects, &model.Object{GlobalID: fmt.Sprintf("2%021d", i), Class: "IfcCooledBeam", Name: fmt.Sprint("CB-", i),
			Types: []string{objects[i%200].GlobalID}, Storey: storey, Container: &model.Ref{Class: "IfcBuildingStorey", Name: storey},
			Position: &model.Point{float64(i / 20 % 70 * 2), float64(i / 1400 * 2), float64(i % 20 * 4)}, Sets: []model.Set{{Name: "Pset_Homemade", Properties: []model.Property{{Name: "Mark", Value: model.Text("A")}}}}})
	}
	s.publish(model.ChangeData{Commit: "first", Mode: model.Snapshot, Coverage: &model.Coverage{Scope: model.ScopeThermal}, Upserts: objects})
	overview := s.get("models/tower").says(ok, number(violations)+" violations")
	_, overview.body, _ = strings.Cut(overview.body, `id="causes"`)
	return [][2]string{
		{"models", ""}, {"model", "models/tower"}, {"search", "models/tower?search=cb-12&storey=Level+3"}, {"cause", overview.link(ruleTitle("pset-unknown"))},
		{"plans", "models/tower/plans"}, {"storey", "models/tower/plans?storey=Level+3"}, {"commit", "models/tower/commits/first"},
		{"element", "models/tower/elements/" + objects[200].GlobalID}, {"type", "models/tower/elements/" + objects[0].GlobalID}, {"waive", "models/tower/waive?all"},
	}
}

func (s *site) publish(data model.ChangeData) {
	data.Schema, data.Part, data.Parts = "IFC4", 1, 1
	events, err := producer.Encode(producer.NewChange(model.TypeModelChanged, "tower", data))
	must(s.t, err)
	s.send(http.MethodPost, "api/v1/events?wait=10m", "application/x-ndjson", bytes.NewReader(bytes.Join(events, []byte("\n")))).says(ok)
}

func TestPagesOfALargeModelStaySmall(t *testing.T) {
	s := serve(t, "")
	for _, page := range tower(s, 10_000) {
		if size := len(s.get(page[1]).says(ok).body); size > 400_000 {
			t.Errorf("/%s has %d bytes", page[1], size)
		}
	}
	causes := 0
	for page := s.get("models/tower?severity=error"); ; page = s.get(strings.TrimPrefix(page.link("Next page"), "./")) {
		if causes += strings.Count(page.body, `id="cause:`); !strings.Contains(page.body, "Next page") {
			break
		}
	}
	if causes != 200 {
		t.Errorf("the pages list %d causes, want 200", causes)
	}
}

func TestElementsAtOnePointAreNotDrawnThere(t *testing.T) {
	s := serve(t, "")
	objects := []*model.Object{{GlobalID: "apart", Class: "IfcCoil", Storey: "Roof", Position: &model.Point{3, 4, 0}}}
	for i := range 30 {
		objects = append(objects, &model.Object{GlobalID: fmt.Sprint(i), Class: "IfcCoil", Storey: "Roof", Position: &model.Point{}})
	}
	s.publish(model.ChangeData{Mode: model.Delta, Upserts: objects})
	s.get("models/tower").says(ok, "Roof 1 marked", "Not drawn: 30 elements")
}

// cpu returns the server's processor time in milliseconds, which a busy machine changes little.
func (s *site) cpu() float64 {
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", s.server.Pid()))
	if err != nil {
		s.t.Skip("needs Linux's /proc")
	}
	var user, system float64 // in hundredths of a second
	_, err = fmt.Sscan(strings.Join(strings.Fields(string(stat))[13:15], " "), &user, &system)
	must(s.t, err)
	return 10 * (user + system)
}

// BenchmarkPages fetches each page of a model with 100,000 open violations.
func BenchmarkPages(b *testing.B) {
	s := serve(b, "")
	for _, page := range tower(s, 100_000) {
		b.Run(page[0], func(b *testing.B) {
			size, before := 0, s.cpu()
			for b.Loop() {
				size = len(s.get(page[1]).body)
			}
			b.ReportMetric((s.cpu()-before)/float64(b.N), "server-cpu-ms/op")
			b.ReportMetric(float64(size)/1000, "kB")
		})
	}
	// The first visit after a commit reads what is open, and where everything is.
	b.Run("model-after-a-commit", func(b *testing.B) {
		spent := 0.0
		for b.Loop() {
			b.StopTimer()
			s.publish(model.ChangeData{Mode: model.Delta})
			before := s.cpu()
			b.StartTimer()
			s.get("models/tower")
			spent += s.cpu() - before
		}
		b.ReportMetric(spent/float64(b.N), "server-cpu-ms/op")
	})
}
