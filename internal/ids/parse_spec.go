package ids

import (
	"cmp"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/schema"
)

const namespace = "http://standards.buildingsmart.org/IDS"

var facetNames = []string{"entity", "partOf", "classification", "attribute", "property", "material"}

// parse reads one file. It does not mind the order of elements or what <info>
// holds, neither of which changes a result.
func parse(text string) ([]*Spec, *Refusal) {
	root, refusal := readXML(text)
	if refusal != nil {
		return nil, refusal
	}
	p := &parser{patterns: map[string]pattern{}}
	if root.name != "ids" {
		p.refuse(root.line, "this is not an IDS file: it starts with <%s>, not <ids>", root.name)
	} else if root.namespace != namespace && root.namespace != "" {
		p.refuse(root.line, "the namespace is %q, but that of IDS is %q", shorten(root.namespace), namespace)
	}
	p.expect(root, nil, "info", "specifications")
	all := p.needChild(root, "specifications")
	p.expect(all, nil, "specification")
	if len(all.children) == 0 {
		p.refuse(all.line, "there is no <specification>")
	}
	var specs []*Spec
	for _, e := range all.children {
		if p.refusal == nil {
			specs = append(specs, p.specification(e))
		}
	}
	return specs, p.refusal
}

func (p *parser) specification(e *element) *Spec {
	p.expect(e, []string{"name", "ifcVersion", "identifier", "description", "instructions"}, "applicability", "requirements")
	instructions := e.words("instructions")
	sp := &Spec{Name: e.words("name"), help: cmp.Or(instructions, e.words("description")), path: "applicability"}
	sp.Rule = RulePrefix + cmp.Or(e.words("identifier"), sp.Name)
	if sp.Rule == RulePrefix {
		p.refuse(e.line, "the specification has no name")
	}
	for version := range strings.FieldsSeq(e.words("ifcVersion")) {
		if _, ok := schema.Lookup(version); !ok {
			p.refuse(e.line, "ifcVersion %q is not %s", shorten(version), list(schema.Names(), "or"))
		}
	}
	p.applicability(p.needChild(e, "applicability"), sp)
	requirements := p.child(e, "requirements")
	if requirements == nil {
		return sp
	}
	p.expect(requirements, []string{"description"}, facetNames...)
	known := map[string]bool{}
	for _, child := range requirements.children {
		r := &requirement{facet: p.facet(child, "cardinality", "instructions", "uri"), cardinality: p.cardinality(child)}
		if p.refusal != nil {
			break
		}
		r.path = r.facet.path()
		r.help = cmp.Or(sentences(instructions, child.words("instructions")), sp.help)
		// A prohibited specification has no use for requirements.
		if key := r.key(); !known[key] && !sp.prohibited {
			known[key] = true
			sp.requirements = append(sp.requirements, r)
		}
	}
	return sp
}

// sentences joins two texts, either of which may be empty.
func sentences(first, second string) string {
	switch {
	case first == "" || second == "" || first == second:
		return cmp.Or(first, second)
	case strings.ContainsAny(first[len(first)-1:], ".!?:"):
		return first + " " + second
	default:
		return first + ". " + second
	}
}

func (p *parser) applicability(e *element, sp *Spec) {
	p.expect(e, []string{"minOccurs", "maxOccurs"}, facetNames...)
	least, most := e.words("minOccurs"), e.words("maxOccurs")
	switch {
	case !slices.Contains([]string{"", "0", "1"}, least):
		p.refuse(e.line, "minOccurs is %q, but must be 0 or 1: IDS does not count elements", shorten(least))
	case !slices.Contains([]string{"", "0", "1", "unbounded"}, most):
		p.refuse(e.line, "maxOccurs is %q, but must be 0 or unbounded: IDS does not count elements", shorten(most))
	case least == "1" && most == "0":
		p.refuse(e.line, "minOccurs is above maxOccurs")
	case len(e.children) == 0:
		p.refuse(e.line, "the applicability has no facet, so it selects nothing")
	}
	sp.prohibited = most == "0"
	sp.NeedsElement = least != "0" && !sp.prohibited
	// The entity comes first: it is the cheapest test, and it settles the reach.
	entity := p.child(e, "entity")
	if entity != nil {
		sp.applicability = append(sp.applicability, p.facet(entity))
	}
	for _, child := range e.children {
		if child != entity {
			sp.applicability = append(sp.applicability, p.facet(child, "uri"))
		}
	}
	if p.refusal == nil {
		sp.reach = reachOf(sp.applicability)
	}
}

func (p *parser) cardinality(e *element) cardinality {
	allowed := []string{string(required), string(prohibited), string(optional)}
	switch e.name {
	case "entity":
		allowed = allowed[:1]
	case "partOf":
		allowed = allowed[:2]
	}
	given := cmp.Or(e.words("cardinality"), string(required))
	if !slices.Contains(allowed, given) {
		p.refuse(e.line, "the cardinality of <%s> is %q, but must be %s", e.name, shorten(given), list(allowed, "or"))
	}
	return cardinality(given)
}
