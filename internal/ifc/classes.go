package ifc

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/internal/scope"
	"github.com/heatcheck/heatcheck/internal/step"
	"github.com/heatcheck/heatcheck/model"
)

// class is what the reader needs to know of a class, worked out once per file.
type class struct {
	*schema.Class
	// isDefinition marks an IfcObjectDefinition; isAsked, one of the coverage's further classes.
	isDefinition, isAsked        bool
	isRooted, isRelationship     bool
	isType, isPort, mayBeSuspect bool
	isProperty                   bool
	propertyKind                 model.PropertyKind
	relations                    []relation
}

// classes ties the file's classes to the schema's and sorts its records.
type classes struct {
	byFileClass []*class
	// complex holds the class of each complex instance that has one.
	complex map[step.Record]*class

	relationships []step.Record
}

const (
	groupNodes = iota + 1
	groupRelationships
	groupBoth
	groupComplex
	groupUnknown
)

// unknownClass stands for a class that the schema lacks, and for a missing record.
var unknownClass = class{Class: &schema.Class{Index: -1}}

func (r *reader) describe(c *schema.Class) *class {
	if c == nil {
		return &unknownClass
	}
	d := &class{
		Class: c, isDefinition: c.IsA("IfcObjectDefinition"), isAsked: slices.ContainsFunc(r.coverage.Classes, c.IsA),
		isRooted: c.IsA("IfcRoot"), isRelationship: c.IsA("IfcRelationship"),
		isType: c.IsA("IfcTypeObject"), isPort: c.IsA("IfcPort"), mayBeSuspect: scope.MayBeSuspect(c),
		relations: relationsOf(c, len(r.coverage.Classes) > 0),
	}
	d.propertyKind, d.isProperty = propertyKindOf(c.Name)
	return d
}

func (r *reader) groupOf(c *class) uint8 {
	if c == &unknownClass {
		return groupUnknown
	}
	var group uint8
	if c.isDefinition || c.isAsked {
		group |= groupNodes
	}
	if c.relations != nil || (c.isRelationship && r.file.Unterminated) {
		group |= groupRelationships
	}
	return group
}

func (r *reader) classOf(at step.Record) *class {
	if at == 0 {
		return &unknownClass
	}
	fileClass := r.file.Class(at)
	if fileClass == step.Complex {
		return r.complex[at]
	}
	return r.byFileClass[fileClass]
}

// sortRecords picks out the objects and the relationships.
func (r *reader) sortRecords(ctx context.Context) error {
	names := r.file.ClassNames()
	r.byFileClass = make([]*class, len(names))
	groupOf := make([]uint8, len(names))
	for i, name := range names {
		r.byFileClass[i] = r.describe(r.schema.Class(name))
		groupOf[i] = r.groupOf(r.byFileClass[i])
	}
	groupOf[0], groupOf[step.Complex] = 0, groupComplex
	groups, err := r.file.Select(ctx, groupOf)
	if err != nil {
		return err
	}
	r.warnOfUnknown(groups[groupUnknown])
	r.resolveComplex(groups)
	r.relationships = merged(groups[groupRelationships], groups[groupBoth])
	r.addNodes(merged(groups[groupNodes], groups[groupBoth]))
	return r.file.Err()
}

func merged(a, b []step.Record) []step.Record {
	if a = append(a, b...); !slices.IsSorted(a) {
		slices.Sort(a)
	}
	return a
}

func (r *reader) warnOfUnknown(records []step.Record) {
	const shown = 5
	var names []string
	for _, at := range records {
		name := fmt.Sprintf("%.60s", r.file.ClassNames()[r.file.Class(at)])
		if slices.Contains(names, name) {
			continue
		}
		if len(names) == shown {
			names = append(names, "…")
			break
		}
		names = append(names, name)
	}
	if len(records) > 0 {
		r.warnings.add(warnUnknownClass, records[0], "records of classes that %s lacks are ignored (%d in all): %s",
			r.schema.Name, len(records), strings.Join(names, ", "))
	}
}

// resolveComplex gives a complex instance the class of its most special part,
// if all its other parts are that class's ancestors.
func (r *reader) resolveComplex(groups [][]step.Record) {
	r.complex = make(map[step.Record]*class, len(groups[groupComplex]))
	described := map[*schema.Class]*class{}
	d := step.NewDecoder(r.file)
	for _, at := range groups[groupComplex] {
		var leaf *schema.Class
		for _, part := range d.Values(at, nil) {
			c := r.schema.Class(d.Name(part))
			if c != nil && (leaf == nil || c.Is(leaf)) {
				leaf = c
			} else if !leaf.Is(c) {
				leaf = nil
				break
			}
		}
		if described[leaf] == nil {
			described[leaf] = r.describe(leaf)
		}
		r.complex[at] = described[leaf]
		if group := r.groupOf(described[leaf]); group == groupUnknown {
			r.warnings.add(warnComplexInstance, at, "a complex instance that is not of one IFC class is ignored")
		} else {
			groups[group] = append(groups[group], at)
		}
	}
}
