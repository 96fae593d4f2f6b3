package rules

import (
	"fmt"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/internal/suggest"
	"github.com/heatcheck/heatcheck/model"
)

func propertyRules() []Rule {
	const source = "The set's definition in the file's schema, and buildingSMART's validation rule PSE001."
	return []Rule{{
		ID: "property-unknown", Severity: model.SeverityError, standard: propertyUnknown,
		Title:     "A property that its standard set lacks",
		What:      "A standard property set holds a property that the file's schema does not define in it. Letter case counts.",
		Why:       "Programs read a standard set by exact names. Several names changed between the schemas, so a mapping made for one silently fails in another.",
		Failing:   "IFC4X3, Pset_CoilTypeCommon: AirflowRateRange",
		Corrected: "IFC4X3, Pset_CoilTypeCommon: AirFlowRateRange",
		Source:    source,
	}, {
		ID: "property-duplicate", Severity: model.SeverityError, set: propertyDuplicate,
		Title:     "Two properties of one name",
		What:      "Any set, or any complex property, holds two properties or quantities of the same name.",
		Why:       "Programs differ in which of the two they keep.",
		Failing:   "Acme_Coil: Rows 4, Rows 6",
		Corrected: "Acme_Coil: Rows 6",
		Source:    "The WHERE rules UniquePropertyNames (WR32 in IFC2X3) and UniqueQuantityNames.",
	}, {
		ID: "property-kind", Severity: model.SeverityError, standard: propertyKind,
		Title:     "A property of the wrong kind",
		What:      "A property is a single, enumerated, bounded, list, table or reference value where its standard set defines another kind.",
		Why:       "A program that expects a range finds no bounds in a single value, and shows nothing.",
		Failing:   "AirFlowRateRange as an IfcPropertySingleValue: 1.2 m³/s",
		Corrected: "AirFlowRateRange as an IfcPropertyBoundedValue: 0.4 to 1.2 m³/s",
		Source:    source,
	}, {
		ID: "property-type", Severity: model.SeverityError, standard: propertyType,
		Title: "A value of the wrong data type",
		What: "A single value, a bound, a list item, a table's cell or the target of a reference is not of the data type that the standard set defines. " +
			"A type that narrows the defined one fits, as IfcPositiveLengthMeasure does for IfcLengthMeasure.",
		Why:       "The data type decides the unit. A bare number or a text has none, so nothing can convert it or calculate with it.",
		Failing:   "NominalSensibleCapacity: IfcText \"15 kW\"",
		Corrected: "NominalSensibleCapacity: IfcPowerMeasure 15000",
		Source:    source,
	}, {
		ID: "property-enum", Severity: model.SeverityError, standard: propertyEnum,
		Title:     "A value that is not in the standard's list",
		What:      "An enumerated property holds a value that its standard set does not list. Letter case counts. The rule is silent where the standard's table lists no values, as IFC4's often does.",
		Why:       "Filters and schedules compare these values exactly.",
		Failing:   "CoilCoolant: \"Water\"",
		Corrected: "CoilCoolant: \"WATER\"",
		Source:    source,
	}}
}

func propertyUnknown(in *inspection, p *heldProperty) {
	if p.set.kind == model.PropertySet {
		in.checkKnown(p)
	}
}

// checkKnown is property-unknown and quantity-unknown.
func (in *inspection) checkKnown(p *heldProperty) {
	if p.standard != nil {
		return
	}
	// An exporter repeats one name on every element, and the search for advice is slow.
	key := [2]string{p.set.Name, p.Name}
	words, known := in.unknown[key]
	if !known {
		words = wording{p.set.Name + "/" + p.Name, fmt.Sprintf("%s is not in %s's %s.", quote(p.Name), in.release(), p.set.Name), in.adviceOnProperty(p.set.standard, p.Name)}
		if in.unknown == nil {
			in.unknown = map[[2]string]wording{}
		}
		in.unknown[key] = words
	}
	if p.set.history != nil {
		words.path = p.path()
	}
	in.report(words.path, words.message, words.help, nil)
}

type wording struct{ path, message, help string }

func propertyDuplicate(in *inspection, set *heldSet) { in.checkUnique(set, set.Properties, "") }

