package rules

import (
	"fmt"
	"strings"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/model"
)

func quantityRules() []Rule {
	const source = "The quantity sets of IFC4 and later, and buildingSMART's validation rule QTY001."
	return []Rule{{
		ID: "qto-unknown", Severity: model.SeverityError, set: qtoUnknown,
		Title:     "A Qto_ name that the schema lacks",
		What:      "From IFC4, a quantity set's name starts with Qto_ and is not one of the schema's.",
		Why:       "The prefix is reserved for the standard's sets, which take-off programs look up by exact name.",
		Failing:   "Qto_CoilQuantities",
		Corrected: "Qto_CoilBaseQuantities",
		Source:    source,
	}, {
		ID: "qto-not-applicable", Severity: model.SeverityError, set: qtoNotApplicable,
		Title:     "A standard quantity set on the wrong object",
		What:      "From IFC4, the quantity set is for another class or predefined type, or is for occurrences only and on a type. It is judged as in pset-not-applicable.",
		Why:       "A take-off counts it under the wrong heading, or not at all.",
		Failing:   "Qto_CoilBaseQuantities on an IfcCooledBeam",
		Corrected: "Qto_CooledBeamBaseQuantities on an IfcCooledBeam",
		Source:    source,
	}, {
		ID: "quantity-unknown", Severity: model.SeverityError, standard: quantityUnknown,
		Title:     "A quantity that its standard set lacks",
		What:      "From IFC4, a standard quantity set holds a quantity that the file's schema does not define in it.",
		Why:       "Take-off programs read a standard set by exact names.",
		Failing:   "Qto_CoilBaseQuantities: Weight",
		Corrected: "Qto_CoilBaseQuantities: GrossWeight",
		Source:    source,
	}, {
		ID: "quantity-kind", Severity: model.SeverityError, standard: quantityKind,
		Title:     "A quantity of the wrong kind",
		What:      "From IFC4, a quantity is a length where its standard set defines a weight, and so on.",
		Why:       "The kind decides the unit, so the number is converted and summed wrongly.",
		Failing:   "GrossWeight as an IfcQuantityLength",
		Corrected: "GrossWeight as an IfcQuantityWeight",
		Source:    source,
	}, {
		ID: "qto-method", Severity: model.SeverityInfo, set: qtoMethod,
		Title:     "A standard quantity set without the standard's method",
		What:      "From IFC4, a standard quantity set's MethodOfMeasurement is not BaseQuantities.",
		Why:       "That word says that the quantities were measured as the standard defines them, and not by a national method.",
		Failing:   "Qto_CoilBaseQuantities: MethodOfMeasurement unset",
		Corrected: "Qto_CoilBaseQuantities: MethodOfMeasurement \"BaseQuantities\"",
		Source:    source,
	}}
}

func isQto(name string) bool { return strings.HasPrefix(name, "Qto_") }

func qtoUnknown(in *inspection, set *heldSet) {
	if set.kind == model.QuantitySet && set.standard == nil && isQto(set.Name) && in.schema.Name != schema.IFC2X3 {
		in.report(set.path(), fmt.Sprintf("%s is not a quantity set of %s, and the prefix Qto_ is reserved for those.", quote(set.Name), in.release()),
			in.adviceOn(set.Name), nil)
	}
}

func qtoNotApplicable(in *inspection, set *heldSet) {
	if set.kind == model.QuantitySet && set.standard != nil {
		in.checkApplicable(set)
	}
}

func quantityUnknown(in *inspection, p *heldProperty) {
	if p.set.kind == model.QuantitySet {
		in.checkKnown(p)
	}
}

func quantityKind(in *inspection, p *heldProperty) {
	if p.set.kind == model.QuantitySet {
		in.checkKind(p)
	}
}

func qtoMethod(in *inspection, set *heldSet) {
	if set.kind != model.QuantitySet || set.standard == nil || set.Method == "BaseQuantities" {
		return
	}
	method := "unset"
	if set.Method != "" {
		method = quote(set.Method)
	}
	in.report(set.path(), fmt.Sprintf("The MethodOfMeasurement of %s is %s, not \"BaseQuantities\".", set.Name, method),
		"set it to BaseQuantities; quantities measured another way belong in a set of your own", model.Values{"method": model.Text(brief(set.Method))})
}
