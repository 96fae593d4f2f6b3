package rules

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/heatcheck/heatcheck/internal/clip"
	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/internal/scope"
	"github.com/heatcheck/heatcheck/model"
)

func identityRules() []Rule {
	return []Rule{{
		ID: "guid-invalid", Severity: model.SeverityError, object: guidInvalid,
		Title:     "The GlobalId is malformed",
		What:      "GlobalId is not 22 characters from 0-9, A-Z, a-z, _ and $, the first of them 0, 1, 2 or 3.",
		Why:       "Viewers, issue trackers and BCF find an element by its GlobalId, and many refuse or replace one that does not decode to 128 bits.",
		Failing:   "GlobalId \"8f2c1a6e-77d0-4b1c-9a55-0c3e1d2b4f60\"",
		Corrected: "GlobalId \"2FB1fkTz1B79fL33uTAqzW\"",
		Source:    "IfcGloballyUniqueId, and buildingSMART's validation rule PJS003.",
	}, {
		ID: "guid-duplicate", Severity: model.SeverityError, object: guidDuplicate,
		Title:     "Two objects share a GlobalId",
		What:      "Two or more objects in scope have the same GlobalId. Each is still checked.",
		Why:       "An importer keeps one and drops the other, and an issue cannot say which it means. It usually comes from copying an element with its IFC parameters.",
		Failing:   "\"CB-1\" and \"CB-2\" both have the GlobalId \"2FB1fkTz1B79fL33uTAqzW\"",
		Corrected: "\"CB-2\" has a GlobalId of its own",
		Source:    "IfcRoot's uniqueness rule UR1.",
	}, {
		ID: "malformed-record", Severity: model.SeverityError, object: malformedRecord,
		Title:     "Part of the object cannot be read",
		What:      "The object's record has the wrong number of attributes; or the object or one of its sets refers to an instance or a type that the model lacks, or holds a value that cannot be read, such as nan. or -1.#IND. The rest is still checked.",
		Why:       "Each program guesses differently at what was meant, or refuses the whole file.",
		Failing:   "#20=IFCPROPERTYSINGLEVALUE('NominalUA',$,IFCREAL(-1.#IND),$);",
		Corrected: "#20=IFCPROPERTYSINGLEVALUE('NominalUA',$,IFCREAL(850.),$);",
		Source:    "ISO 10303-21, the file format, and the entity's declaration in the schema.",
	}, {
		ID: "suspect-class", Severity: model.SeverityWarning, object: suspectClass,
		Title: "Thermal equipment under another class",
		What: "The object is typed by a thermal type but is not of that kind's class (in IFC2X3: not an IfcEnergyConversionDevice), and no WHERE rule forbids it. " +
			"Or it is a proxy, a flow fitting or a plain IfcDistributionElement, IfcDistributionFlowElement or IfcEnergyConversionDevice whose name, object type or type name " +
			"says heat exchanger, chilled or cooled beam, cooling or heating coil or tube bundle, in English or German, and has no word such as valve, pump or \"for\" that makes it an accessory.",
		Why:       "Schedules, energy models and these rules find equipment by its class. Under another class it is missed.",
		Failing:   "IfcBuildingElementProxy \"Plate heat exchanger HX-1\"",
		Corrected: "IfcHeatExchanger \"Plate heat exchanger HX-1\"",
		Source:    "The definitions of IfcCoil, IfcHeatExchanger, IfcCooledBeam and IfcTubeBundle.",
	}}
}

func guidInvalid(in *inspection) {
	id := in.Object.GlobalID
	stray := strings.IndexFunc(id, func(r rune) bool {
		return (r < '0' || r > '9') && (r < 'A' || r > 'Z') && (r < 'a' || r > 'z') && r != '_' && r != '$'
	})
	var message string
	switch length := utf8.RuneCountInString(id); {
	case length == 0:
		message = "It has no GlobalId."
	case length != 22:
		message = fmt.Sprintf("The GlobalId has %d characters, not 22.", length)
	case stray >= 0:
		r, _ := utf8.DecodeRuneInString(id[stray:])
		message = fmt.Sprintf("The GlobalId holds %q; only 0-9, A-Z, a-z, _ and $ may be used.", r)
	case id[0] < '0' || id[0] > '3':
		message = "The GlobalId does not start with 0, 1, 2 or 3, so it is too large for 128 bits."
	default:
		return
	}
	in.report("", message, "have the authoring tool give it a new GlobalId: a UUID in IFC's 22-character form", nil)
}

