package ids

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
)

func (f *propertyFacet) explain(on subject, c cardinality, values model.Values) string {
	_, oneSet := f.set.only()
	_, oneName := f.name.only()
	like, asType := f.expected(on), c == prohibited
	var faults []string
	for _, set := range slices.Sorted(on.setNames(f.set)) {
		theSet, prefix := "the set", ""
		if !oneSet {
			theSet, prefix = set, set+"/"
		}
		offenders, missing := f.offenders(on, set, c)
		if missing {
			names := each(slices.Collect(on.properties(set, nil)), func(p *model.Property) string { return p.Name })
			faults = append(faults, theSet+" has no such property"+lookalike(f.name, names))
			values[prefix+f.name.label(asWritten)] = model.Scalar{}
		}
		for _, p := range offenders {
			v, it := f.judge(on, p), "it"
			if !oneSet || !oneName {
				it = prefix + p.Name
			}
			faults = append(faults, it+" "+f.state(on, p, v)+fromType(v != noValue && on.effective(set, p.Name).Inherited))
			record(on, p, prefix+p.Name, v, values)
			asType = asType || v == wrongType
			for item := range items(p) {
				if d := on.datum(item); !d.blank() && f.hasType(item) {
					like = d
				}
			}
		}
	}
	if len(faults) == 0 {
		faults = []string{"there is no such set" + lookalike(f.set, slices.Collect(on.setNames(nil)))}
		values[f.name.label(asWritten)] = model.Scalar{}
	}
	demand := f.value.demand(like.wording(on))
	if f.dataType != nil && asType {
		demand += " as an " + f.dataType.Name
	}
	return capital(f.subject()) + " " + c.must() + " " + demand + ", but " + list(faults, "and") + "." + f.value.hint()
}

// offenders returns the properties of a set that are at fault, by name, or says
// that the set lacks a required one altogether.
func (f *propertyFacet) offenders(on subject, set string, c cardinality) (properties []*model.Property, missing bool) {
	properties = slices.SortedFunc(on.properties(set, f.name), func(a, b *model.Property) int { return cmp.Compare(a.Name, b.Name) })
	if c == required && !slices.ContainsFunc(properties, func(p *model.Property) bool { return f.judge(on, p) != noValue }) {
		return properties, len(properties) == 0
	}
	return slices.DeleteFunc(properties, func(p *model.Property) bool {
		v := f.judge(on, p)
		return v == noValue || (v == accepted) != (c == prohibited)
	}), false
}

// lookalike points out a name that is the wanted one but for letter case or spaces.
func lookalike(wanted *constraint, names []string) string {
	slices.Sort(names)
	for _, name := range names {
		if slices.ContainsFunc(wanted.literals, func(l literal) bool {
			return strings.EqualFold(strings.ReplaceAll(l.text, " ", ""), strings.ReplaceAll(name, " ", ""))
		}) {
			return " (only " + quote(name) + ")"
		}
	}
	return ""
}

// expected stands in for a value that is not there, to give the facet's own
// values a unit: by its data type, or else by the standard's for that property.
func (f *propertyFacet) expected(on subject) datum {
	t := f.dataType
	set, _ := f.set.only()
	name, _ := f.name.only()
	if t == nil && f.value != nil && on.schema != nil {
		if standard := on.schema.Set(set); standard != nil && standard.Property(name) != nil {
			t = on.schema.DataType(standard.Property(name).Type)
		}
	}
	if t == nil {
		return datum{base: schema.Text}
	}
	return datum{base: t.Base, dataType: t}
}

// state words what a property holds: is 3 kW.
func (f *propertyFacet) state(on subject, p *model.Property, v verdict) string {
	if p.Kind == model.Reference || p.Kind == model.Complex {
		return "is a " + string(p.Kind) + " property, which IDS cannot check"
	}
	if v == noValue {
		return "is empty"
	}
	var words, types []string
	for item := range items(p) {
		d := on.datum(item)
		if d.blank() {
			continue
		}
		if p.Kind == model.Bounded {
			words = append(words, d.words(on)+" ("+item.role+")")
		} else {
			words = append(words, d.words(on))
		}
		if item.Type != "" && !slices.Contains(types, item.Type) {
			types = append(types, item.Type)
		}
	}
	state := "is " + list(words, "and")
	if len(words) > 1 {
		state = "holds " + list(words, "and")
	}
	if v == wrongType && len(types) == 0 {
		return state + " with no data type"
	}
	if v == wrongType {
		return state + " as an " + list(types, "and")
	}
	return state
}

// record adds a property's values under its name, with its data type where
// that is at fault.
func record(on subject, p *model.Property, name string, v verdict, values model.Values) {
	if v == noValue {
		values[name] = model.Scalar{}
		return
	}
	for item := range items(p) {
		key := name
		if item.role != "" {
			key += "/" + item.role
		}
		if item.number > 0 {
			key += "/" + strconv.Itoa(item.number)
		}
		values[key] = on.datum(item).recorded()
		if v == wrongType {
			values[name+"/dataType"] = model.Text(item.Type)
		}
	}
}

func (f *propertyFacet) subject() string {
	return f.name.noun("a property", asWritten) + " in " + f.set.noun("a set", asWritten)
}

func (f *propertyFacet) describe(on subject) string {
	if f.value == nil {
		return "with " + f.subject()
	}
	return "with " + f.subject() + " being " + f.value.phrase(f.expected(on).wording(on))
}
