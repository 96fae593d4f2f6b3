// Package enrich joins an occurrence with what its type passes on.
package enrich

import (
	"cmp"
	"strings"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/internal/scope"
	"github.com/heatcheck/heatcheck/model"
)

// The predefined types that every enumeration has.
const (
	UserDefined = "USERDEFINED"
	NotDefined  = "NOTDEFINED"
)

// Element is an object as its type completes it. It points into the two
// objects and copies nothing.
type Element struct {
	Object *model.Object
	// Class is nil where the schema lacks the object's class.
	Class  *schema.Class
	IsType bool
	// Type is the type object that passes its data on. It is nil where there is
	// none, or where it is of a class that the schema forbids for this occurrence.
	Type *model.Object
	// TypeClass is the class of the type object, even of a forbidden one.
	TypeClass *schema.Class
	// Kind is set for thermal elements and thermal types.
	Kind scope.Kind
	// PredefinedType is the effective one, and empty where it is unset or
	// invalid. UserType is the name given for USERDEFINED.
	PredefinedType, UserType string
	// Material is the object's own, else its type's.
	Material *model.Material

	schema *schema.Schema
}

// New enriches o with typ, which may be nil. A type object stands alone.
func New(s *schema.Schema, o, typ *model.Object) *Element {
	e := build(s, o, typ) // small enough to inline, which keeps e off the heap
	return &e
}

func build(s *schema.Schema, o, typ *model.Object) Element {
	e := Element{Object: o, Class: s.Class(o.Class), Material: o.Material, schema: s}
	e.IsType, e.Kind = e.Class.IsA("IfcTypeObject"), scope.KindOf(e.Class)
	e.PredefinedType, e.UserType = Stated(e.Class, o)
	if typ == nil || e.IsType {
		return e
	}
	e.TypeClass = s.Class(typ.Class)
	if e.Class != nil && e.Class.RequiredType != nil && e.TypeClass != nil && !e.TypeClass.Is(e.Class.RequiredType) {
		return e
	}
	e.Type, e.Material = typ, cmp.Or(o.Material, typ.Material)
	if s.Name == schema.IFC2X3 {
		e.Kind = scope.KindOfType(e.TypeClass)
	}
	predefined, name := Stated(e.TypeClass, typ)
	if predefined != "" && (predefined != NotDefined || e.PredefinedType == "") && !e.EnumerationsDiffer() {
		e.PredefinedType, e.UserType = predefined, name
		if predefined == UserDefined && name == "" {
			e.UserType = strings.TrimSpace(o.Attribute("ObjectType"))
		}
	}
	return e
}

// NamedType returns UserType or, for a class that has no predefined type and
// inherits none, the name that is given instead: an IfcSystem's ObjectType.
func (e *Element) NamedType() string {
	if e.PredefinedType != "" || e.Class == nil || e.Class.PredefinedType != nil {
		return e.UserType
	}
	return strings.TrimSpace(e.Object.Attribute(e.Class.UserTypeAttribute))
}

// EnumerationsDiffer reports whether the occurrence and its type both have a
// predefined type, but from different enumerations. The type's then means
// nothing for the occurrence.
func (e *Element) EnumerationsDiffer() bool {
	return e.Class != nil && e.TypeClass != nil && e.Class.PredefinedType != nil && e.TypeClass.PredefinedType != nil &&
		e.Class.PredefinedType.DataType != e.TypeClass.PredefinedType.DataType
}

// Stated returns the predefined type that o, of the given class, states itself
// and the name that it gives for USERDEFINED. A value outside the class's
// enumeration counts as unset.
func Stated(class *schema.Class, o *model.Object) (predefinedType, userType string) {
	if class == nil || class.PredefinedType == nil {
		return "", ""
	}
	stated := strings.ToUpper(o.Attribute("PredefinedType"))
	for _, member := range class.PredefinedType.Members() {
		if member != stated {
			continue
		}
		if member == UserDefined {
			userType = strings.TrimSpace(o.Attribute(class.UserTypeAttribute))
		}
		return member, userType
	}
	return "", ""
}

// Within reports whether the object is aggregated or nested in something of a
// class. A class that the schema lacks may be one.
func (e *Element) Within(className string) bool {
	for _, ref := range [...]*model.Ref{e.Object.Whole, e.Object.Host} {
		if ref != nil {
			if class := e.schema.Class(ref.Class); class == nil || class.IsA(className) {
				return true
			}
		}
	}
	return false
}
