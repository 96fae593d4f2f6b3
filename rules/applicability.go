package rules

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/enrich"
	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
)

// misfit is the reason why a standard set does not apply. Its values go into
// Finding.Values.
type misfit string

const (
	fits               misfit = ""
	otherClass         misfit = "class"
	otherPredefined    misfit = "predefined-type"
	onlyForOccurrences misfit = "occurrence-only"
	onlyForTypes       misfit = "type-only"
	onlyForHistories   misfit = "performance-only"
	notForHistories    misfit = "not-performance"
)

// misfitOf judges a standard set on the object, or in one of its histories.
func (in *inspection) misfitOf(set *schema.Set, inHistory bool) misfit {
	performance := set.Use == schema.PerformanceUse
	switch {
	case in.Class == nil:
		return fits
	case inHistory && !performance:
		return notForHistories
	}
	reason := in.misfitOfTargets(set, inHistory)
	switch {
	case performance && !inHistory:
		return onlyForHistories
	case reason == otherClass:
		return reason
	case set.Use == schema.OccurrenceUse && in.IsType:
		return onlyForOccurrences
	case set.Use == schema.TypeUse && !in.IsType:
		return onlyForTypes
	default:
		return reason
	}
}

func (in *inspection) misfitOfTargets(set *schema.Set, inHistory bool) misfit {
	if len(set.Targets) == 0 {
		return fits
	}
	predefined := in.predefinedName()
	reason := otherClass
	for _, target := range set.Targets {
		if !in.isFor(target) && (!inHistory || target.Class.Name != "IfcPerformanceHistory") {
			continue
		}
		if target.PredefinedType == "" || predefined == "" ||
			target.PredefinedType == in.PredefinedType || strings.EqualFold(target.PredefinedType, predefined) {
			return fits
		}
		reason = otherPredefined
	}
	return reason
}

// predefinedName returns what counts as the predefined type for a set, or ""
// where that is unclear.
func (in *inspection) predefinedName() string {
	switch {
	case in.typeUnknown || in.predefinedUnclear():
		return ""
	case in.PredefinedType == enrich.UserDefined:
		return in.UserType
	default:
		return in.PredefinedType
	}
}

// isFor reports whether a target's class covers the object's.
func (in *inspection) isFor(target schema.Target) bool {
	switch {
	case in.Class.Is(target.Class):
		return true
	case in.IsType:
		return in.Class.Is(target.TypeClass) || in.typesClass(target)
	case in.schema.Name == schema.IFC2X3:
		unclear := in.typeUnknown || in.Type != nil && in.TypeClass == nil
		return in.TypeClass.Is(target.Class) || unclear && target.Class.IsA("IfcTypeObject")
	default:
		return false
	}
}

// typesClass covers the type classes that stand outside the family of a target's
// own: IfcDoorStyle for any element, and a bare IfcTypeProduct for a class that
// has no type class.
func (in *inspection) typesClass(target schema.Target) bool {
	switch in.Class.Name {
	case "IfcDoorStyle", "IfcWindowStyle":
		return in.schema.Class(strings.TrimSuffix(in.Class.Name, "Style")).Is(target.Class)
	case "IfcTypeObject", "IfcTypeProduct":
		return target.TypeClass == nil && target.Class.IsA("IfcObject")
	default:
		return false
	}
}

// checkApplicable is pset-not-applicable and qto-not-applicable.
func (in *inspection) checkApplicable(set *heldSet) {
	reason := in.misfitOf(set.standard, set.history != nil)
	if reason == fits {
		return
	}
	in.hideSet(set.Set)
	values := model.Values{"reason": model.Text(string(reason))}
	var message, help string
	switch reason {
	case otherClass:
		message, help = in.explainOtherClass(set)
	case otherPredefined:
		wanted := targetNames(set.standard, func(t schema.Target) string { return t.PredefinedType })
		message = fmt.Sprintf("%s is for the predefined type %s, but this one is %s.", set.Name, wanted, brief(in.predefinedName()))
		help = "remove the set, or correct the predefined type"
		values["predefinedType"] = model.Text(brief(in.predefinedName()))
	case onlyForOccurrences:
		message, help = fmt.Sprintf("%s is for occurrences only in %s, but is on a type.", set.Name, in.release()), "move it to the occurrences"
	case onlyForTypes:
		message, help = set.Name+" is for types only, but is on an occurrence.", "move it to the type"
	case onlyForHistories:
		message, help = set.Name+" holds performance over time, but is on the element itself.", "move it to an IfcPerformanceHistory that is assigned to the element"
	default:
		message, help = set.Name+" is no performance set, but is in the element's performance history.", "move it to the element or its type"
	}
	in.report(set.path(), message, help, values)
}

func (in *inspection) explainOtherClass(set *heldSet) (message, help string) {
	wanted := targetNames(set.standard, func(t schema.Target) string { return t.Class.Name })
	this, target := in.Class.Name, set.standard.Targets[0].Class
	help = "move its values to a set of your own"
	if own := in.commonSet(); own != "" && strings.HasSuffix(set.Name, "Common") && set.history == nil {
		help = "use " + own + ", or " + help
	}
	switch {
	case in.schema.Name == schema.IFC2X3 && !in.IsType && target.IsA("IfcTypeObject"):
		if this += " with no type"; in.TypeClass != nil {
			this = in.Class.Name + " typed by an " + in.TypeClass.Name
		}
		help = fmt.Sprintf("if that is what it is, assign an %s; otherwise %s", target.Name, help)
	case target.Is(in.Class) && !target.Abstract:
		help = fmt.Sprintf("if that is what it is, export it as %s; otherwise %s", target.Name, help)
	}
	return fmt.Sprintf("%s is for %s, but this is an %s.", set.Name, wanted, this), help
}

// commonSet returns the name of the common set of the object's class, or "".
func (in *inspection) commonSet() string {
	stem := strings.TrimSuffix(strings.TrimPrefix(cmp.Or(in.TypeClass, in.Class).Name, "Ifc"), "Type")
	for _, name := range [...]string{"Pset_" + stem + "TypeCommon", "Pset_" + stem + "Common"} {
		if set := in.schema.Set(name); set != nil && in.misfitOf(set, false) == fits {
			return name
		}
	}
	return ""
}

func targetNames(set *schema.Set, name func(schema.Target) string) string {
	var names []string
	for _, target := range set.Targets {
		if n := name(target); n != "" && !slices.Contains(names, n) {
			names = append(names, n)
		}
	}
	return list(names, "or")
}
