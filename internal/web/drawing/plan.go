package drawing

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/dustin/go-humanize"

	"github.com/heatcheck/heatcheck/model"
)

const (
	// markRoom is how near two marks may be before they become one.
	markRoom = 17.0
	dotRoom  = 4.0
	// Names are written on a plan with no more elements, or else marks, than this.
	mostNames = 30
)

// Spot is an element on a plan. One with no Severity is sound, and is a plain
// dot unless it is Chosen.
type Spot struct {
	Key, Name string
	X, Y      float64
	Severity  model.Severity
	Chosen    bool
}

// Plan is a storey from above. Grid and Dots are paths.
type Plan struct {
	Width, Height float64
	Grid, Dots    string
	// Spacing is that of the grid, as text.
	Spacing string
	Marks   []*Mark
	Labels  []Label
	// Off counts the marked elements that lie far away, and are drawn at the edge.
	Off int
}

// Mark is one faulty element, or several that are too close to tell apart.
type Mark struct {
	// Spot is the worst of them, and Area holds them all.
	Spot  Spot
	Count int
	Area  Area
	X, Y  float64
	// Shape is a path, and Ring the radius of a circle around it, or 0.
	Shape string
	Ring  float64
	// Figure is the count, where that is over one.
	Figure string
}

// Label is a name beside a mark or a dot.
type Label struct {
	X, Y  float64
	Text  string
	Faint bool
}

// NewPlan draws the spots with at most so many marks, and a few times as many dots.
func NewPlan(spots []Spot, area Area, width float64, mostMarks int) Plan {
	f := newFrame(area, width)
	p := Plan{Width: width, Height: f.height}
	grid, metres := f.grid()
	p.Grid, p.Spacing = grid, humanize.FtoaWithDigits(metres, 3)+" m"
	// Marks are at least the room apart, so this much of it bounds their number.
	room := markRoom
	if p.mark(spots, f, room); len(p.Marks) > mostMarks {
		room = math.Sqrt(f.width * f.height / float64(mostMarks))
		for p.mark(spots, f, room); len(p.Marks) > mostMarks; p.mark(spots, f, room) {
			room *= 1.5
		}
	}
	for _, m := range p.Marks {
		m.finish()
	}
	// The worst are drawn last, and so on top.
	slices.SortStableFunc(p.Marks, func(a, b *Mark) int { return a.Spot.Severity.Rank() - b.Spot.Severity.Rank() })
	p.dot(spots, f, max(dotRoom, math.Sqrt(f.width*f.height/float64(16*mostMarks))))
	p.name(spots, f)
	return p
}

func (s *Spot) marked() bool { return s.Severity != "" || s.Chosen }

// mark gives each marked spot to a mark within the room, or else to a new one.
func (p *Plan) mark(spots []Spot, f frame, room float64) {
	p.Marks, p.Off = nil, 0
	columns := int(f.width/room) + 3
	cells := make([]*Mark, columns*(int(f.height/room)+3))
	for i := range spots {
		spot := &spots[i]
		if !spot.marked() {
			continue
		}
		x, y, off := f.at(spot.X, spot.Y)
		if off {
			p.Off++
		}
		cell := (int(y/room)+1)*columns + int(x/room) + 1
		var mark *Mark
		for _, step := range [...]int{0, -1, 1, -columns, columns, -columns - 1, -columns + 1, columns - 1, columns + 1} {
			if m := cells[cell+step]; m != nil && math.Abs(m.X-x) < room && math.Abs(m.Y-y) < room {
				mark = m
				break
			}
		}
		if mark == nil {
			mark = &Mark{Spot: *spot, X: x, Y: y, Area: nowhere()}
			cells[cell], p.Marks = mark, append(p.Marks, mark)
		}
		mark.take(spot)
	}
}

func (m *Mark) take(spot *Spot) {
	chosen := m.Spot.Chosen || spot.Chosen
	if spot.Severity.Rank() > m.Spot.Severity.Rank() {
		m.Spot = *spot
	}
	m.Count, m.Spot.Chosen = m.Count+1, chosen
	m.Area.add(spot.X, spot.Y)
}

// finish gives each severity a shape of its own, for those who cannot tell the colours apart.
func (m *Mark) finish() {
	m.X, m.Y, m.Area = round(m.X), round(m.Y), m.Area.grown(0.002)
	r := 6.0
	if m.Count > 1 {
		r, m.Figure = 8, fmt.Sprint(m.Count)
	}
	if m.Count > 99 {
		m.Figure = "+"
	}
	if m.Spot.Chosen {
		m.Ring = r + 7
	}
	switch m.Spot.Severity {
	case model.SeverityError:
		m.Shape = fmt.Sprintf("M%g %gh%gv%gh%gz", round(m.X-r), round(m.Y-r), 2*r, 2*r, -2*r)
	case model.SeverityWarning:
		r += 2.5
		m.Shape = fmt.Sprintf("M%g %gl%g %gl%g %gl%g %gz", m.X, round(m.Y-r), r, r, -r, r, -r, -r)
	default:
		m.Shape = fmt.Sprintf("M%g %ga%g %g 0 1 0 .01 0z", m.X, round(m.Y-r), r, r)
	}
}

func (p *Plan) dot(spots []Spot, f frame, room float64) {
	var path strings.Builder
	columns := int(f.width/room) + 1
	taken := make([]bool, columns*(int(f.height/room)+1))
	for i := range spots {
		x, y, off := f.at(spots[i].X, spots[i].Y)
		if cell := int(y/room)*columns + int(x/room); !off && !taken[cell] && !spots[i].marked() {
			taken[cell] = true
			fmt.Fprintf(&path, "M%.0f %.0fh0", x, y)
		}
	}
	p.Dots = path.String()
}

// name writes what names there is room for, the faulty elements' first.
func (p *Plan) name(spots []Spot, f frame) {
	if len(p.Marks) > mostNames {
		return
	}
	var taken []Area
	for _, m := range p.Marks {
		taken = append(taken, Area{m.X, m.Y, m.X, m.Y}.grown(8))
	}
	write := func(x, y, gap float64, text string, faint bool) {
		half := float64(utf8.RuneCountInString(text))*letterWidth/2 + 2
		x = min(max(x, half), f.width-half)
		for _, base := range [...]float64{y + gap + 10, y - gap - 2} {
			box := Area{x - half, base - 10, x + half, base + 2}
			if text != "" && box.South > 0 && box.North < f.height && !slices.ContainsFunc(taken, box.overlaps) {
				taken, p.Labels = append(taken, box), append(p.Labels, Label{round(x), round(base), text, faint})
				return
			}
		}
	}
	for _, m := range slices.Backward(p.Marks) {
		text := shorten(m.Spot.Name, 20)
		if m.Count > 1 && text != "" {
			text += fmt.Sprintf(" +%d", m.Count-1)
		}
		write(m.X, m.Y, max(m.Ring+1, 10), text, false)
	}
	if len(spots) > mostNames {
		return
	}
	for i := range spots {
		x, y, off := f.at(spots[i].X, spots[i].Y)
		if !off && !spots[i].marked() && !slices.ContainsFunc(taken[:len(p.Marks)], Area{x, y, x, y}.overlaps) {
			write(x, y, 5, shorten(spots[i].Name, 20), true)
		}
	}
}

func (a Area) overlaps(b Area) bool {
	return a.West < b.East && b.West < a.East && a.South < b.North && b.South < a.North
}
