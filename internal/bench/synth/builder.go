package synth

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"

	"github.com/heatcheck/heatcheck/internal/stepwrite"
)

type (
	ref   = stepwrite.Ref
	enum  = stepwrite.Enum
	unset = stepwrite.Unset
)

const assetSet, assetTag = "Asset data", "AssetTag"

// builder writes a project with one building, in any of the three schemas.
type builder struct {
	*stepwrite.Writer
	name, schema   string
	random         *rand.Rand
	roots          int
	lastID         string
	body, building ref
}

func newBuilder(out io.Writer, name, schemaName string) *builder {
	b := &builder{name: name, schema: schemaName, random: rand.New(rand.NewPCG(1, 2)), Writer: stepwrite.New(out, stepwrite.Header{
		Schema: schemaName, View: "CoordinationView", Name: name, Time: "2026-03-02T09:30:00", Application: "heatcheck - bench - 1",
	})}
	b.body = b.Add("IfcGeometricRepresentationContext", nil, "Model", 3, 0.01, b.axes(0, 0, 0), nil)
	units := b.Add("IfcUnitAssignment", []ref{b.unit("LENGTHUNIT", "MILLI", "METRE"), b.unit("POWERUNIT", "", "WATT")})
	project := b.root("IfcProject", name, unset(4), []ref{b.body}, units)
	b.building = b.root("IfcBuilding", name, unset(5), enum("ELEMENT"), unset(3))
	b.relate("IfcRelAggregates", project, []ref{b.building})
	return b
}

func (b *builder) old() bool { return b.schema == "IFC2X3" }

// newer returns attributes that IFC2X3 lacks.
func (b *builder) newer(attributes ...any) []any {
	if b.old() {
		return nil
	}
	return attributes
}

func (b *builder) root(class string, name any, rest ...any) ref {
	b.roots++
	b.lastID = stepwrite.GlobalID(fmt.Sprint(b.name, b.roots))
	return b.Add(class, append([]any{b.lastID, nil, name}, rest...)...)
}

func (b *builder) relate(class string, ends ...any) {
	b.root(class, nil, append([]any{nil}, ends...)...)
}

func (b *builder) unit(kind, prefix, name enum) ref {
	return b.Shared("IfcSIUnit", stepwrite.Derived{}, kind, prefix, name)
}

func (b *builder) axes(x, y, z float64) ref {
	return b.Add("IfcAxis2Placement3D", b.Add("IfcCartesianPoint", []any{x, y, z}), unset(2))
}

// storey is a level, with what it contains so far.
type storey struct {
	ref, placement ref
	contents       []ref
}

func (b *builder) storey(level int) *storey {
	s := &storey{placement: b.Add("IfcLocalPlacement", nil, b.axes(0, 0, 3600*float64(level)))}
	s.ref = b.root("IfcBuildingStorey", fmt.Sprint("Level ", level), unset(2), s.placement, unset(2), enum("ELEMENT"), 3600*float64(level))
	b.relate("IfcRelAggregates", b.building, []ref{s.ref})
	return s
}

func (b *builder) finish(s *storey) { b.relate("IfcRelContainedInSpatialStructure", s.contents, s.ref) }

func (b *builder) somewhere(s *storey) ref {
	return b.Add("IfcLocalPlacement", s.placement, b.axes(60000*b.random.Float64(), 30000*b.random.Float64(), 2700))
}

func (b *builder) shape(kind string, solid ref) ref {
	return b.Add("IfcProductDefinitionShape", unset(2), []ref{b.Add("IfcShapeRepresentation", b.body, "Body", kind, []ref{solid})})
}

func (b *builder) box(x, y, z float64) ref {
	profile := b.Add("IfcRectangleProfileDef", enum("AREA"), nil, b.Shared("IfcAxis2Placement2D", b.Shared("IfcCartesianPoint", []any{0.0, 0.0}), nil), x, y)
	return b.shape("SweptSolid", b.Add("IfcExtrudedAreaSolid", profile, b.axes(0, 0, 0), b.Shared("IfcDirection", []any{0.0, 0.0, 1.0}), z))
}

