package ids

import (
	"iter"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
)

// attributeFacet asks for an attribute of the object itself: a type passes
// none on. Where the name fits several, one must be set, and all that are set
// must have the value.
type attributeFacet struct{ name, value *constraint }

// attributes yields the attributes that the facet names, set or not.
func (f *attributeFacet) attributes(on subject) iter.Seq2[string, datum] {
	return func(yield func(string, datum) bool) {
		if on.class == nil {
			return
		}
		for i := range on.class.Attributes {
			a := &on.class.Attributes[i]
			if a.Derived || !f.name.acceptsText(a.Name) {
				continue
			}
			d := datum{value: on.object.Attributes[a.Name], base: a.Base, dataType: a.DataType}
			switch {
			case a.Name == "Name" && on.object.Name != "":
				d.value = model.Text(on.object.Name)
			case a.Name == "GlobalId" && on.object.GlobalID != "":
				d.value = model.Text(on.object.GlobalID)
			}
			if !yield(a.Name, d) {
				return
			}
		}
	}
}

func (f *attributeFacet) holds(on subject) bool {
	for _, d := range f.attributes(on) {
		if !d.blank() && f.value.accepts(on, d) {
			return true
		}
	}
	return false
}

func (f *attributeFacet) meets(on subject, optional bool) bool {
	var filled, emptied bool
	for _, d := range f.attributes(on) {
		switch {
		case d.blank():
			emptied = emptied || d.value == model.Text("")
		case f.value.accepts(on, d):
			filled = true
		default:
			return false
		}
	}
	return filled || optional && !emptied
}

func (f *attributeFacet) reaches(_ *schema.Schema, class *schema.Class) match {
	for i := range class.Attributes {
		if a := &class.Attributes[i]; !a.Derived && f.name.acceptsText(a.Name) {
			return always
		}
	}
	return never
}

func (f *attributeFacet) explain(on subject, c cardinality, values model.Values) string {
	var wrong, blank []string
	var like datum
	_, single := f.name.only()
	for name, d := range f.attributes(on) {
		it := name
		if single {
			it = "it"
		}
		switch {
		case d.blank():
			blank = append(blank, it+" is "+d.words(on))
		case f.value.accepts(on, d) == (c == prohibited):
			wrong = append(wrong, it+" is "+d.words(on))
			values[name], like = d.recorded(), d
		}
	}
	if len(wrong) == 0 {
		wrong = blank
		for name, d := range f.attributes(on) {
			values[name], like = d.recorded(), d
		}
	}
	if len(wrong) == 0 {
		wrong = []string{"an " + on.object.Class + " has no such attribute in " + on.schema.Name}
		values[f.path()] = model.Scalar{}
	}
	return capital(f.name.noun("an attribute", asWritten)) + " " + c.must() + " " + f.value.demand(like.wording(on)) +
		", but " + list(wrong, "and") + "." + f.value.hint()
}

func (f *attributeFacet) describe(on subject) string {
	words := "with " + f.name.noun("an attribute", asWritten)
	if f.value == nil {
		return words + " set"
	}
	like := datum{base: schema.Text}
	for _, d := range f.attributes(on) {
		like = d
	}
	return words + " " + f.value.phrase(like.wording(on))
}

func (f *attributeFacet) path() string { return f.name.label(asWritten) }

func (f *attributeFacet) key() string { return "attribute " + f.name.key() + f.value.key() }