func (in *inspection) checkUnique(set *heldSet, properties []model.Property, within string) {
	counts := repeats(properties, func(p *model.Property) string { return p.Name })
	for i := range properties {
		p := &properties[i]
		if counts != nil && counts[p.Name] > 1 && p.Name != "" {
			in.hide(p)
			in.report(set.path()+"/"+within+p.Name, fmt.Sprintf("%s holds %s %d times.", quote(set.Name), quote(within+p.Name), counts[p.Name]),
				"keep one, or give each a name of its own", model.Values{"count": model.Number(float64(counts[p.Name]))})
		}
		if len(p.Properties) > 0 {
			in.checkUnique(set, p.Properties, within+p.Name+"/")
		}
	}
}

func propertyKind(in *inspection, p *heldProperty) {
	if p.set.kind == model.PropertySet {
		in.checkKind(p)
	}
}

// checkKind is property-kind and quantity-kind.
func (in *inspection) checkKind(p *heldProperty) {
	if !p.wrongKind() {
		return
	}
	kind, _ := p.kind()
	help := "export it as an " + kindClass(p.standard.Kind)
	if p.standard.Kind == model.Bounded {
		help += ", with a lower and an upper bound"
	}
	in.report(p.path(), fmt.Sprintf("%s is %s, but %s defines %s.", p.Name, kindName(kind), p.set.Name, kindName(p.standard.Kind)),
		help, model.Values{"kind": model.Text(kindClass(kind))})
}

func (p *heldProperty) wrongKind() bool {
	kind, certain := p.kind()
	return certain && p.standard != nil && !p.standard.AnyKind && kind != p.standard.Kind
}

func propertyType(in *inspection, p *heldProperty) {
	if p.standard == nil || p.wrongKind() || p.standard.AnyKind && (p.Kind != model.Reference || in.schema.Class(p.standard.Type) == nil) {
		return
	}
	var wrong, wanted []string
	var values model.Values
	eachSlot(p.Property, func(s slot) {
		defined := p.standard.Type
		if s.role == roleDefining {
			defined = p.standard.DefiningType
		}
		if s.Type == defined || s.Type == "" || defined == "" || in.isOfType(s.Type, defined) {
			return
		}
		if values == nil {
			values = model.Values{}
		}
		if _, seen := values[string(s.role)]; !seen {
			values[string(s.role)] = model.Text(in.spelling(s.Type))
			wrong, wanted = appendNew(wrong, in.spelling(s.Type)), appendNew(wanted, defined)
		}
	})
	if values == nil {
		return
	}
	verb, help := "is given as", "export it as "+list(wanted, "and")
	if p.Kind == model.Reference {
		verb, help = "refers to an", "refer to an "+wanted[0]
	} else if symbol := in.unit(wanted[0], nil).Symbol; symbol != "" && len(wanted) == 1 {
		help += ", a number in " + symbol
	}
	in.report(p.path(), fmt.Sprintf("%s %s %s, but %s defines %s.", p.Name, verb, list(wrong, "and"), p.set.Name, list(wanted, "and")), help, values)
}

// isOfType reports whether a data type or class is the defined one, narrows it,
// or is among those that it selects.
func (c *Checker) isOfType(actual, defined string) bool {
	if c.schema.Class(actual).IsA(defined) {
		return true
	}
	want := c.schema.DataType(defined)
	for t := c.schema.DataType(actual); t != nil; t = t.Parent {
		if t == want {
			return true
		}
	}
	return want != nil && want.Base == schema.Select &&
		slices.ContainsFunc(want.Members, func(member string) bool { return c.isOfType(actual, member) })
}

// spelling returns a data type's or a class's name as the schema has it.
func (c *Checker) spelling(name string) string {
	if t := c.schema.DataType(name); t != nil {
		return t.Name
	}
	if class := c.schema.Class(name); class != nil {
		return class.Name
	}
	return brief(name)
}

func propertyEnum(in *inspection, p *heldProperty) {
	if p.standard == nil || len(p.standard.Values) == 0 || p.wrongKind() {
		return
	}
	for _, v := range p.Values {
		text := v.Value.String()
		if v.Value.Kind == model.KindUnset || slices.Contains(p.standard.Values, text) {
			continue
		}
		in.report(p.path(), fmt.Sprintf("%s is %s, which is not one of the standard's values.", p.Name, quote(text)),
			didYouMean(suggest.Nearest(strings.TrimSpace(text), p.standard.Values), "choose "+list(p.standard.Values, "or")),
			model.Values{string(roleValue): carried(v.Value)})
	}
}
