package rules

import (
	"fmt"
	"slices"

	"github.com/heatcheck/heatcheck/internal/enrich"
	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/internal/suggest"
	"github.com/heatcheck/heatcheck/model"
)

const predefinedType = "PredefinedType"

func typingRules() []Rule {
	return []Rule{{
		ID: "correct-predefined-type", Severity: model.SeverityError, object: correctPredefinedType,
		Title:     "USERDEFINED needs a name",
		What:      "PredefinedType is USERDEFINED, and ObjectType (on a type: ElementType, ProcessType or ResourceType) is unset or blank. In IFC2X3 this holds only for the classes whose WHERE rules demand it, the four thermal types among them.",
		Why:       "USERDEFINED says that none of the standard's kinds fits. With no name in their place, nobody can tell what the thing is.",
		Failing:   "IfcCoil: PredefinedType USERDEFINED, ObjectType unset",
		Corrected: "IfcCoil: PredefinedType USERDEFINED, ObjectType \"Run-around coil\"",
		Source:    "The WHERE rule CorrectPredefinedType, and buildingSMART's validation rule OJT001.",
	}, {
		ID: "correct-type-assigned", Severity: model.SeverityError, object: correctTypeAssigned,
		Title:     "The type is of the wrong class",
		What:      "From IFC4, the type object is not of the class that the schema demands for the occurrence. Such a type passes nothing on.",
		Why:       "The occurrence would take its properties from another kind of product.",
		Failing:   "IfcCoil typed by an IfcHeatExchangerType",
		Corrected: "IfcCoil typed by an IfcCoilType",
		Source:    "The WHERE rule CorrectTypeAssigned. IFC4's misspelling of IfcTransformerType in it is read as meant.",
	}, {
		ID: "multiple-types", Severity: model.SeverityError, object: multipleTypes,
		Title:     "More than one type",
		What:      "An occurrence has more than one type object. The first in the file counts for the other rules.",
		Why:       "Programs differ in which one they take, so the same element shows different data in each.",
		Failing:   "IfcCooledBeam typed by \"CB-1800\" and by \"CB-2400\"",
		Corrected: "IfcCooledBeam typed by \"CB-2400\"",
		Source:    "IfcObject.IsTypedBy holds at most one relation; in IFC2X3, IfcObject's rule WR1.",
	}, {
		ID: "predefined-type-invalid", Severity: model.SeverityError, object: predefinedTypeInvalid,
		Title:     "The predefined type is not in the enumeration",
		What:      "PredefinedType is no member of the class's enumeration, or is unset where the schema requires it, as it does on types. It then counts as unset.",
		Why:       "Strict importers refuse the record, and the others lose the value.",
		Failing:   "IfcHeatExchangerType: PredefinedType PLATES",
		Corrected: "IfcHeatExchangerType: PredefinedType PLATE",
		Source:    "The attribute's declaration in the schema.",
	}, {
		ID: "predefined-type-conflict", Severity: model.SeverityError, object: predefinedTypeConflict,
		Title:     "Occurrence and type state different predefined types",
		What:      "The type is of the right class and states a predefined type, and the occurrence states another. NOTDEFINED on either side is no conflict.",
		Why:       "The type's value holds, so whoever set the occurrence's is misled, and so is any program that reads it.",
		Failing:   "IfcCooledBeam ACTIVE, typed by an IfcCooledBeamType PASSIVE",
		Corrected: "IfcCooledBeam with PredefinedType unset, typed by an IfcCooledBeamType ACTIVE",
		Source:    "buildingSMART's validation rule OJT001.",
	}, {
		ID: "predefined-type-repeated", Severity: model.SeverityInfo, object: predefinedTypeRepeated,
		Title:     "The occurrence repeats its type's predefined type",
		What:      "The type is of the right class and states a predefined type other than NOTDEFINED, and the occurrence states the same one, or NOTDEFINED.",
		Why:       "It does no harm today, but it becomes a conflict when the type changes, and buildingSMART's validation asks for it to be unset.",
		Failing:   "IfcHeatExchanger PLATE, typed by an IfcHeatExchangerType PLATE",
		Corrected: "IfcHeatExchanger with PredefinedType unset, typed by an IfcHeatExchangerType PLATE",
		Source:    "buildingSMART's validation rule OJT001.",
	}, {
		ID: "predefined-type-missing", Severity: model.SeverityInfo, ThermalOnly: true, object: predefinedTypeMissing,
		Title:     "No predefined type",
		What:      "The effective predefined type is unset or NOTDEFINED.",
		Why:       "It says what the element does, and so which ports, property sets and physics apply. Without it several rules stay silent.",
		Failing:   "IfcCoil typed by an IfcCoilType NOTDEFINED",
		Corrected: "IfcCoil typed by an IfcCoilType WATERHEATINGCOIL",
		Source:    "The port layouts and property sets of the four classes, which depend on the predefined type.",
	}, {
		ID: "type-missing", Severity: model.SeverityInfo, ThermalOnly: true, object: typeMissing,
		Title:     "Nothing says which product it is",
		What:      "The element has no type object, no Reference in its kind's common property set, and no classification reference.",
		Why:       "Schedules, orders and handover data group equipment by one of the three.",
		Failing:   "IfcCooledBeam with no type, Reference or classification",
		Corrected: "IfcCooledBeam typed by the IfcCooledBeamType \"CB-2400\"",
		Source:    "The definition of Reference in Pset_CoilTypeCommon and its like, as the stand-in for a type or a classification.",
	}, {
		ID: "type-name-missing", Severity: model.SeverityError, object: typeNameMissing,
		Title:     "A type has no name",
		What:      "A type object's Name is unset.",
		Why:       "Types are listed and chosen by name.",
		Failing:   "IfcCoilType: Name unset",
		Corrected: "IfcCoilType: Name \"HC-600x400\"",
		Source:    "IfcTypeObject's WHERE rule NameRequired (WR1 in IFC2X3).",
	}}
}

