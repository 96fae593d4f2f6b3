package bcf

import (
	"fmt"
	"math"
	"strings"

	"github.com/heatcheck/heatcheck/model"
)

const (
	// MaxSelection is the number of components beyond which BCF advises against a selection.
	MaxSelection = 1000
	// fieldOfView is the widest that BCF 2.1 allows, in degrees.
	fieldOfView = 60
	// elementRadius stands in for an element's size, which violations do not carry.
	elementRadius = 2.0
	// maxCoordinate, in metres, is beyond any map projection.
	maxCoordinate = 1e9
)

// Vector is a point or a direction, in metres. Its tags suit the API and the files.
type Vector struct {
	X float64 `json:"x"`
	Y float64 `json:"y"`
	Z float64 `json:"z"`
}

// Camera is a perspective camera. BCF 2.1 has no AspectRatio: set it to 0 there.
type Camera struct {
	Position    Vector  `json:"camera_view_point" xml:"CameraViewPoint"`
	Direction   Vector  `json:"camera_direction" xml:"CameraDirection"`
	Up          Vector  `json:"camera_up_vector" xml:"CameraUpVector"`
	FieldOfView float64 `json:"field_of_view"`
	AspectRatio float64 `json:"aspect_ratio,omitzero" xml:",omitempty"`
}

// View is what a viewer shows when a topic is opened.
type View struct {
	// Selection holds valid, distinct GlobalIds, at most MaxSelection. It may be empty.
	Selection []string
	Camera    Camera
}

// ViewOf selects the violations' elements and aims a camera at them. A type
// has no shape, so its violation selects the occurrences that it reaches.
// Where no position is known, the camera looks at the project's origin.
func ViewOf(violations []*model.Violation) View {
	var view View
	seen := map[string]bool{}
	for _, v := range violations {
		ids := v.Reaches
		if len(ids) == 0 {
			ids = []string{v.GlobalID}
		}
		for _, id := range ids {
			if len(view.Selection) < MaxSelection && isIfcGUID(id) && !seen[id] {
				seen[id] = true
				view.Selection = append(view.Selection, id)
			}
		}
	}
	view.Camera = aim(boundsOf(located(violations)))
	return view
}

// GUID returns the viewpoint's GUID within a topic. It changes when the view
// does, because BCF's viewpoints are immutable.
func (v View) GUID(topicGUID string) string {
	p := v.Camera.Position
	return GUID(fmt.Sprintf("viewpoint/%s/%.3f,%.3f,%.3f/%s", topicGUID, p.X, p.Y, p.Z, strings.Join(v.Selection, ",")))
}

// aim looks down from the south-west, from where a sphere around the box fills the view.
func aim(b box) Camera {
	radius := math.Hypot(math.Hypot(b.size(0), b.size(1)), b.size(2))/2 + elementRadius
	distance := radius / math.Sin(fieldOfView/2*math.Pi/180)
	// Two unit vectors at right angles, exact in decimals.
	direction, up := Vector{0.576, 0.768, -0.28}, Vector{0.168, 0.224, 0.96}
	back := func(axis int, d float64) float64 { return math.Round((b.centre(axis)-d*distance)*1000) / 1000 }
	return Camera{
		Position:  Vector{back(0, direction.X), back(1, direction.Y), back(2, direction.Z)},
		Direction: direction, Up: up, FieldOfView: fieldOfView, AspectRatio: float64(width) / height,
	}
}

func isIfcGUID(id string) bool {
	const alphabet = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$"
	return len(id) == 22 && strings.Trim(id, alphabet) == ""
}

// located returns the violations that have a usable position.
func located(violations []*model.Violation) []*model.Violation {
	var list []*model.Violation
	for _, v := range violations {
		if p := v.Position; p != nil && max(math.Abs(p[0]), math.Abs(p[1]), math.Abs(p[2])) < maxCoordinate {
			list = append(list, v)
		}
	}
	return list
}

type box struct{ low, high model.Point }

func boundsOf(violations []*model.Violation) box {
	if len(violations) == 0 {
		return box{}
	}
	b := box{*violations[0].Position, *violations[0].Position}
	for _, v := range violations {
		for axis, value := range v.Position {
			b.low[axis], b.high[axis] = min(b.low[axis], value), max(b.high[axis], value)
		}
	}
	return b
}

func (b box) size(axis int) float64   { return b.high[axis] - b.low[axis] }
func (b box) centre(axis int) float64 { return (b.high[axis] + b.low[axis]) / 2 }