func guidDuplicate(in *inspection) {
	if len(in.subject.Group) < 2 || in.Object.GlobalID == "" {
		return
	}
	count := 0
	for _, other := range in.subject.Group {
		if other != nil && other.GlobalID == in.Object.GlobalID && !other.OutOfScope {
			count++
		}
	}
	if count > 1 {
		in.report("", fmt.Sprintf("%d objects have this GlobalId, which must be unique.", count),
			"give each copy a new GlobalId; in the authoring tool, clear the IFC GUID that was copied with it",
			model.Values{"objects": model.Number(float64(count))})
	}
}

// typePath is where a reference to a missing type is reported, by the reader too.
const typePath = "IsTypedBy"

func malformedRecord(in *inspection) {
	for _, fault := range in.Object.Faults {
		detail, help := "cannot be read", "export the model again"
		switch fault.Kind {
		case model.FaultAttributeCount:
			detail, help = "has the wrong number of attributes", "export the model again as "+in.release()+"; was the file edited, or its schema name changed?"
		case model.FaultMissingInstance:
			detail, help = "refers to an instance that is not in the file", "export the model again; was the file edited or filtered afterwards?"
		case model.FaultUnreadableValue:
			detail, help = "holds a value that cannot be read", "correct the value in the authoring tool, where a formula may divide by zero"
		}
		if fault.Detail != "" {
			detail = clip.Bytes(strings.TrimSuffix(fault.Detail, "."), 300)
		}
		subject := "Its record"
		if fault.Path != "" {
			subject = quote(fault.Path)
		}
		in.report(fault.Path, subject+" "+detail+".", help, model.Values{"fault": model.Text(brief(string(fault.Kind)))})
	}
	if len(in.subject.MissingTypes) == 0 {
		return
	}
	for _, id := range slices.Sorted(slices.Values(in.subject.MissingTypes)) {
		in.report(typePath, fmt.Sprintf("Its type %s is not in the model.", quote(id)),
			"publish the type object, or assign another type", model.Values{"type": model.Text(brief(id))})
	}
}

// unreadable reports whether an attribute may be absent only because the record
// is malformed, which has a finding of its own.
func (in *inspection) unreadable(attribute string) bool {
	return slices.ContainsFunc(in.Object.Faults, func(f model.Fault) bool {
		return f.Path == attribute || f.Path == "" && f.Kind == model.FaultAttributeCount && in.Object.Attributes[attribute].Kind == model.KindUnset
	})
}

func suspectClass(in *inspection) {
	if in.Class == nil || in.IsType {
		return
	}
	if kind := scope.KindOfType(in.TypeClass); kind != scope.NoKind && in.Type != nil {
		if proper := in.occurrenceClass(kind); !in.Class.IsA(proper) {
			in.report("", fmt.Sprintf("It is typed by an %s, but its class is %s.", in.TypeClass.Name, in.Class.Name),
				"export it as "+proper, model.Values{"class": model.Text(in.Class.Name), "kind": model.Text(kind.String())})
		}
		return
	}
	if found, ok := scope.SuspectName(in.Class, in.Object, in.subject.Type); ok && !in.typeUnknown {
		in.report("", fmt.Sprintf("Its %s says %q, but its class is %s, so it is not checked or scheduled as a %s.", found.Where, found.Term, in.Class.Name, found.Kind),
			fmt.Sprintf("if it is one, export it as %s with an Ifc%sType", in.occurrenceClass(found.Kind), found.Kind.Stem()),
			model.Values{"class": model.Text(in.Class.Name), "kind": model.Text(found.Kind.String())})
	}
}

func (in *inspection) occurrenceClass(kind scope.Kind) string {
	if in.schema.Name == schema.IFC2X3 {
		return "IfcEnergyConversionDevice"
	}
	return "Ifc" + kind.Stem()
}