func correctPredefinedType(in *inspection) {
	stated, name := enrich.Stated(in.Class, in.Object)
	if stated != enrich.UserDefined || name != "" || in.Class.UserTypeAttribute == "" {
		return
	}
	// From IFC4, OJT001 demands a name of every class. IFC2X3 has only its WHERE rules.
	attribute := in.Class.UserTypeAttribute
	if in.unreadable(attribute) || in.schema.Name == schema.IFC2X3 && !in.Class.UserTypeRule {
		return
	}
	state := "unset"
	if in.Object.Attributes[attribute].Kind == model.KindText {
		state = "blank"
	}
	in.report("", fmt.Sprintf("PredefinedType is USERDEFINED, but %s, which must then name the kind, is %s.", attribute, state),
		fmt.Sprintf("name the kind in %s, or choose %s", attribute, choices(in.Class)), model.Values{predefinedType: model.Text(stated)})
}

// choices lists the predefined types of a class that say something.
func choices(class *schema.Class) string {
	members := slices.DeleteFunc(slices.Clone(class.PredefinedType.Members()), func(member string) bool {
		return member == enrich.UserDefined || member == enrich.NotDefined
	})
	if len(members) == 0 {
		return enrich.NotDefined
	}
	return list(members, "or")
}

func correctTypeAssigned(in *inspection) {
	if in.TypeClass == nil || in.Type != nil {
		return
	}
	required := in.Class.RequiredType.Name
	in.report("", fmt.Sprintf("Its type is an %s, but an %s must be typed by an %s. It inherits nothing from this one.", in.TypeClass.Name, in.Class.Name, required),
		fmt.Sprintf("export the type as %s, or the element as the class that fits its type", required),
		model.Values{"typeClass": model.Text(in.TypeClass.Name)})
}

func multipleTypes(in *inspection) {
	if len(in.Object.Types) < 2 {
		return
	}
	if count := len(slices.Compact(slices.Sorted(slices.Values(in.Object.Types)))); count > 1 {
		in.report("", fmt.Sprintf("It has %d type objects, and may have only one. The first in the file is used.", count),
			"remove the element from all but one IfcRelDefinesByType", model.Values{"types": model.Number(float64(count))})
	}
}

