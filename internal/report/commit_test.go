package report

import (
	"bytes"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/heatcheck/heatcheck/model"
)

func result(kind string, data model.ResultData) *model.Result {
	data.Commit = "c-17"
	return &model.Result{Envelope: model.Envelope{Type: kind, Subject: "tower/hvac"}, Data: data}
}

func TestWriteCommit(t *testing.T) {
	beam, coil := condensation(), violation(2, model.SeverityError, "property-unknown", "Pset_CoilTypeCommon/UA", "UA is not in the set.")
	beam.File = "plant.ifc"
	origin := model.Origin{Author: "Ann", Revision: "B", File: "plant.ifc", Message: "Colder water\n\nSee the minutes."}
	for name, c := range map[string]struct {
		results []*model.Result
		want    string
	}{
		"busy": {[]*model.Result{
			result(model.TypeViolationOpened, model.ResultData{Violation: &beam}),
			result(model.TypeViolationResolved, model.ResultData{Violation: &coil, Reason: model.ReasonFixed}),
			result(model.TypeCommitChecked, model.ResultData{Origin: origin, Verdict: &model.Verdict{
				Passed: true, Opened: 1, Resolved: 1, Open: model.Counts{Warning: 1}, Objects: model.ObjectCounts{Total: 12, Changed: 2},
			}}),
		}, `tower/hvac  commit c-17  revision B, plant.ifc by Ann  "Colder water"

Opened 1
  warning beam-condensation  IfcCooledBeamType "CB-2400" (6 occurrences)  plant.ifc:57
    Supply water at 15 °C is below the dew point of 19.1 °C (25 °C, 70 % humidity).
    help: raise NominalSupplyWaterTemperatureCooling, or correct the room's humidity

Resolved 1 (fixed)
  error property-unknown  IfcCoil "HC-2"  UA

Passed: 1 warning open (1 opened, 1 resolved). 12 objects: 2 changed.
`},
		"quiet": {[]*model.Result{
			result(model.TypeCommitChecked, model.ResultData{Verdict: &model.Verdict{Open: model.Counts{Error: 2}, Objects: model.ObjectCounts{Total: 12}}}),
		}, "tower/hvac  commit c-17\nFailed: 2 errors open (nothing opened or resolved). 12 objects: none changed.\n"},
		"waiver": {[]*model.Result{
			result(model.TypeViolationResolved, model.ResultData{Violation: &coil, Reason: model.ReasonWaived}),
			result(model.TypeCommitChecked, model.ResultData{
				Change: model.TypeWaiverGranted, Origin: model.Origin{Author: "Ann"}, Reason: "Agreed\x1b[2J", Verdict: &model.Verdict{Passed: true, Resolved: 1},
			}),
		}, "tower/hvac  commit c-17  waiver granted by Ann  \"Agreed\uFFFD[2J\"\n\nResolved 1 (waived)\n" +
			"  error property-unknown  IfcCoil \"HC-2\"  UA\n\nPassed: no violations open (1 resolved).\n"},
		"rejected": {[]*model.Result{
			result(model.TypeCommitRejected, model.ResultData{Origin: model.Origin{File: "a.ifc"}, Code: model.CodeUnreadable, Line: 9, Reason: "the file is cut short"}),
		}, "tower/hvac  commit c-17  a.ifc\nRejected (unreadable): line 9: the file is cut short. Nothing was opened or resolved.\n"},
	} {
		t.Run(name, func(t *testing.T) {
			var out strings.Builder
			if err := WriteCommit(&out, c.results, Options{}); err != nil {
				t.Fatal(err)
			}
			if diff := cmp.Diff(c.want, out.String()); diff != "" {
				t.Error(diff)
			}
		})
	}
	var many []*model.Result
	for _, v := range export(500).Violations {
		many = append(many, result(model.TypeViolationResolved, model.ResultData{Violation: &v, Reason: model.ReasonWaived}))
	}
	var out strings.Builder
	if err := WriteCommit(&out, append(many, result(model.TypeCommitChecked, model.ResultData{Verdict: &model.Verdict{}})), Options{}); err != nil {
		t.Fatal(err)
	}
	wantAll(t, out.String(), "Resolved 500 (waived)", "heatcheck results --model tower/hvac --all")
	if WriteCommit(&bytes.Buffer{}, []*model.Result{result(model.TypeViolationOpened, model.ResultData{Violation: &beam})}, Options{}) == nil {
		t.Error("a commit with no verdict is written")
	}
}
