package main

import "math"

// point is x, y and z in millimetres.
type point [3]float64

func (p point) plus(q point) point  { return point{p[0] + q[0], p[1] + q[1], p[2] + q[2]} }
func (p point) minus(q point) point { return point{p[0] - q[0], p[1] - q[1], p[2] - q[2]} }
func (p point) list() []any         { return []any{p[0], p[1], p[2]} }

// axes writes a position whose z axis is along one of the project's axes. The zero point means up.
func (b *builder) axes(at, z point) ref {
	location := b.Shared("IfcCartesianPoint", at.list())
	if z == (point{}) {
		return b.Shared("IfcAxis2Placement3D", location, unset(2))
	}
	x := point{1, 0, 0}
	if z[0] != 0 {
		x = point{0, 1, 0}
	}
	return b.Shared("IfcAxis2Placement3D", location, b.direction(z), b.direction(x))
}

func (b *builder) direction(d point) ref { return b.Shared("IfcDirection", d.list()) }

// box stands on the product's origin, centred in plan.
func (b *builder) box(x, y, z float64) ref {
	return b.extrude(b.Shared("IfcRectangleProfileDef", enum("AREA"), unset(2), x, y), b.axes(point{}, point{}), z)
}

// cylinder runs between two points of the product that differ on one axis.
func (b *builder) cylinder(from, to point, diameter float64) ref {
	d := to.minus(from)
	length := math.Abs(d[0] + d[1] + d[2])
	profile := b.Shared("IfcCircleProfileDef", enum("AREA"), unset(2), diameter/2)
	return b.extrude(profile, b.axes(from, point{d[0] / length, d[1] / length, d[2] / length}), length)
}

func (b *builder) extrude(profile, position ref, depth float64) ref {
	return b.Add("IfcExtrudedAreaSolid", profile, position, b.direction(point{0, 0, 1}), depth)
}

func (b *builder) shape(solids []ref) ref {
	if len(solids) == 0 {
		return 0
	}
	return b.Add("IfcProductDefinitionShape", unset(2), []ref{b.Add("IfcShapeRepresentation", b.body, "Body", "SweptSolid", solids)})
}