func predefinedTypeInvalid(in *inspection) {
	if in.Class == nil || in.Class.PredefinedType.Members() == nil {
		return
	}
	if stated, _ := enrich.Stated(in.Class, in.Object); stated != "" {
		return
	}
	attribute, value := in.Class.PredefinedType, in.Object.Attributes[predefinedType]
	switch {
	case value.Kind != model.KindUnset:
		in.report("", fmt.Sprintf("PredefinedType %s is not a value of %s in %s.", quote(value.String()), attribute.Type, in.release()),
			didYouMean(suggest.Nearest(value.Text, attribute.Members()), "choose "+choices(in.Class)+"; for any other kind, USERDEFINED with its name in "+in.Class.UserTypeAttribute),
			model.Values{predefinedType: carried(value)})
	case !attribute.Optional && !in.unreadable(predefinedType):
		in.report("", fmt.Sprintf("PredefinedType is unset, but an %s must have one.", in.Class.Name),
			"choose "+choices(in.Class), model.Values{predefinedType: {}})
	}
}

// bothStated returns the predefined types of an occurrence and of its type,
// where the occurrence states one and the type's decides.
func (in *inspection) bothStated() (own, inherited string, ok bool) {
	if in.Type == nil || in.EnumerationsDiffer() {
		return "", "", false
	}
	if own, _ = enrich.Stated(in.Class, in.Object); own == "" {
		return "", "", false
	}
	inherited, _ = enrich.Stated(in.TypeClass, in.Type)
	return own, inherited, inherited != "" && inherited != enrich.NotDefined
}

func predefinedTypeConflict(in *inspection) {
	if own, inherited, ok := in.bothStated(); ok && own != inherited && own != enrich.NotDefined {
		in.report("", fmt.Sprintf("PredefinedType is %s, but its type says %s, and the type's holds.", own, inherited),
			"unset it on the occurrence, or assign a type that is "+own,
			model.Values{"occurrence": model.Text(own), "type": model.Text(inherited)})
	}
}

func predefinedTypeRepeated(in *inspection) {
	own, inherited, ok := in.bothStated()
	if ok && (own == inherited || own == enrich.NotDefined) && in.Class.PredefinedType.Optional {
		in.report("", "PredefinedType is set on the occurrence, though its type already gives it.",
			"leave it unset on occurrences that have a type", model.Values{predefinedType: model.Text(own)})
	}
}

func (in *inspection) predefinedUnclear() bool {
	return in.PredefinedType == "" || in.PredefinedType == enrich.NotDefined
}

func predefinedTypeMissing(in *inspection) {
	if in.typeUnknown || !in.predefinedUnclear() {
		return
	}
	holder := "it"
	if in.Type != nil {
		holder = "its type"
	}
	in.report("", fmt.Sprintf("No predefined type says what kind of %s this is.", in.Kind),
		fmt.Sprintf("give %s the PredefinedType %s", holder, choices(in.schema.Class("Ifc"+in.Kind.Stem()+"Type"))), nil)
}

func typeMissing(in *inspection) {
	if in.typeUnknown || in.subject.Type != nil ||
		slices.ContainsFunc(in.Object.Classifications, func(c model.Classification) bool { return !c.SystemOnly }) {
		return
	}
	common := "Pset_" + in.Kind.Stem() + "TypeCommon"
	if reference, ok := in.Property(common, "Reference"); ok && (!blank(reference.Value.String()) || len(reference.Values) > 0) {
		return
	}
	in.report("", "It has no type, no Reference and no classification, so nothing says which product it is.",
		fmt.Sprintf("assign an Ifc%sType, or set Reference in %s", in.Kind.Stem(), common), nil)
}

func typeNameMissing(in *inspection) {
	if in.IsType && in.Object.Name == "" && in.Object.Attributes["Name"].Kind == model.KindUnset && !in.unreadable("Name") {
		in.report("", "The type has no Name, which every type must have.", "name it, as in the equipment schedule", nil)
	}
}
