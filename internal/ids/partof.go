package ids

import (
	"cmp"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
)

// relation is a way of being part of something, under its name in IDS.
type relation struct {
	name  string
	via   model.Relation
	words string
}

var relations = [...]relation{
	{"", "", "part of"},
	{"IFCRELAGGREGATES", model.ViaAggregation, "aggregated in"},
	{"IFCRELASSIGNSTOGROUP", model.ViaGroup, "assigned to"},
	{"IFCRELCONTAINEDINSPATIALSTRUCTURE", model.ViaContainment, "contained in"},
	{"IFCRELNESTS", model.ViaNesting, "nested in"},
	{"IFCRELVOIDSELEMENT IFCRELFILLSELEMENT", model.ViaOpening, "set into"},
}

// partOfFacet asks that the object is part of a whole, however indirectly.
type partOfFacet struct {
	whole    *entityFacet
	relation relation
}

func (f *partOfFacet) follows(a *model.Ancestor) bool {
	return f.relation.via == "" || a.Via == f.relation.via
}

func (f *partOfFacet) accepts(s *schema.Schema, a *model.Ancestor) bool {
	return f.follows(a) && f.whole.acceptsClass(s, s.Class(a.Class), a.TypeClass) && f.whole.acceptsType(a.PredefinedType, a.UserType)
}

func (f *partOfFacet) holds(on subject) bool {
	for i := range on.object.PartOf {
		if f.accepts(on.schema, &on.object.PartOf[i]) {
			return true
		}
	}
	return false
}

func (f *partOfFacet) meets(on subject, _ bool) bool { return f.holds(on) }

func (f *partOfFacet) reaches(_ *schema.Schema, class *schema.Class) match { return isObject(class) }

func (f *partOfFacet) explain(on subject, c cardinality, values model.Values) string {
	var wholes []string
	for _, a := range on.object.PartOf {
		if !f.follows(&a) || c == prohibited && !f.accepts(on.schema, &a) {
			continue
		}
		whole := "an " + a.Class
		if a.TypeClass != "" {
			whole += " typed by an " + a.TypeClass
		}
		if kind := cmp.Or(a.UserType, a.PredefinedType); kind != "" && f.whole.predefinedType != nil {
			whole += " (" + kind + ")"
		}
		wholes = append(wholes, whole)
	}
	slices.Sort(wholes)
	wholes = slices.Compact(wholes)
	found := "nothing"
	values["partOf"] = model.Scalar{}
	if len(wholes) > 0 {
		found = list(wholes, "and")
		values["partOf"] = model.Text(strings.ReplaceAll(strings.Join(wholes, ", "), "an Ifc", "Ifc"))
	}
	return "It " + c.must() + " be " + f.describe(on) + ", but it is " + f.relation.words + " " + found + "."
}

func (f *partOfFacet) describe(on subject) string {
	return f.relation.words + " an " + f.whole.describe(on)
}

func (f *partOfFacet) path() string { return "partOf/" + f.whole.name.label(className) }

func (f *partOfFacet) key() string { return "partOf " + f.relation.name + " " + f.whole.key() }
