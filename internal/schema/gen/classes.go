package main

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

// typeTable has a line for each type: name, parent, base ([] for an aggregate),
// unit type, domain as an interval, and members.
func (e *express) typeTable() string {
	var table strings.Builder
	for _, name := range slices.Sorted(maps.Keys(e.types)) {
		t := e.types[name]
		_, narrows := e.types[t.underlying]
		base, aggregate, unit, domain := name, false, "", ""
		for step, ok := t, true; ok; step, ok = e.types[base] {
			unit, domain = cmp.Or(unit, e.unitType(base)), cmp.Or(domain, step.domain)
			base, aggregate = step.underlying, aggregate || step.aggregate
		}
		writeRow(&table, name, mark(narrows, t.underlying), base+mark(aggregate, "[]"), unit, domain, strings.Join(t.members, " "))
	}
	return table.String()
}

// unitType finds a measure's unit type by its name, which two do not follow.
func (e *express) unitType(measure string) string {
	quantity, ok := strings.CutSuffix(strings.TrimPrefix(measure, "Ifc"), "Measure")
	if !ok {
		return ""
	}
	unit := strings.ToUpper(quantity) + "UNIT"
	switch quantity {
	case "ThermalConductivity":
		unit = "THERMALCONDUCTANCEUNIT"
	case "SectionalAreaIntegral":
		unit = "SECTIONAREAINTEGRALUNIT"
	}
	known := slices.Contains(e.types["IfcUnitEnum"].members, unit) || slices.Contains(e.types["IfcDerivedUnitEnum"].members, unit)
	return mark(known, unit)
}

// classTable has a line for each class, followed by those of its descendants:
// name, parent, flags (A abstract, U names USERDEFINED), required type, then a
// cell for each own attribute. A bare name is an inherited one that it derives.
func (e *express) classTable() string {
	children := map[string][]string{}
	for _, name := range slices.Sorted(maps.Keys(e.entities)) {
		parent := e.entities[name].parent
		children[parent] = append(children[parent], name)
	}
	var table strings.Builder
	var writeFamily func(parent string)
	writeFamily = func(parent string) {
		for _, name := range children[parent] {
			c := e.entities[name]
			flags := mark(c.abstract, "A") + mark(c.userTypeRule, "U")
			writeRow(&table, append([]string{name, parent, flags, c.requiredType}, c.attributes...)...)
			writeFamily(name)
		}
	}
	writeFamily("")
	return table.String()
}

func writeRow(table *strings.Builder, cells ...string) {
	table.WriteString(strings.TrimRight(strings.Join(cells, "\t"), "\t") + "\n")
}
