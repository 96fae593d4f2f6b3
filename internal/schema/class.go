package schema

// Class is an entity of a schema. Its methods accept the nil class, which is
// what an unknown name gives: it is no class and has no attributes.
type Class struct {
	// Name is spelt as in the schema (IfcCoil), and Upper as in a file (IFCCOIL).
	Name, Upper string
	Parent      *Class
	Abstract    bool
	// Index is the class's place in Schema.Classes.
	Index int
	// Attributes holds the explicit attributes, inherited ones first: one for
	// each value of a record.
	Attributes []Attribute
	// RequiredType is the class that the WHERE rule CorrectTypeAssigned, its own
	// or inherited, demands of an occurrence's type. It is nil with no such rule.
	RequiredType *Class
	// UserTypeRule tells whether a WHERE rule, its own or inherited, demands a
	// name for the predefined type USERDEFINED.
	UserTypeRule bool
	// UserTypeAttribute is where that name goes: ObjectType, ElementType,
	// ProcessType or ResourceType. It is empty if the class has none of them.
	UserTypeAttribute string
	// PredefinedType is the attribute of that name, or nil.
	PredefinedType *Attribute

	schema *Schema
	last   int // the Index of its last descendant
}

// Attribute is an explicit attribute of a class.
type Attribute struct {
	Name     string
	Optional bool
	// Derived marks an attribute that this class computes. A file holds * for it.
	Derived bool
	// Type is the declared type, or that of the items of an aggregate: a class,
	// a data type, or an EXPRESS type such as INTEGER.
	Type string
	// Aggregate marks a list, set, bag or array.
	Aggregate bool
	// DataType is what Type names, or nil if that is a class or an EXPRESS type.
	DataType *DataType
	// Base is what a single value or an item is written as.
	Base Base
}

// Members returns the values of an enumeration attribute, and nil for any other.
func (a *Attribute) Members() []string {
	if a == nil || a.Base != Enumeration {
		return nil
	}
	return a.DataType.Members
}

// Is reports whether c is other or descends from it. Both are of one schema.
func (c *Class) Is(other *Class) bool {
	return c != nil && other != nil && other.Index <= c.Index && c.Index <= other.last
}

// IsA is Is for a name in any letter case.
func (c *Class) IsA(name string) bool { return c != nil && c.Is(c.schema.Class(name)) }

// Family returns c and all its descendants.
func (c *Class) Family() []*Class {
	if c == nil {
		return nil
	}
	return c.schema.classes[c.Index : c.last+1 : c.last+1]
}

// AttributeIndex returns the place of an attribute in a record, or -1.
func (c *Class) AttributeIndex(name string) int {
	if c != nil {
		for i := range c.Attributes {
			if c.Attributes[i].Name == name {
				return i
			}
		}
	}
	return -1
}

// Attribute returns the attribute with exactly this name, or nil.
func (c *Class) Attribute(name string) *Attribute {
	if i := c.AttributeIndex(name); i >= 0 {
		return &c.Attributes[i]
	}
	return nil
}

// TypeClass returns the type class that stands for exactly this occurrence
// class (IfcCoilType for IfcCoil, IfcTypeProduct for IfcProduct), or nil.
func (c *Class) TypeClass() *Class {
	if !c.IsA("IfcObject") {
		return nil
	}
	for _, name := range [...]string{c.Name + "Type", "IfcType" + c.Name[len("Ifc"):], c.Name + "Style"} {
		if t := c.schema.Class(name); t.IsA("IfcTypeObject") {
			return t
		}
	}
	return nil
}
