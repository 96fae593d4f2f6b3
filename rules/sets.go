package rules

import (
	"fmt"
	"strings"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
)

func setRules() []Rule {
	return []Rule{{
		ID: "pset-unknown", Severity: model.SeverityError, set: psetUnknown,
		Title:     "A Pset_ name that the schema lacks",
		What:      "A property set's name starts with Pset_ and is not one of the schema's.",
		Why:       "The prefix is reserved for the standard's sets. Programs look those up by exact name, so a misspelt one is never read.",
		Failing:   "Pset_CooledBeamCommon",
		Corrected: "Pset_CooledBeamTypeCommon, or Acme_CooledBeam for a set of your own",
		Source:    "The naming convention of IfcPropertySet, and buildingSMART's validation rule PSE001.",
	}, {
		ID: "pset-prefix", Severity: model.SeverityWarning, set: psetPrefix,
		Title:     "A name that resembles the reserved prefix",
		What:      "A property set's name starts with pset in any letter case, but not with exactly Pset_.",
		Why:       "It is either a standard set that programs will not find, or a set of your own that people will take for a standard one.",
		Failing:   "PSet_Revit_Mechanical",
		Corrected: "Revit_Mechanical",
		Source:    "buildingSMART's validation rule PSE002.",
	}, {
		ID: "pset-not-applicable", Severity: model.SeverityError, set: psetNotApplicable,
		Title: "A standard set on the wrong object",
		What: "The set is for another class or another effective predefined type; or is for occurrences only and on a type, or the reverse; or is a performance set on the element itself, or any other set in its performance history. " +
			"A set for a class also fits that class's type, and in IFC2X3 a set for a type also fits its occurrences. " +
			"The predefined type is not judged where it is unset or NOTDEFINED; for USERDEFINED, the name given counts. The set's properties are still checked.",
		Why:       "Either the set or the object's class is wrong, and programs that look for the set where it belongs will not find it.",
		Failing:   "Pset_HeatExchangerTypePlate on an IfcHeatExchangerType SHELLANDTUBE",
		Corrected: "Pset_HeatExchangerTypePlate on an IfcHeatExchangerType PLATE",
		Source:    "The set's applicable entities and template type, and buildingSMART's validation rule PSE001.",
	}, {
		ID: "pset-duplicate", Severity: model.SeverityError, set: psetDuplicate,
		Title:     "Two property sets of one name",
		What:      "From IFC4, an object holds two property sets of the same name. In every schema the other rules merge their properties, and the first in the file wins.",
		Why:       "Most programs keep only one of the two, and the other's values vanish.",
		Failing:   "One Pset_CoilTypeCommon with NominalUA, and another with NominalSensibleCapacity",
		Corrected: "One Pset_CoilTypeCommon with both",
		Source:    "The WHERE rule UniquePropertySetNames.",
	}}
}

func isPset(name string) bool { return strings.HasPrefix(name, "Pset_") }

func psetUnknown(in *inspection, set *heldSet) {
	if set.kind == model.PropertySet && set.standard == nil && isPset(set.Name) {
		in.report(set.path(), fmt.Sprintf("%s is not a set of %s, and the prefix Pset_ is reserved for those.", quote(set.Name), in.release()),
			in.adviceOn(set.Name), nil)
	}
}

func psetPrefix(in *inspection, set *heldSet) {
	if set.kind == model.PropertySet && len(set.Name) >= 4 && strings.EqualFold(set.Name[:4], "pset") && !isPset(set.Name) {
		in.report(set.path(), fmt.Sprintf("%s looks like a standard set's name, but those start with exactly Pset_.", quote(set.Name)),
			in.adviceOn(set.Name), nil)
	}
}

func psetNotApplicable(in *inspection, set *heldSet) {
	if set.kind == model.PropertySet && set.standard != nil {
		in.checkApplicable(set)
	}
}

func psetDuplicate(in *inspection, set *heldSet) {
	if set.repeated && set.Name != "" && in.schema.Name != schema.IFC2X3 {
		in.report(set.path(), fmt.Sprintf("It holds more than one property set named %s.", quote(set.Name)),
			"merge them into one; where both have a property, the first in the file is used here", nil)
	}
}
