package report

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/ifc"
	"github.com/heatcheck/heatcheck/model"
)

// hostile is model text that would act in a terminal, a page, XML or a spreadsheet.
const hostile = "=1+1\x1b[2J\u009b\u202e\r\n<script>alert(1)</script>]]>&\"[[ATTACHMENT|x]] [a](1) {0}\x00\xff"

func guid(n int) string { return fmt.Sprintf("0%021d", n) }

func violation(n int, severity model.Severity, rule, path, message string) model.Violation {
	return model.Violation{
		ID:       model.ViolationID("", guid(n), rule, path),
		Finding:  model.Finding{Rule: rule, Severity: severity, Path: path, Message: message, Help: "correct it"},
		GlobalID: guid(n), Class: "IfcCoil", Name: fmt.Sprint("HC-", n),
		Cause: model.CauseID("", rule, path, ""), Line: 100 + n,
		Position: &model.Point{float64(n % 20), float64(n / 20), 3},
	}
}

func condensation() model.Violation {
	v := violation(1, model.SeverityWarning, "beam-condensation", "", "Supply water at 15 °C is below the dew point of 19.1 °C (25 °C, 70 % humidity).")
	v.Help = "raise NominalSupplyWaterTemperatureCooling, or correct the room's humidity"
	v.Class, v.Name, v.Line, v.Storey = "IfcCooledBeamType", "CB-2400", 57, "Level 1"
	v.Occurrences, v.Reaches = 6, []string{guid(11), guid(12), guid(13), guid(14), guid(15), guid(16)}
	return v
}

func plant() Report {
	r := Report{File: "plant.ifc", Schema: "IFC4", Checked: 12, Time: "2026-03-02T09:30:00Z", Violations: []model.Violation{condensation()}}
	for n := 2; n < 5; n++ {
		r.Violations = append(r.Violations, violation(n, model.SeverityError, "property-unknown", "Pset_CoilTypeCommon/UA", "UA is not in the set."))
	}
	return r
}

// everything holds each kind of report, and hostile text in every field.
func everything() []Report {
	v := violation(7, model.SeverityError, "ids/"+hostile, hostile, hostile)
	v.GlobalID, v.Name, v.Storey, v.Help, v.Position = hostile, hostile, hostile, hostile, nil
	v.Type = &model.Ref{Class: "IfcCoilType", Name: hostile}
	whole := model.Violation{ID: "w", Cause: "w", Finding: model.Finding{Rule: "ids/needs-a-coil", Severity: model.SeverityInfo, Message: "No coil."}}
	return []Report{
		plant(),
		{File: "odd name #1.ifc", Schema: "IFC2X3", Checked: 1, Violations: []model.Violation{v, whole}, Unchecked: []string{"ids/walls"}},
		{File: "cut.ifc", Err: &ifc.Refusal{Line: 9, Reason: "the file is cut short " + hostile}},
		{File: "clean.ifc", Schema: "IFC4", Checked: 3},
		{File: "walls.ifc", Schema: "IFC4", MEPObjects: 41},
	}
}

// export imitates a real export: a few rules, dozens of properties, many objects.
func export(violations int) Report {
	r := Report{File: "export.ifc", Schema: "IFC4", Checked: violations / 10}
	for i := range violations {
		property := fmt.Sprint("Pset_Set/Property", i%61)
		severity := []model.Severity{model.SeverityError, model.SeverityWarning, model.SeverityInfo}[i%61%3]
		r.Violations = append(r.Violations, violation(i/10, severity, fmt.Sprint("rule-", i%61%9), property, fmt.Sprint(property, " is wrong in way ", i%61%20)))
	}
	return r
}

func render(t testing.TB, format string, options Options, reports ...Report) string {
	t.Helper()
	var out bytes.Buffer
	if err := Write(&out, format, reports, options); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func wantAll(t *testing.T, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("no %q in:\n%s", part, clip(got, 6000))
		}
	}
}
