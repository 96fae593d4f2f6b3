package schema

import (
	"strings"
	"sync"

	"github.com/heatcheck/heatcheck/model"
)

// Set is a standard property set or quantity set.
type Set struct {
	Name string
	Use  SetUse
	// Targets holds what the set is for. It is empty where the standard does not say.
	Targets    []Target
	Properties []Property
}

// SetUse says what kind of object may hold a set.
type SetUse string

// The uses of a set. AnyUse is for types and occurrences alike, and stands
// where the standard does not say.
const (
	AnyUse         SetUse = ""
	OccurrenceUse  SetUse = "occurrence"
	TypeUse        SetUse = "type"
	PerformanceUse SetUse = "performance"
)

// Target is a class that a set is for, with its descendants.
type Target struct {
	Class *Class
	// TypeClass is the type class that stands for Class, or nil.
	TypeClass *Class
	// PredefinedType, if set, narrows the class.
	PredefinedType string
}

// Property is a property or a quantity of a standard set.
type Property struct {
	Name string
	Kind model.PropertyKind
	// AnyKind marks a property whose kind the standard leaves open.
	AnyKind bool
	// Type is the data type of the values, or the class or select that a
	// reference points to. DefiningType is that of a table's first column.
	// Either is empty where the standard does not say.
	Type, DefiningType string
	// Values holds an enumerated property's values, where the standard lists them.
	Values []string
}

// Property returns the property with exactly this name, or nil. The nil set has none.
func (s *Set) Property(name string) *Property {
	if s != nil {
		for i := range s.Properties {
			if s.Properties[i].Name == name {
				return &s.Properties[i]
			}
		}
	}
	return nil
}

// Set returns the standard set with exactly this name, or nil.
func (s *Schema) Set(name string) *Set {
	if !strings.HasPrefix(name, "Pset_") && !strings.HasPrefix(name, "Qto_") {
		return nil
	}
	entry := s.sets().byName[name]
	if entry == nil {
		return nil
	}
	entry.once.Do(func() { entry.set = s.decodeSet(name, entry.row) })
	return entry.set
}

// SetNames returns the names of all standard property and quantity sets, sorted.
func (s *Schema) SetNames() []string { return s.sets().names }

type setIndex struct {
	names  []string
	byName map[string]*setEntry
}

type setEntry struct {
	row  cells
	once sync.Once
	set  *Set
}

func indexSets(table string) *setIndex {
	lines := strings.Split(strings.TrimSuffix(table, "\n"), "\n")[1:]
	entries := make([]setEntry, len(lines))
	index := &setIndex{names: make([]string, len(lines)), byName: make(map[string]*setEntry, len(lines))}
	for i, line := range lines {
		entries[i].row = cells(line)
		index.names[i] = entries[i].row.next("\t")
		index.byName[index.names[i]] = &entries[i]
	}
	return index
}

func (s *Schema) decodeSet(name string, row cells) *Set {
	set := &Set{Name: name, Use: SetUse(row.next("\t"))}
	for targets := cells(row.next("\t")); targets != ""; {
		className, predefined, _ := strings.Cut(targets.next("|"), "/")
		class := s.Class(className)
		set.Targets = append(set.Targets, Target{Class: class, TypeClass: class.TypeClass(), PredefinedType: predefined})
	}
	for row != "" {
		cell := cells(row.next("\t"))
		p := Property{Name: cell.next("|")}
		if kind := cell.next("|"); kind == "?" {
			p.AnyKind = true
		} else {
			p.Kind = model.PropertyKind(kind)
		}
		p.Type, p.DefiningType = cell.next("|"), cell.next("|")
		if cell != "" {
			p.Values = strings.Split(string(cell), "|")
		}
		set.Properties = append(set.Properties, p)
	}
	return set
}
