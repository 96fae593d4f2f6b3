package model

// Object is an occurrence or a type object with its own data only. It names
// its types; all other neighbours are embedded. Measures are in SI units.
type Object struct {
	GlobalID string `json:"globalId,omitzero"`
	// LocalKey stands in for a GlobalId that is absent, or that changes with
	// every export as a port's does. The GlobalId then is not content.
	LocalKey string `json:"key,omitzero"`
	// Class is spelt as in the schema: IfcCoil.
	Class string `json:"class"`
	Name  string `json:"name,omitzero"`
	// Attributes holds the other attributes that are set, and Name where it is
	// the empty string. An enumeration is its text; a reference or a list that
	// is not empty is Opaque.
	Attributes map[string]Scalar `json:"attributes,omitempty"`
	// Types holds the GlobalIds (or local keys) of the type objects. The first counts.
	Types []string `json:"types,omitempty"`
	// TypeName tells the first type from other types that share its GlobalId.
	TypeName  string    `json:"typeName,omitzero"`
	Sets      []Set     `json:"sets,omitempty"`
	Histories []History `json:"histories,omitempty"`
	Ports     []Port    `json:"ports,omitempty"`

	Material        *Material        `json:"material,omitzero"`
	Classifications []Classification `json:"classifications,omitempty"`

	// Container is the spatial element that holds the object directly.
	Container *Ref `json:"container,omitzero"`
	// Whole is what the object is aggregated in, and Host what it is nested in.
	Whole *Ref `json:"whole,omitzero"`
	Host  *Ref `json:"host,omitzero"`
	// Systems holds the systems and other groups that it is assigned to.
	Systems []Ref `json:"systems,omitempty"`
	// PartOf holds every kind of thing that it is part of, however indirectly.
	PartOf []Ancestor `json:"partOf,omitempty"`

	// Storey names the storey that it lies in, through spaces and wholes too.
	Storey string `json:"storey,omitzero"`
	// Position is the origin of its placement, in the project's coordinates.
	Position *Point `json:"position,omitzero"`
	// Line is where its record starts in the file. It is not content.
	Line int `json:"line,omitzero"`

	// Faults holds what could not be read of it.
	Faults []Fault `json:"faults,omitempty"`
	// OutOfScope marks an object that is sent for IDS requirements alone. The
	// rule book passes over it.
	OutOfScope bool `json:"outOfScope,omitzero"`
}

// Attribute returns a text or enumeration attribute, or "" if there is none.
func (o *Object) Attribute(name string) string { return o.Attributes[name].Text }

// Point is x, y and z in metres.
type Point [3]float64

// Ref names another object. Within an Object its GlobalID is not content:
// some exporters give storeys and systems a new one every time.
type Ref struct {
	GlobalID string `json:"globalId,omitzero"`
	Class    string `json:"class"`
	Name     string `json:"name,omitzero"`
}

// Ancestor is a kind of thing that an object is part of.
type Ancestor struct {
	Class string `json:"class"`
	// TypeClass is the class of the ancestor's type object. It is given in
	// IFC2X3, where only that tells an air handler from a boiler.
	TypeClass string `json:"typeClass,omitzero"`
	// PredefinedType is the ancestor's effective one, and UserType the name
	// that it gives for USERDEFINED, or instead where its class has none.
	PredefinedType string `json:"predefinedType,omitzero"`
	UserType       string `json:"userType,omitzero"`
	// Via is the relation that leads there, or empty for a mix of relations.
	Via Relation `json:"via,omitzero"`
}

// Relation is a way of being part of something.
type Relation string

// The relations that an IDS partOf facet can name.
const (
	ViaAggregation Relation = "aggregation"
	ViaGroup       Relation = "group"
	ViaContainment Relation = "containment"
	ViaNesting     Relation = "nesting"
	ViaOpening     Relation = "opening"
)

// History is an IfcPerformanceHistory that is assigned to an element.
type History struct {
	Name string `json:"name,omitzero"`
	Sets []Set  `json:"sets,omitempty"`
}

// Port is a distribution port. Flow, Medium and System are its FlowDirection,
// PredefinedType and SystemType as written, NOTDEFINED included.
type Port struct {
	Name   string `json:"name,omitzero"`
	Flow   string `json:"flow,omitzero"`
	Medium string `json:"medium,omitzero"`
	System string `json:"system,omitzero"`
	Peers  []Peer `json:"peers,omitempty"`
}

// Peer is the port at the other end of a connection.
type Peer struct {
	Flow   string `json:"flow,omitzero"`
	Medium string `json:"medium,omitzero"`
	// Element names the element that the port belongs to.
	Element string `json:"element,omitzero"`
}

// Material is one material, or a set of them with its Parts.
type Material struct {
	Kind     MaterialKind   `json:"kind,omitzero"`
	Name     string         `json:"name,omitzero"`
	Category string         `json:"category,omitzero"`
	Parts    []MaterialPart `json:"parts,omitempty"`
}

// MaterialKind says how the materials of an object are put together.
type MaterialKind string

// The kinds of material definition.
const (
	MaterialSingle       MaterialKind = ""
	MaterialList         MaterialKind = "list"
	MaterialLayers       MaterialKind = "layers"
	MaterialProfiles     MaterialKind = "profiles"
	MaterialConstituents MaterialKind = "constituents"
)

// MaterialPart is a layer, profile, constituent or list item, with its material.
type MaterialPart struct {
	Name             string `json:"name,omitzero"`
	Category         string `json:"category,omitzero"`
	Material         string `json:"material,omitzero"`
	MaterialCategory string `json:"materialCategory,omitzero"`
}

// Classification is a reference into a classification system.
type Classification struct {
	System string `json:"system,omitzero"`
	Code   string `json:"code,omitzero"`
	// Parents holds the codes above Code, nearest first.
	Parents []string `json:"parents,omitempty"`
	// SystemOnly marks an association with the system itself, not with a reference.
	SystemOnly bool `json:"systemOnly,omitzero"`
}

// Fault is a part of an object's records that could not be read.
type Fault struct {
	Kind FaultKind `json:"kind"`
	// Path names the attribute, set or property; it is empty for the record itself.
	Path string `json:"path,omitzero"`
	// Detail says it in words. It may quote instance numbers, so it is not content.
	Detail string `json:"detail,omitzero"`
}

// FaultKind says why something could not be read.
type FaultKind string

// The kinds of fault.
const (
	FaultAttributeCount  FaultKind = "attribute-count"
	FaultMissingInstance FaultKind = "missing-instance"
	FaultUnreadableValue FaultKind = "unreadable-value"
)
