package pipeline_test

import (
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/model"
)

const minPlates = "count-implausible.plates-min"

func TestAPolicyRechecksTheModel(t *testing.T) {
	h := newHistory(t)
	h.change(snapshot(model.ScopeMEP, exchanger("HX", 2), loosePump("P")))
	worse := h.expect(h.policy(model.Policy{Rules: map[string]model.Severity{"count-implausible": model.SeverityError}}), "changed count-implausible HX, checked")
	if worse.last().Passed {
		t.Error("an error is open")
	}
	h.expect(h.policy(model.Policy{Scope: model.ScopeThermal, Thresholds: map[string]float64{minPlates: 2}}),
		"resolved not-contained P rule-changed, resolved count-implausible HX rule-changed, checked")
	h.expect(h.change(delta(exchanger("HY", 2))), "checked")
	strict := h.expect(h.policy(model.Policy{FailOn: model.SeverityWarning, Rules: map[string]model.Severity{"count-implausible": model.SeverityOff}}), "opened not-contained P, checked")
	if strict.last().Passed {
		t.Error("a warning fails this model")
	}
	misspelt := h.expect(h.policy(model.Policy{Rules: map[string]model.Severity{"not-contianed": model.SeverityOff}}), "rejected invalid")
	if !strings.Contains(misspelt.last().Reason, "not-contained") {
		t.Errorf("no suggestion in %q", misspelt.last().Reason)
	}
	h.expect(h.policy(model.Policy{IDS: []model.IDSFile{{Name: "bad.ids", Text: "<ids"}}}), "rejected invalid")
}

func TestARequiredElementIsAFindingOnTheModel(t *testing.T) {
	h := newHistory(t)
	h.policy(model.Policy{IDS: tagged("IFCCOIL")})
	h.expect(h.change(delta(exchanger("HX", 9))), "opened ids/tagged m, checked")
	h.expect(h.change(delta(element("IfcCoil", "C"))), "resolved ids/tagged m fixed, opened ids/tagged C, checked")
	h.expect(h.change(delta(exchanger("HX", 8))), "checked")
	h.expect(h.change(removal("C")), "opened ids/tagged m, resolved ids/tagged C removed, checked")
	h.expect(h.policy(model.Policy{}), "resolved ids/tagged m rule-changed, checked")
}

func TestNothingIsRequiredOfADeletedModel(t *testing.T) {
	h := newHistory(t)
	h.policy(model.Policy{IDS: tagged("IFCCOIL")})
	h.change(delta(exchanger("HX", 2)))
	deletion := snapshot(model.ScopeAll)
	deletion.AllowRemoval = true
	h.expect(h.change(deletion), "resolved ids/tagged m removed, resolved count-implausible HX removed, checked")
	h.expect(h.change(delta(exchanger("HX", 9))), "opened ids/tagged m, checked")
}

func TestWhatIsNotCoveredIsUncheckedAndNeverPassed(t *testing.T) {
	h := newHistory(t)
	h.change(snapshot(model.ScopeThermal))
	verdict := h.expect(h.policy(model.Policy{Scope: model.ScopeMEP, IDS: tagged("IFCWALL")}), "checked").last()
	if verdict.Passed || len(verdict.Unchecked) != 2 {
		t.Errorf("got %+v", verdict.Verdict)
	}
	wall := &model.Object{GlobalID: guid("W"), Class: "IfcWall", OutOfScope: true, Attributes: map[string]model.Scalar{"Tag": model.Text("W1")}}
	covered := snapshot("", wall)
	covered.Coverage = verdict.Wanted
	if verdict = h.expect(h.change(covered), "checked").last(); !verdict.Passed {
		t.Errorf("got %+v", verdict.Verdict)
	}
}

func TestAWaiverLastsWhileTheValuesDo(t *testing.T) {
	h := newHistory(t)
	id := h.change(delta(exchanger("HX", 2), loosePump("P"))).violation("count-implausible").ID
	h.expect(h.waive(model.WaiverRequest{Violations: []string{id, "mistyped"}}), "rejected invalid")
	waiver := h.expect(h.waive(model.WaiverRequest{Violations: []string{id}}), "resolved count-implausible HX waived, checked").last().Waiver
	h.expect(h.policy(model.Policy{}), "checked")
	h.expect(h.change(delta(exchanger("HX", 1))), "opened count-implausible HX, checked")
	h.expect(h.change(delta(exchanger("HX", 2))), "resolved count-implausible HX waived, checked")
	h.expect(h.send(model.TypeWaiverWithdrawn, model.ChangeData{Waiver: waiver}), "opened count-implausible HX, checked")
	h.expect(h.send(model.TypeWaiverWithdrawn, model.ChangeData{Waiver: waiver}), "rejected invalid")
	h.expect(h.send(model.TypeWaiverExpired, model.ChangeData{Waiver: waiver}), "")
}

func TestWaivingAllLeavesNewFaultsAndWaivingACauseTakesItsLike(t *testing.T) {
	h := newHistory(t)
	h.change(delta(exchanger("A", 2), loosePump("P")))
	if open := h.waive(model.WaiverRequest{All: true}).last().Open; open.Total() != 0 {
		t.Errorf("still open: %+v", open)
	}
	cause := h.expect(h.change(delta(exchanger("B", 2))), "opened count-implausible B, checked").violation("count-implausible").Cause
	waiver := h.expect(h.waive(model.WaiverRequest{Cause: cause}), "resolved count-implausible B waived, checked").last().Waiver
	h.expect(h.change(delta(exchanger("C", 2), exchanger("D", 1))), "opened count-implausible D, checked")
	h.expect(h.send(model.TypeWaiverExpired, model.ChangeData{Waiver: waiver}), "opened count-implausible B, opened count-implausible C, checked")
}

func TestAMissingElementIsNotFixedByLookingElsewhere(t *testing.T) {
	h := newHistory(t)
	wide := snapshot("")
	wide.Coverage = h.policy(model.Policy{IDS: tagged("IFCWALL")}).last().Wanted
	h.expect(h.change(wide), "opened ids/tagged m, checked")
	h.expect(h.change(snapshot(model.ScopeThermal)), "resolved ids/tagged m rule-changed, checked")
}
