package main

const (
	sink   enum = "SINK"
	source enum = "SOURCE"
)

// system is a distribution system with the pipes or ducts that it is built of.
type system struct {
	named
	kind, medium enum
	class        string
	segmentType  named
	diameter     float64
	members      map[ref]bool
	// tag and segments name its segments: CHW-01, CHW-02.
	tag      string
	segments int
}

type port struct {
	ref  ref
	name string
	at   point
}

func (b *builder) system(tag, name string, kind enum, segmentType named, diameter float64) *system {
	s := &system{kind: kind, medium: "PIPE", class: "IfcPipeSegment", segmentType: segmentType, diameter: diameter, tag: tag, members: map[ref]bool{}}
	if kind == "AIRCONDITIONING" {
		s.medium, s.class = "DUCT", "IfcDuctSegment"
	}
	s.named = named{b.root("IfcDistributionSystem", name, unset(3), kind), name}
	return s
}

// port nests a port in an element, at an offset from its origin, and makes the element a member of the system.
func (b *builder) port(of *product, name string, flow enum, s *system, offset point) port {
	p := port{name: of.name + "/" + name, at: of.at.plus(offset)}
	p.ref = b.Add("IfcDistributionPort", globalID("IfcDistributionPort", p.name), nil, name, unset(2), b.placement(of, p.at), nil, flow, s.medium, s.kind)
	b.relate("IfcRelNests", of.named(), p.ref)
	if !s.members[of.ref] {
		s.members[of.ref] = true
		b.relate("IfcRelAssignsToGroup", s.named, of.ref)
	}
	return p
}

func (b *builder) connect(from, to port) {
	b.Add("IfcRelConnectsPorts", globalID("IfcRelConnectsPorts", from.name), unset(3), from.ref, to.ref, nil)
}

// run is a pipe or a duct with a port at each end.
type run struct {
	*product
	in, out port
}

// lay writes a run through the points, going along x, then y, then z from each to the next.
func (b *builder) lay(s *system, container *product, points ...point) run {
	var solids []ref
	var at point
	for _, next := range points[1:] {
		for axis, value := range next.minus(points[0]) {
			if to := at; value != at[axis] {
				to[axis] = value
				solids = append(solids, b.cylinder(at, to, s.diameter))
				at = to
			}
		}
	}
	s.segments++
	p := b.element(s.class, numbered(s.tag, s.segments), s.segmentType, container, points[0], solids...)
	return run{p, b.port(p, "In", sink, s, point{}), b.port(p, "Out", source, s, at)}
}

// join lays a run from one port to another, rising to a height in between.
func (b *builder) join(s *system, container *product, from, to port, height float64) run {
	r := b.lay(s, container, from.at, point{from.at[0], from.at[1], height}, to.at)
	b.connect(from, r.in)
	b.connect(r.out, to)
	return r
}

// tee adds a branch's port to a run.
func (b *builder) tee(r run, name string, flow enum, s *system, at point) port {
	return b.port(r.product, name, flow, s, at.minus(r.at))
}
