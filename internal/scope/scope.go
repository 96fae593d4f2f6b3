// Package scope says which objects the rules apply to, and which of them are
// coils, heat exchangers, cooled beams and tube bundles.
package scope

import (
	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
)

// Of returns the narrowest scope that holds o by itself. typ is o's type object
// or nil. It reads only the Class, Name and ObjectType of each. The types of
// objects in a scope are in it too, which is for the caller to add.
func Of(s *schema.Schema, o, typ *model.Object) model.Scope {
	class := s.Class(o.Class)
	if KindOf(class) != NoKind || typ != nil && KindOfType(s.Class(typ.Class)) != NoKind {
		return model.ScopeThermal
	}
	if _, suspect := SuspectName(class, o, typ); suspect {
		return model.ScopeThermal
	}
	if class.IsA("IfcDistributionElement") || class.IsA("IfcDistributionElementType") {
		return model.ScopeMEP
	}
	return model.ScopeAll
}

// Covers reports whether a coverage holds o by itself: by its scope, or by one
// of its further classes. Names that the schema lacks are ignored.
func Covers(s *schema.Schema, c model.Coverage, o, typ *model.Object) bool {
	if c.Scope == model.ScopeAll {
		return true
	}
	if len(c.Classes) > 0 {
		class := s.Class(o.Class)
		for _, name := range c.Classes {
			if class.IsA(name) {
				return true
			}
		}
	}
	return c.Scope.Includes(Of(s, o, typ))
}
