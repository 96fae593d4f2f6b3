package drawing

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/layout"
	"github.com/heatcheck/heatcheck/model"
)

func planOf(spots []Spot, mostMarks int) Plan {
	return NewPlan(spots, Bounds(len(spots), func(i int) (x, y float64) { return spots[i].X, spots[i].Y }), Width, mostMarks)
}

func TestAPlanCountsEveryFaultWithinItsBounds(t *testing.T) {
	severities := []model.Severity{"", model.SeverityInfo, model.SeverityWarning, model.SeverityError}
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		origin, size := []float64{0, -5e6, 1e300}[seed%3], []float64{0, 1e-9, 1, 80, 1e7, math.MaxFloat64 / 4}[random.IntN(6)]
		spots, faulty, most := make([]Spot, 1+random.IntN(600)), 0, 5+random.IntN(200)
		for i := range spots {
			spots[i] = Spot{Name: fmt.Sprint(i), X: origin + random.Float64()*size, Y: origin - random.Float64()*size, Severity: severities[random.IntN(4)]}
			faulty += min(spots[i].Severity.Rank(), 1)
		}
		plan, marked := planOf(spots, most), 0
		for _, m := range plan.Marks {
			area, ok := ParseArea(m.Area.String())
			if marked += m.Count; !ok || !area.Holds(m.Spot.X, m.Spot.Y) || !(m.X > 0 && m.X < plan.Width && m.Y > 0 && m.Y < plan.Height) {
				t.Fatalf("seed %d: the mark %+v is off the plan, or its closer view misses it", seed, m)
			}
		}
		if marked != faulty || len(plan.Marks) > most || len(plan.Grid) > 1000 {
			t.Fatalf("seed %d: %d marks of at most %d stand for %d of %d faults, on the grid %.100s", seed, len(plan.Marks), most, marked, faulty, plan.Grid)
		}
	}
}

func TestAPlanHasNorthUpAndIgnoresAStray(t *testing.T) {
	spots := []Spot{{Name: "stray", Severity: model.SeverityInfo}}
	for i := range 5 {
		spots = append(spots, Spot{Name: fmt.Sprint(i), X: 500_000 + 5*float64(i), Y: 6e6 + 3*float64(i), Severity: model.SeverityWarning})
	}
	spots = append(spots, Spot{Name: "worst", X: 500_020, Y: 6e6 + 12, Severity: model.SeverityError})
	plan := planOf(spots, 100)
	if len(plan.Marks) != 6 || plan.Off != 1 {
		t.Fatalf("%d marks, %d of them far off; want 6 and 1", len(plan.Marks), plan.Off)
	}
	if first, last := plan.Marks[1], plan.Marks[5]; last.Spot.Name != "worst" || last.Count != 2 || last.X <= first.X || last.Y >= first.Y {
		t.Errorf("the south-western mark is %+v, and the north-eastern %+v", first, last)
	}
}

func TestAChartIsToScaleAndHidesNoError(t *testing.T) {
	chart := NewChart([]Commit{{Open: &model.Counts{Error: 1, Warning: 100_000}}, {Open: &model.Counts{Warning: 50_000}}, {}, {Open: &model.Counts{}}})
	tall, half := chart.Columns[0].Bars, chart.Columns[1].Bars
	if tall[0].Height < 1 || math.Abs(tall[1].Height-2*half[0].Height) > 0.2 || chart.Columns[0].Top < 10 {
		t.Errorf("the bars are %+v and %+v", tall, half)
	}
	if rejected, clean := chart.Columns[2], chart.Columns[3]; rejected.Total != "" || clean.Total != "0" {
		t.Errorf("a rejected commit has the total %q, and a clean one %q", rejected.Total, clean.Total)
	}
}

func TestArrowsShowTwoOutletsMeeting(t *testing.T) {
	// An arrow's path goes back from its tip, so one that points right goes by -12.
	for peer, rightwards := range map[string]int{layout.Sink: 2, layout.Source: 1} {
		stubs := NewPorts("CB-01", []Port{{Place: &layout.Beam[0]},
			{Place: &layout.Beam[1], Port: &model.Port{Flow: layout.Source, Peers: []model.Peer{{Flow: peer}}}}}).Stubs
		if !stubs[0].Missing || stubs[0].Outlet || !stubs[1].Outlet || strings.Count(stubs[1].Arrow, "l-12") != rightwards {
			t.Errorf("with a %s for a peer, the stubs are %+v", peer, stubs)
		}
	}
}
