package ids

import (
	"iter"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
)

// materialFacet asks for a material, and perhaps for a name or a category in it.
type materialFacet struct{ value *constraint }

// material returns the object's own material, or else its type's.
func (on subject) material() *model.Material {
	if on.object.Material == nil && on.typ != nil {
		return on.typ.Material
	}
	return on.object.Material
}

// materialNames yields every name and category in a material, unset ones too.
func materialNames(m *model.Material) iter.Seq[string] {
	return func(yield func(string) bool) {
		if !yield(m.Name) || !yield(m.Category) {
			return
		}
		for _, part := range m.Parts {
			if !yield(part.Name) || !yield(part.Category) || !yield(part.Material) || !yield(part.MaterialCategory) {
				return
			}
		}
	}
}

func (f *materialFacet) holds(on subject) bool {
	m := on.material()
	if m == nil || f.value == nil {
		return m != nil
	}
	for name := range materialNames(m) {
		if name != "" && f.value.acceptsText(name) {
			return true
		}
	}
	return false
}

func (f *materialFacet) meets(on subject, optional bool) bool {
	return optional && on.material() == nil || f.holds(on)
}

func (f *materialFacet) reaches(_ *schema.Schema, class *schema.Class) match { return isObject(class) }

func (f *materialFacet) explain(on subject, c cardinality, values model.Values) string {
	wanted := "It " + c.must() + " have " + f.wanted()
	m := on.material()
	if m == nil {
		values["material"] = model.Scalar{}
		return wanted + ", but it has none."
	}
	names := slices.DeleteFunc(slices.Compact(slices.Sorted(materialNames(m))), func(name string) bool {
		return name == "" || c == prohibited && !f.value.acceptsText(name)
	})
	values["material"] = model.Text(strings.Join(names, ", "))
	if len(names) == 0 {
		return wanted + ", but it has one with no name."
	}
	return wanted + ", but it has " + list(each(names, quote), "and") + fromType(m != on.object.Material) + "."
}

func (f *materialFacet) wanted() string {
	if f.value == nil {
		return "a material"
	}
	return "a material whose name or category is " + f.value.phrase(quotedText)
}

func (f *materialFacet) describe(subject) string { return "with " + f.wanted() }

func (f *materialFacet) path() string { return "material" }

func (f *materialFacet) key() string { return "material " + f.value.key() }
