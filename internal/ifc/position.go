package ifc

import (
	"math"

	"github.com/heatcheck/heatcheck/internal/step"
	"github.com/heatcheck/heatcheck/model"
)

// The products of vectors below are converted before they are added, which
// stops a fused multiply-add: every processor must give the same position.
type vector [3]float64

func (a vector) plus(b vector, times float64) vector {
	return vector{a[0] + float64(b[0]*times), a[1] + float64(b[1]*times), a[2] + float64(b[2]*times)}
}

func (a vector) dot(b vector) float64 {
	return float64(a[0]*b[0]) + float64(a[1]*b[1]) + float64(a[2]*b[2])
}

func (a vector) cross(b vector) vector {
	return vector{a[1] * b[2], a[2] * b[0], a[0] * b[1]}.plus(vector{a[2] * b[1], a[0] * b[2], a[1] * b[0]}, -1)
}

// direction returns a at length 1, unless it has no direction.
func (a vector) direction() (vector, bool) {
	length := math.Sqrt(a.dot(a))
	return vector{}.plus(a, 1/length), length > 1e-9 && !math.IsInf(length, 0)
}

// frame is a coordinate system, in the file's unit of length.
type frame struct{ origin, x, y, z vector }

var world = frame{x: vector{1, 0, 0}, y: vector{0, 1, 0}, z: vector{0, 0, 1}}

func (f *frame) turn(from, v vector) vector {
	return from.plus(f.x, v[0]).plus(f.y, v[1]).plus(f.z, v[2])
}

func (f *frame) place(inner frame) *frame {
	return &frame{f.turn(f.origin, inner.origin), f.turn(vector{}, inner.x), f.turn(vector{}, inner.y), f.turn(vector{}, inner.z)}
}

// position returns the origin of an object placement, or nil if it is unknown.
func (w *worker) position(placement step.Value) *model.Point {
	parent, axes := w.placement(w.follow(placement))
	local, ok := w.vector(w.follow(axes.get("Location")).get("Coordinates"))
	if !ok {
		return nil
	}
	outer := w.frame(parent)
	if outer == nil {
		return nil
	}
	metres := 1.0
	if u := w.projectUnits[lengthUnit]; u != nil {
		metres = u.Factor
	}
	var point model.Point
	for i, coordinate := range outer.turn(outer.origin, local) {
		rounded := model.Number(math.Round(round12(coordinate*metres)*1e6) / 1e6)
		if rounded.Kind != model.KindNumber {
			return nil
		}
		point[i] = rounded.Number
	}
	return &point
}

// placement returns what a placement is relative to, and its axes. A placement
// on a grid has none.
func (w *worker) placement(rec record) (parent step.Value, axes record) {
	attribute := "RelativePlacement"
	if rec.class.Name == "IfcLinearPlacement" {
		attribute = "CartesianPosition"
	}
	return rec.get("PlacementRelTo"), w.follow(rec.get(attribute))
}

// frame returns the coordinate system of a placement, or nil if its chain is
// broken or a cycle. A chain may be of any length.
func (w *worker) frame(placement step.Value) *frame {
	type level struct {
		at    step.Record
		local frame
	}
	var chain []level
	outer := &world
	// A cycle comes back to the placement that was last met at a power of two.
	for landmark := step.Record(0); placement.Kind != step.Unset; {
		at := w.Follow(placement)
		var known bool
		if outer, known = w.frames.load(at); known || at == 0 || at == landmark {
			break
		}
		parent, axes := w.placement(w.load(at))
		local, ok := w.axes(axes)
		if chain = append(chain, level{at, local}); !ok {
			break
		}
		if len(chain)&(len(chain)-1) == 0 {
			landmark = at
		}
		placement, outer = parent, &world
	}
	for i := len(chain) - 1; i >= 0; i-- {
		if outer != nil {
			outer = outer.place(chain[i].local)
		}
		w.frames.store(chain[i].at, outer)
	}
	return outer
}

// axes reads an IfcAxis2Placement2D or 3D.
func (w *worker) axes(rec record) (f frame, ok bool) {
	if f.origin, ok = w.vector(w.follow(rec.get("Location")).get("Coordinates")); !ok {
		return f, false
	}
	axis, _ := w.vector(w.follow(rec.get("Axis")).get("DirectionRatios"))
	if f.z, ok = axis.direction(); !ok {
		f.z = world.z
	}
	reference, _ := w.vector(w.follow(rec.get("RefDirection")).get("DirectionRatios"))
	for _, candidate := range [...]vector{reference, world.x, world.y} {
		if f.x, ok = candidate.plus(f.z, -candidate.dot(f.z)).direction(); ok {
			break
		}
	}
	f.y = f.z.cross(f.x)
	return f, true
}

func (w *worker) vector(list step.Value) (v vector, ok bool) {
	items := w.items(list)
	if len(items) < 2 || len(items) > len(v) {
		return vector{}, false
	}
	for i, item := range items {
		if v[i], ok = w.Float(item); !ok {
			return vector{}, false
		}
	}
	return v, true
}
