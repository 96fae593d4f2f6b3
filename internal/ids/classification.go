package ids

import (
	"cmp"
	"iter"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
)

// classificationFacet asks for a classification in a system, and perhaps for a
// code: the reference's own or one above it.
type classificationFacet struct{ system, code *constraint }

// classifications yields the object's own, and its type's in other systems.
func (on subject) classifications() iter.Seq[*model.Classification] {
	return func(yield func(*model.Classification) bool) {
		own := on.object.Classifications
		for i := range own {
			if !yield(&own[i]) {
				return
			}
		}
		if on.typ == nil {
			return
		}
		for i := range on.typ.Classifications {
			inherited := &on.typ.Classifications[i]
			overridden := slices.ContainsFunc(own, func(c model.Classification) bool { return c.System == inherited.System })
			if !overridden && !yield(inherited) {
				return
			}
		}
	}
}

func (f *classificationFacet) accepts(c *model.Classification) bool {
	acceptsCode := func(code string) bool { return code != "" && f.code.acceptsText(code) }
	return f.system.acceptsText(c.System) && (f.code == nil || acceptsCode(c.Code) || slices.ContainsFunc(c.Parents, acceptsCode))
}

func (f *classificationFacet) holds(on subject) bool {
	for c := range on.classifications() {
		if f.accepts(c) {
			return true
		}
	}
	return false
}

func (f *classificationFacet) meets(on subject, optional bool) bool {
	unclassified := len(on.object.Classifications) == 0 && (on.typ == nil || len(on.typ.Classifications) == 0)
	return optional && unclassified || f.holds(on)
}

func (f *classificationFacet) reaches(_ *schema.Schema, class *schema.Class) match {
	return isDescribed(class)
}

func (f *classificationFacet) explain(on subject, c cardinality, values model.Values) string {
	shown := slices.Collect(on.classifications())
	inOtherSystem := func(found *model.Classification) bool { return !f.system.acceptsText(found.System) }
	if c == prohibited {
		shown = slices.DeleteFunc(shown, func(found *model.Classification) bool { return !f.accepts(found) })
	} else if inSystem := slices.DeleteFunc(slices.Clone(shown), inOtherSystem); len(inSystem) > 0 {
		shown = inSystem
	}
	wanted := "It " + c.must() + " be " + f.describe(on)
	if len(shown) == 0 {
		values["classification"] = model.Scalar{}
		return wanted + ", but it has no classification."
	}
	var words, codes []string
	for _, found := range shown {
		code, system := "no code", "a system with no name"
		if found.Code != "" {
			code = quote(found.Code)
		}
		if found.System != "" {
			system = quote(found.System)
		}
		words = append(words, code+" in "+system)
		codes = append(codes, cmp.Or(found.System, "?")+": "+found.Code)
	}
	slices.Sort(words)
	slices.Sort(codes)
	values["classification"] = model.Text(strings.Join(codes, ", "))
	return wanted + ", but it has " + list(words, "and") + "."
}

func (f *classificationFacet) describe(subject) string {
	words := "classified"
	if f.system != nil {
		words += " in " + f.system.noun("a system", quote)
	}
	if f.code != nil {
		words += " as " + f.code.noun("a code", quote)
	}
	return words
}

func (f *classificationFacet) path() string {
	if f.system == nil {
		return "classification"
	}
	return "classification/" + f.system.label(asWritten)
}

func (f *classificationFacet) key() string { return "classification " + f.system.key() + f.code.key() }
