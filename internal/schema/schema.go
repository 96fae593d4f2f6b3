// Package schema holds the facts of the IFC schemas: classes, attributes, data
// types and the standard property and quantity sets. The facts are generated
// into text tables, and a schema or a set is decoded when it is first asked for.
// All that the package returns is shared, safe for concurrent use and read-only.
package schema

import (
	_ "embed"
	"strings"
	"sync"
)

//go:generate go run ./gen ../../../shared/standard tables

// The names of the schemas, as events carry them.
const (
	IFC2X3 = "IFC2X3"
	IFC4   = "IFC4"
	IFC4X3 = "IFC4X3_ADD2"
)

var (
	//go:embed tables/IFC2X3.classes.tsv
	classes2X3 string
	//go:embed tables/IFC2X3.sets.tsv
	sets2X3 string
	//go:embed tables/IFC4.classes.tsv
	classes4 string
	//go:embed tables/IFC4.sets.tsv
	sets4 string
	//go:embed tables/IFC4X3.classes.tsv
	classes4X3 string
	//go:embed tables/IFC4X3.sets.tsv
	sets4X3 string

	ifc2X3 = sync.OnceValue(func() *Schema { return decode(IFC2X3, classes2X3, sets2X3) })
	ifc4   = sync.OnceValue(func() *Schema { return decode(IFC4, classes4, sets4) })
	ifc4X3 = sync.OnceValue(func() *Schema { return decode(IFC4X3, classes4X3, sets4X3) })
)

// Schema is one release of IFC.
type Schema struct {
	// Name is IFC2X3, IFC4 or IFC4X3_ADD2.
	Name string

	classes     []*Class
	classByName map[string]*Class
	types       []*DataType
	typeByName  map[string]*DataType
	sets        func() *setIndex
}

// Names returns the names of the schemas, oldest first.
func Names() []string { return []string{IFC2X3, IFC4, IFC4X3} }

// Lookup returns the schema with one of the three names, or with the name IFC4X3.
func Lookup(name string) (*Schema, bool) {
	switch strings.ToUpper(name) {
	case IFC2X3:
		return ifc2X3(), true
	case IFC4:
		return ifc4(), true
	case IFC4X3, "IFC4X3":
		return ifc4X3(), true
	default:
		return nil, false
	}
}

// Class returns the class with a name in any letter case, or nil.
func (s *Schema) Class(name string) *Class { return lookupFolded(s.classByName, name) }

// Classes returns all classes in the order of their Index: each is followed by
// its descendants.
func (s *Schema) Classes() []*Class { return s.classes }

// DataType returns the defined type, enumeration or select with a name in any
// letter case, or nil.
func (s *Schema) DataType(name string) *DataType { return lookupFolded(s.typeByName, name) }

// DataTypes returns all defined types, enumerations and selects, by name.
func (s *Schema) DataTypes() []*DataType { return s.types }

// lookupFolded searches a map that holds each name as spelt and in upper case.
// It does not allocate.
func lookupFolded[T any](byName map[string]*T, name string) *T {
	if found := byName[name]; found != nil {
		return found
	}
	var upper [80]byte
	if len(name) > len(upper) {
		return nil
	}
	for i := range len(name) {
		c := name[i]
		if 'a' <= c && c <= 'z' {
			c -= 'a' - 'A'
		}
		upper[i] = c
	}
	return byName[string(upper[:len(name)])]
}
