package ids

import (
	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
)

// subject is the object under test. Its typ may be nil.
type subject struct {
	schema      *schema.Schema
	class       *schema.Class
	object, typ *model.Object
	units       []model.Unit
}

// facet is one condition on an object. Its tests do not allocate.
type facet interface {
	// holds reports whether anything of the object fits the facet. That is what
	// an applicability asks, and what a prohibition forbids.
	holds(on subject) bool
	// meets reports whether the object passes the facet as a requirement. An
	// optional one is also met where the object has nothing of the kind.
	meets(on subject, optional bool) bool
	// reaches tells whether objects of a class can fit.
	reaches(s *schema.Schema, class *schema.Class) match

	// explain words a failure, and adds what was found to values.
	explain(on subject, c cardinality, values model.Values) string
	// describe words the facet as a part of an applicability. The subject
	// serves only for its units, and may be empty.
	describe(on subject) string
	// path names what the facet looks at.
	path() string
	// key is the same for two facets only if they ask the same.
	key() string
}

type cardinality string

const (
	required   cardinality = "required"
	optional   cardinality = "optional"
	prohibited cardinality = "prohibited"
)

// must returns the verb of a requirement.
func (c cardinality) must() string {
	if c == prohibited {
		return "must not"
	}
	return "must"
}

type requirement struct {
	facet       facet
	cardinality cardinality
	path, help  string
}

func (r *requirement) metBy(on subject) bool {
	if r.cardinality == prohibited {
		return !r.facet.holds(on)
	}
	return r.facet.meets(on, r.cardinality == optional)
}

func (r *requirement) key() string { return string(r.cardinality) + " " + r.facet.key() }

// isObject tells whether a class can have a material or be part of something.
func isObject(class *schema.Class) match { return matchIf(class.IsA("IfcObjectDefinition")) }

// isDescribed tells whether a class can have properties and classifications.
func isDescribed(class *schema.Class) match {
	return matchIf(class.IsA("IfcObjectDefinition") || class.IsA("IfcMaterialDefinition") ||
		class.IsA("IfcMaterial") || class.IsA("IfcProfileDef"))
}
