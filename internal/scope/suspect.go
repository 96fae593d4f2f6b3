package scope

import (
	"strings"
	"unicode"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
)

// Suspicion is the reason to take an object for a thermal element.
type Suspicion struct {
	Kind Kind
	// Term is the tell-tale, in lower case, and Where the text that holds it:
	// "name", "object type" or "type name".
	Term, Where string
}

var terms = [...]Suspicion{
	{Kind: HeatExchanger, Term: "heat exchanger"},
	{Kind: CooledBeam, Term: "chilled beam"},
	{Kind: CooledBeam, Term: "cooled beam"},
	{Kind: Coil, Term: "cooling coil"},
	{Kind: Coil, Term: "heating coil"},
	{Kind: TubeBundle, Term: "tube bundle"},
	{Kind: HeatExchanger, Term: "wärmetauscher"},
	{Kind: HeatExchanger, Term: "wärmeübertrager"},
	{Kind: CooledBeam, Term: "kühlbalken"},
	{Kind: Coil, Term: "heizregister"},
	{Kind: Coil, Term: "kühlregister"},
	{Kind: TubeBundle, Term: "rohrbündel"},
}

// MayBeSuspect reports whether objects of a class are judged by their names:
// it is one that exporters fall back on.
func MayBeSuspect(c *schema.Class) bool {
	if c == nil {
		return false
	}
	switch c.Name {
	case "IfcBuildingElementProxy", "IfcDistributionElement", "IfcDistributionFlowElement", "IfcEnergyConversionDevice":
		return true
	default:
		return c.IsA("IfcFlowFitting")
	}
}

// SuspectName reports whether o, of the given class, is named like a thermal
// element and not like something that serves one. typ may be nil.
func SuspectName(class *schema.Class, o, typ *model.Object) (Suspicion, bool) {
	if !MayBeSuspect(class) {
		return Suspicion{}, false
	}
	texts := [...]string{o.Name, o.Attribute("ObjectType"), ""}
	if typ != nil {
		texts[2] = typ.Name
	}
	var found Suspicion
	for i, where := range [...]string{"name", "object type", "type name"} {
		texts[i] = strings.ToLower(texts[i])
		for _, t := range terms {
			if found.Kind == NoKind && strings.Contains(texts[i], t.Term) {
				found, found.Where = t, where
			}
		}
	}
	if found.Kind == NoKind || namesAccessory(texts[0]) || namesAccessory(texts[1]) || namesAccessory(texts[2]) {
		return Suspicion{}, false
	}
	return found, true
}

// namesAccessory looks for a whole word that makes "cooling coil" the purpose
// of a thing and not the thing: "cooling coil valve".
func namesAccessory(lower string) bool {
	for word := range strings.FieldsFuncSeq(lower, func(r rune) bool { return !unicode.IsLetter(r) }) {
		switch word {
		case "valve", "pump", "pipe", "sensor", "bracket", "fan", "for", "für",
			"valves", "pumps", "pipes", "sensors", "brackets", "fans":
			return true
		}
		// German joins its words: Heizregisterventil.
		for _, ending := range [...]string{"ventil", "ventile", "pumpe", "pumpen"} {
			if strings.HasSuffix(word, ending) {
				return true
			}
		}
	}
	return false
}