// bend is a quarter of a torus in facets: most of a real model's bytes are such.
func (b *builder) bend(radius float64) ref {
	const rings, sides = 7, 12
	var points [rings][sides]ref
	var faces []ref
	face := func(corners ...ref) {
		faces = append(faces, b.Add("IfcFace", []ref{b.Add("IfcFaceOuterBound", b.Add("IfcPolyLoop", corners), true)}))
	}
	for i := range rings {
		for j := range sides {
			along, around := math.Pi/2*float64(i)/(rings-1), 2*math.Pi*float64(j)/sides
			reach := radius * (3 + math.Cos(around))
			at := []any{reach * math.Cos(along), reach * math.Sin(along), radius * math.Sin(around)}
			for k, value := range at {
				at[k] = math.Round(value.(float64)*1e10) / 1e10
			}
			points[i][j] = b.Add("IfcCartesianPoint", at)
		}
	}
	for i := range rings - 1 {
		for j := range sides {
			face(points[i][j], points[i+1][j], points[i+1][(j+1)%sides], points[i][(j+1)%sides])
		}
	}
	face(points[0][:]...)
	face(points[rings-1][:]...)
	return b.shape("Brep", b.Add("IfcFacetedBrep", b.Add("IfcClosedShell", faces)))
}

func (b *builder) property(name, dataType string, value any, unit ref) ref {
	return b.Add("IfcPropertySingleValue", name, nil, stepwrite.Typed{Type: dataType, Value: value}, unit)
}

func (b *builder) label(name, value string) ref { return b.property(name, "IfcLabel", value, 0) }

func (b *builder) set(name string, properties ...ref) ref {
	return b.root("IfcPropertySet", name, nil, properties)
}

func (b *builder) attach(element, set ref) {
	b.relate("IfcRelDefinesByProperties", []ref{element}, set)
}

// asset gives an element the sets that an authoring tool adds. An empty tag is left out.
func (b *builder) asset(element ref, tag, system string) {
	properties := []ref{
		b.label("SerialNumber", fmt.Sprintf("%010d", b.random.Uint32())),
		b.label("InstallationDate", fmt.Sprintf("2026-%02d-%02d", 1+b.random.IntN(12), 1+b.random.IntN(28))),
		b.property("WarrantyYears", "IfcInteger", 1+b.random.IntN(5), 0),
	}
	if tag != "" {
		properties = append(properties, b.property(assetTag, "IfcIdentifier", tag, 0))
	}
	b.attach(element, b.set(assetSet, properties...))
	b.attach(element, b.set("Mechanical", b.label("System Name", system), b.label("Phase Created", "New Construction"),
		b.property("Loss Coefficient", "IfcReal", math.Round(1000*b.random.Float64())/100, 0)))
}

// side is a way through an element: an inlet, an outlet and what flows.
type side struct {
	in, out        string
	medium, system enum
}

// ports gives an element an inlet and an outlet for each side.
func (b *builder) ports(element, placement ref, sides []side) (ports []ref) {
	for _, s := range sides {
		for i, name := range []string{s.in, s.out} {
			at := b.Add("IfcLocalPlacement", placement, b.axes(200*float64(len(ports)), 0, 150))
			rest := append([]any{unset(2), at, nil, []enum{"SINK", "SOURCE"}[i]}, b.newer(s.medium, s.system)...)
			ports = append(ports, b.root("IfcDistributionPort", name, rest...))
			if b.old() {
				b.relate("IfcRelConnectsPortToElement", ports[len(ports)-1], element)
			}
		}
	}
	if !b.old() {
		b.relate("IfcRelNests", element, ports)
	}
	return ports
}

// loop connects each element's outlets to the next one's inlets, and the last to the first.
func (b *builder) loop(elements [][]ref) {
	for i, ports := range elements {
		for in := 0; in < len(ports); in += 2 {
			b.relate("IfcRelConnectsPorts", ports[in+1], elements[(i+1)%len(elements)][in], nil)
		}
	}
}

func (b *builder) elementType(class, name string, predefined enum, sets ...ref) (typ ref, globalID string) {
	typ = b.root(class, name, unset(2), sets, unset(3), predefined)
	globalID = b.lastID
	b.relate("IfcRelAssociatesMaterial", []ref{typ}, b.Shared("IfcMaterial", append([]any{"Galvanised steel"}, b.newer(unset(2))...)...))
	return typ, globalID
}
