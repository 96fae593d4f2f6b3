package drawing

import (
	"fmt"
	"math"
	"slices"
)

const (
	// smallestSide keeps elements at one point from filling a plan, in metres.
	smallestSide = 0.2
	// farthest bounds a coordinate, so that arithmetic on it stays finite and exact to a millimetre.
	farthest = 1e9
	// Bounds judges what lies far off from at most this many points.
	sampleSize = 2000
)

// Area is a rectangle on a storey, in metres.
type Area struct{ West, South, East, North float64 }

// String returns the area as ParseArea reads it.
func (a Area) String() string {
	return fmt.Sprintf("%.3f,%.3f,%.3f,%.3f", a.West, a.South, a.East, a.North)
}

// ParseArea reads four numbers with commas between them.
func ParseArea(text string) (a Area, ok bool) {
	_, err := fmt.Sscanf(text, "%g,%g,%g,%g", &a.West, &a.South, &a.East, &a.North)
	return a, err == nil && a.West < a.East && a.South < a.North && max(-a.West, -a.South, a.East, a.North) <= 2*farthest
}

// Holds reports whether a point is in the area.
func (a Area) Holds(x, y float64) bool {
	x, y = near(x), near(y)
	return x >= a.West && x <= a.East && y >= a.South && y <= a.North
}

func near(x float64) float64 { return min(max(x, -farthest), farthest) }

func nowhere() Area { return Area{math.Inf(1), math.Inf(1), math.Inf(-1), math.Inf(-1)} }

func (a *Area) add(x, y float64) {
	x, y = near(x), near(y)
	*a = Area{min(a.West, x), min(a.South, y), max(a.East, x), max(a.North, y)}
}

func (a Area) grown(by float64) Area {
	return Area{a.West - by, a.South - by, a.East + by, a.North + by}
}

// Bounds returns the area that holds some points, of which there is at least one.
// It leaves out any that lie far from the rest: one element at the origin of a
// georeferenced model would shrink the building to a dot.
func Bounds(n int, point func(i int) (x, y float64)) Area {
	var xs, ys []float64
	for i := 0; i < n; i += n/sampleSize + 1 {
		x, y := point(i)
		xs, ys = append(xs, near(x)), append(ys, near(y))
	}
	slices.Sort(xs)
	slices.Sort(ys)
	low := len(xs) / 5
	high := len(xs) - 1 - low
	core := Area{xs[low], ys[low], xs[high], ys[high]}
	fence, bounds := core.grown(4*max(core.East-core.West, core.North-core.South, 10)), core
	for i := range n {
		if x, y := point(i); fence.Holds(x, y) {
			bounds.add(x, y)
		}
	}
	return bounds.grown(0.5)
}

// frame maps metres to a drawing, with north at the top.
type frame struct {
	width, height, scale float64
	// x and y are the middle.
	x, y float64
}

func newFrame(area Area, width float64) frame {
	const margin = 26
	across, up := max(area.East-area.West, smallestSide), max(area.North-area.South, smallestSide)
	f := frame{width: width, x: (area.West + area.East) / 2, y: (area.South + area.North) / 2}
	f.scale = min((width-2*margin)/across, (width*0.72-2*margin)/up)
	f.height = math.Round(max(up*f.scale+2*margin, width*0.36))
	return f
}

// at returns where a point is drawn. One that is off the drawing comes to its edge.
func (f frame) at(x, y float64) (px, py float64, off bool) {
	const edge = 10
	rawX, rawY := f.width/2+(near(x)-f.x)*f.scale, f.height/2-(near(y)-f.y)*f.scale
	px, py = min(max(rawX, edge), f.width-edge), min(max(rawY, edge), f.height-edge)
	return px, py, px != rawX || py != rawY
}

// grid returns a path of lines at round coordinates, and their spacing in metres.
func (f frame) grid() (path string, metres float64) {
	metres = niceStep(22 / f.scale)
	step := metres * f.scale
	for x := math.Mod(math.Mod(f.width/2-f.x*f.scale, step)+step, step); x < f.width; x += step {
		path += fmt.Sprintf("M%g 0V%g", round(x), f.height)
	}
	for y := math.Mod(math.Mod(f.height/2+f.y*f.scale, step)+step, step); y < f.height; y += step {
		path += fmt.Sprintf("M0 %gH%g", round(y), f.width)
	}
	return path, metres
}
