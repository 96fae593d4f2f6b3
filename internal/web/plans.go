package web

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/heatcheck/heatcheck/internal/query"
	"github.com/heatcheck/heatcheck/internal/web/drawing"
)

const (
	// The plans of a page share this many marks.
	marksPerPage   = 900
	plansPerPage   = 36
	largePlanWidth = 640
	listedElements = 100
)

// plans is some of a model's storeys, drawn to one scale.
type plans struct {
	Storeys []storeyPlan
	// Left counts the storeys that are not drawn, and Unplaced the marked elements that have no position.
	Left, Unplaced int
	Cut            bool
	URL            string
}

type storeyPlan struct {
	drawing.Plan
	Storey, URL string
	Marked      int
	// Link leads from a mark to its element, or to a closer look at several.
	Link func(*drawing.Mark) string
}

// survey is what there is to draw on each storey.
type survey struct {
	// worst is nil where no filter hides anything, so that the atlas has the answer.
	worst  query.Worst
	chosen func(*query.Place) bool
	placed map[string][]*query.Place
	marked map[string]int
	// unplaced counts the marked elements that cannot be drawn.
	unplaced int
}

func (s *selection) survey(chosen func(*query.Place) bool) *survey {
	found := &survey{chosen: chosen, placed: map[string][]*query.Place{}, marked: map[string]int{}}
	if len(s.chosen.Entries) < len(s.all.Entries) {
		found.worst = s.chosen.Worst()
	}
	only := s.filter.Get("storey")
	for _, place := range s.atlas.Places {
		if only != "" && only != cmp.Or(place.Storey, noStorey) {
			continue
		}
		if place.Placed {
			found.placed[place.Storey] = append(found.placed[place.Storey], place)
		}
		switch spot := found.spot(place); {
		case spot.Severity == "" && !spot.Chosen:
		case place.Placed:
			found.marked[place.Storey]++
		default:
			found.unplaced++
		}
	}
	return found
}

func (s *survey) spot(place *query.Place) drawing.Spot {
	severity := place.Worst
	if s.worst != nil {
		severity = s.worst.At(place)
	}
	return drawing.Spot{Key: place.Key, Name: place.Name, X: place.X, Y: place.Y, Severity: severity, Chosen: s.chosen != nil && s.chosen(place)}
}

func (s *survey) spots(storey string) []drawing.Spot {
	spots := make([]drawing.Spot, len(s.placed[storey]))
	for i, place := range s.placed[storey] {
		spots[i] = s.spot(place)
	}
	return spots
}

// bounds holds the whole building, so that the storeys' plans lie over one another.
func (s *selection) bounds() drawing.Area {
	placed := slices.DeleteFunc(slices.Clone(s.atlas.Places), func(place *query.Place) bool { return !place.Placed })
	return drawing.Bounds(len(placed), func(i int) (x, y float64) { return placed[i].X, placed[i].Y })
}

func (s *selection) plans(most int) plans {
	found := s.survey(nil)
	return s.draw(found, most, func(storey string) bool { return len(found.placed[storey]) > 0 })
}

// locate draws the storeys that hold the chosen elements.
func (s *selection) locate(chosen func(*query.Place) bool) plans {
	found := s.survey(chosen)
	return s.draw(found, plansBeside, func(storey string) bool { return found.marked[storey] > 0 })
}

// draw takes the storeys with most marks, if there are too many.
func (s *selection) draw(found *survey, most int, wanted func(storey string) bool) plans {
	all := plans{Unplaced: found.unplaced, Cut: s.atlas.Cut, URL: with(modelPath(s.all.Model, "plans"), s.filter)}
	storeys := slices.DeleteFunc(slices.Clone(s.atlas.Storeys), func(storey string) bool { return !wanted(storey) })
	if len(storeys) == 0 {
		return all
	}
	busiest := slices.Clone(storeys)
	slices.SortStableFunc(busiest, func(a, b string) int { return found.marked[b] - found.marked[a] })
	busiest = busiest[:min(len(busiest), most)]
	all.Left = len(storeys) - len(busiest)
	area := s.bounds()
	for _, storey := range storeys {
		if slices.Contains(busiest, storey) {
			plan := drawing.NewPlan(found.spots(storey), area, drawing.Width, min(marksPerPage/len(busiest), marksPerPage/plansBeside))
			all.Storeys = append(all.Storeys, s.storeyPlan(storey, plan, found.marked[storey]))
		}
	}
	return all
}

func (s *selection) storeyPlan(storey string, plan drawing.Plan, marked int) storeyPlan {
	address := func(area string) string {
		return with(modelPath(s.all.Model, "plans"), s.filter, "storey", cmp.Or(storey, noStorey), "area", area)
	}
	return storeyPlan{plan, storey, address(""), marked, func(m *drawing.Mark) string {
		if m.Count == 1 {
			return modelPath(s.all.Model, "elements", m.Spot.Key)
		}
		return address(m.Area.String())
	}}
}

type plansPage struct {
	Filter  filterForm
	Plans   plans
	OfCause bool
	// With one storey, Elements lists the first that are marked on it, or on the part that is Zoomed.
	Single, Zoomed bool
	Elements       []drawing.Spot
}

func (p *Pages) plans(v *visit) error {
	if err := p.enter(v, "plans"); err != nil {
		return err
	}
	s, err := p.selectViolations(v)
	if err != nil {
		return err
	}
	page := plansPage{Filter: s.form(v.Link("plans")), OfCause: s.filter.Has("cause"), Single: s.filter.Has("storey"), Zoomed: v.query.Has("area")}
	if !page.Single {
		page.Plans = s.plans(plansPerPage)
		return v.show("plans", "Plans", page)
	}
	area, ok := drawing.ParseArea(v.query.Get("area"))
	if page.Zoomed && !ok {
		return refuse(http.StatusBadRequest, "The area must be four numbers in metres: west, south, east and north.")
	}
	found := s.survey(nil)
	page.Plans = plans{Unplaced: found.unplaced, Cut: s.atlas.Cut}
	for storey := range found.placed { // there is one at most
		spots := found.spots(storey)
		if page.Zoomed {
			spots = slices.DeleteFunc(spots, func(spot drawing.Spot) bool { return !area.Holds(spot.X, spot.Y) })
		} else {
			area = drawing.Bounds(len(spots), func(i int) (x, y float64) { return spots[i].X, spots[i].Y })
		}
		plan := drawing.NewPlan(spots, area, largePlanWidth, marksPerPage/2)
		marked := slices.DeleteFunc(spots, func(spot drawing.Spot) bool { return spot.Severity == "" })
		slices.SortStableFunc(marked, func(a, b drawing.Spot) int { return b.Severity.Rank() - a.Severity.Rank() })
		page.Plans.Storeys, page.Elements = []storeyPlan{s.storeyPlan(storey, plan, len(marked))}, marked[:min(len(marked), listedElements)]
	}
	return v.show("plans", "Plans", page)
}
