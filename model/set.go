package model

// Set is a property set or a quantity set. Where sets or properties share a
// name, they keep the order of the file.
type Set struct {
	Name string  `json:"name"`
	Kind SetKind `json:"kind,omitzero"`
	// Method is a quantity set's MethodOfMeasurement.
	Method     string     `json:"method,omitzero"`
	Properties []Property `json:"properties,omitempty"`
}

// SetKind tells the classes of set apart.
type SetKind string

// The kinds of set. A predefined set, such as IfcDoorLiningProperties, has its
// attributes as properties.
const (
	PropertySet   SetKind = ""
	QuantitySet   SetKind = "quantities"
	PredefinedSet SetKind = "predefined"
)

// Property is a property or a quantity. Its Kind says which fields apply.
type Property struct {
	Name string       `json:"name"`
	Kind PropertyKind `json:"kind,omitzero"`
	// Type is the data type of a single value or a quantity (IfcPowerMeasure),
	// or the class that a reference points to.
	Type  string `json:"type,omitzero"`
	Value Scalar `json:"value,omitzero"`
	// Values holds an enumerated value's or a list's items, or a table's
	// defined column. Defining is the table's other column.
	Values   []Value `json:"values,omitempty"`
	Defining []Value `json:"defining,omitempty"`
	Lower    *Value  `json:"lower,omitzero"`
	Upper    *Value  `json:"upper,omitzero"`
	SetPoint *Value  `json:"setPoint,omitzero"`
	// Unit and DefiningUnit are the property's own units, where it states any.
	// The values are in SI all the same.
	Unit         *Unit `json:"unit,omitzero"`
	DefiningUnit *Unit `json:"definingUnit,omitzero"`
	// Properties holds the members of a complex property or quantity.
	Properties []Property `json:"properties,omitempty"`
}

// PropertyKind is the class of a property or quantity.
type PropertyKind string

// The kinds of property, then of quantity.
const (
	Single     PropertyKind = ""
	Enumerated PropertyKind = "enumerated"
	Bounded    PropertyKind = "bounded"
	List       PropertyKind = "list"
	Table      PropertyKind = "table"
	Reference  PropertyKind = "reference"
	Complex    PropertyKind = "complex"

	QuantityLength PropertyKind = "length"
	QuantityArea   PropertyKind = "area"
	QuantityVolume PropertyKind = "volume"
	QuantityCount  PropertyKind = "count"
	QuantityWeight PropertyKind = "weight"
	QuantityTime   PropertyKind = "time"
	QuantityNumber PropertyKind = "number"
)

// Value is a scalar with its IFC data type.
type Value struct {
	Type  string `json:"type,omitzero"`
	Value Scalar `json:"value,omitzero"`
}

// Unit is a unit that a file uses: SI value = Factor × file value + Offset.
type Unit struct {
	// Type is the IFC unit type: POWERUNIT, USERDEFINED, or MONETARYUNIT for money.
	Type   string  `json:"type"`
	Symbol string  `json:"symbol,omitzero"`
	Factor float64 `json:"factor"`
	Offset float64 `json:"offset,omitzero"`
}

// FromSI returns an SI value as the file would state it.
func (u Unit) FromSI(si float64) float64 {
	if u.Factor == 0 {
		return si
	}
	return (si - u.Offset) / u.Factor
}
