package schema

import (
	"slices"
	"strconv"
	"strings"
	"sync"
)

// cells walks over the cells of a table's line; gen describes the columns.
type cells string

func (c *cells) next(separator string) string {
	cell, rest, _ := strings.Cut(string(*c), separator)
	*c = cells(rest)
	return cell
}

func decode(name, classTable, setTable string) *Schema {
	s := &Schema{Name: name}
	s.sets = sync.OnceValue(func() *setIndex { return indexSets(setTable) })
	_, classTable, _ = strings.Cut(classTable, "\n")
	types, classes, _ := strings.Cut(classTable, "\n\n")
	s.decodeTypes(strings.Split(types, "\n"))
	s.decodeClasses(strings.Split(strings.TrimSuffix(classes, "\n"), "\n"))
	return s
}

func (s *Schema) decodeTypes(lines []string) {
	types := make([]DataType, len(lines))
	parents := make([]string, len(lines))
	s.types = make([]*DataType, len(lines))
	s.typeByName = make(map[string]*DataType, 2*len(lines))
	for i, line := range lines {
		row, t := cells(line), &types[i]
		t.Name = row.next("\t")
		parents[i] = row.next("\t")
		base, aggregate := strings.CutSuffix(row.next("\t"), "[]")
		t.Base, t.Aggregate = baseOf(base), aggregate
		t.UnitType = row.next("\t")
		t.Domain = decodeDomain(row.next("\t"))
		if row != "" {
			t.Members = strings.Split(string(row), " ")
		}
		s.types[i], s.typeByName[t.Name], s.typeByName[strings.ToUpper(t.Name)] = t, t, t
	}
	for i, parent := range parents {
		types[i].Parent = s.typeByName[parent]
	}
}

// decodeDomain reads an interval such as (0,Inf).
func decodeDomain(interval string) *Domain {
	if interval == "" {
		return nil
	}
	end := len(interval) - 1
	low, high, _ := strings.Cut(interval[1:end], ",")
	d := &Domain{MinExcluded: interval[0] == '(', MaxExcluded: interval[end] == ')'}
	d.Min, _ = strconv.ParseFloat(low, 64)
	d.Max, _ = strconv.ParseFloat(high, 64)
	return d
}

func (s *Schema) decodeClasses(lines []string) {
	classes := make([]Class, len(lines))
	requiredTypes := make([]string, len(lines))
	s.classes = make([]*Class, len(lines))
	s.classByName = make(map[string]*Class, 2*len(lines))
	for i, line := range lines {
		row, c := cells(line), &classes[i]
		c.schema, c.Index, c.Name = s, i, row.next("\t")
		c.Upper = strings.ToUpper(c.Name)
		c.Parent = s.classByName[row.next("\t")]
		flags := row.next("\t")
		c.Abstract, c.UserTypeRule = strings.Contains(flags, "A"), strings.Contains(flags, "U")
		requiredTypes[i] = row.next("\t")
		s.decodeAttributes(c, row)
		for above := c; above != nil; above = above.Parent {
			above.last = i
		}
		s.classes[i], s.classByName[c.Name], s.classByName[c.Upper] = c, c, c
	}
	for i, c := range s.classes {
		c.RequiredType = s.classByName[requiredTypes[i]]
		if c.Parent != nil {
			c.UserTypeRule = c.UserTypeRule || c.Parent.UserTypeRule
			if c.RequiredType == nil {
				c.RequiredType = c.Parent.RequiredType
			}
		}
	}
}

func (s *Schema) decodeAttributes(c *Class, row cells) {
	if c.Parent != nil {
		c.Attributes, c.UserTypeAttribute = c.Parent.Attributes, c.Parent.UserTypeAttribute
	}
	if row != "" {
		c.Attributes = append(make([]Attribute, 0, len(c.Attributes)+strings.Count(string(row), "\t")+1), c.Attributes...)
	}
	for row != "" {
		name, declared, explicit := strings.Cut(row.next("\t"), ":")
		if !explicit {
			c.Attribute(name).Derived = true
			continue
		}
		a := Attribute{Name: name}
		declared, a.Optional = strings.CutSuffix(declared, "?")
		a.Type, a.Aggregate = strings.CutSuffix(declared, "[]")
		if a.DataType = s.typeByName[a.Type]; a.DataType != nil {
			a.Base = a.DataType.Base
		} else {
			a.Base = baseOf(a.Type)
		}
		c.Attributes = append(c.Attributes, a)
		if a.Base == Text && slices.Contains([]string{"ObjectType", "ElementType", "ProcessType", "ResourceType"}, name) {
			c.UserTypeAttribute = name
		}
	}
	c.PredefinedType = c.Attribute("PredefinedType")
}
