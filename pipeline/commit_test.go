package pipeline_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
	"github.com/heatcheck/heatcheck/rules"
)

func TestAViolationOpensChangesResolvesAndReturns(t *testing.T) {
	h := newHistory(t)
	first := h.expect(h.change(delta(exchanger("HX", 2))), "opened count-implausible HX, checked")
	moved := exchanger("HX", 2)
	moved.Line, moved.Storey = 99, "Roof"
	h.expect(h.change(delta(moved)), "checked")
	h.expect(h.change(delta(exchanger("HX", 1))), "changed count-implausible HX, checked")
	h.expect(h.change(delta(exchanger("HX", 40))), "resolved count-implausible HX fixed, checked")
	again := h.expect(h.change(delta(exchanger("HX", 2))), "opened count-implausible HX, checked")
	if first.violation("count-implausible").ID != again.violation("count-implausible").ID {
		t.Error("the fault came back with another ID")
	}
	if gone := h.expect(h.change(removal("HX", "unknown")), "resolved count-implausible HX removed, checked").last(); gone.Open.Total() != 0 || gone.Objects.Total != 0 {
		t.Errorf("got %+v", gone.Verdict)
	}
}

func TestATypeIsMissingUntilItArrivesAndThenReachesItsOccurrences(t *testing.T) {
	h := newHistory(t)
	h.expect(h.change(delta(element("IfcHeatExchanger", "A", "T"), element("IfcHeatExchanger", "B", "T"))), "opened malformed-record A, opened malformed-record B, checked")
	arrived := h.expect(h.change(delta(withPlates(typeObject("IfcHeatExchangerType", "T", "PLATE"), 2))),
		"resolved malformed-record A fixed, resolved malformed-record B fixed, opened count-implausible T, checked")
	if v := arrived.violation("count-implausible"); v.Occurrences != 2 || v.Reaches[1] != guid("B") {
		t.Errorf("got %+v", v)
	}
	h.expect(h.change(removal("T")), "opened malformed-record A, opened malformed-record B, resolved count-implausible T removed, checked")
}

func TestAFaultMovesToTheCauseOfItsObjectsNewType(t *testing.T) {
	h := newHistory(t)
	was := h.change(delta(exchanger("HX", 2, "T"), typeObject("IfcHeatExchangerType", "T", "PLATE"), typeObject("IfcHeatExchangerType", "U", "PLATE"))).violation("count-implausible")
	now := h.expect(h.change(delta(exchanger("HX", 2, "U"))), "changed count-implausible HX, checked").violation("count-implausible")
	if now.ID != was.ID || now.Cause == was.Cause {
		t.Errorf("was %+v, is %+v", was, now)
	}
}

func TestObjectsThatShareAGlobalIdAreReplacedTogether(t *testing.T) {
	h := newHistory(t)
	h.expect(h.change(delta(exchanger("HX", 2), exchanger("HX", 9))), "opened count-implausible HX, opened guid-duplicate HX, checked")
	if changed := h.change(delta(exchanger("HX", 9), exchanger("HX", 2))).last().Objects.Changed; changed != 0 {
		t.Errorf("their order changed %d objects", changed)
	}
	h.expect(h.change(delta(exchanger("HX", 9))), "resolved count-implausible HX fixed, resolved guid-duplicate HX fixed, checked")
}

func TestASnapshotRemovesOnlyWithinItsCoverage(t *testing.T) {
	h := newHistory(t)
	h.change(snapshot(model.ScopeMEP, loosePump("P"), exchanger("HX", 9, "T"), typeObject("IfcPumpType", "T", "CIRCULATOR"), typeObject("IfcPumpType", "U", "CIRCULATOR")))
	narrow := h.expect(h.change(snapshot(model.ScopeThermal)), "resolved correct-type-assigned HX removed, checked")
	if got := narrow.last().Objects; got.Removed != 2 || got.Total != 2 {
		t.Errorf("the exchanger and its type go, the pump and the unused type stay; got %+v", got)
	}
	h.expect(h.change(snapshot(model.ScopeMEP)), "resolved not-contained P removed, checked")
}

func TestMassRemovalNeedsMoreThanHalfAndTwenty(t *testing.T) {
	for _, c := range []struct {
		had, keep int
		allow     bool
		code      string
	}{{40, 20, false, ""}, {39, 19, false, model.CodeMassRemoval}, {19, 0, false, ""}, {39, 0, true, ""}} {
		var objects []*model.Object
		for i := range c.had {
			objects = append(objects, exchanger(fmt.Sprint("HX", i), 9))
		}
		h := newHistory(t)
		h.change(snapshot("", objects...))
		fewer := snapshot("", objects[:c.keep]...)
		fewer.AllowRemoval = c.allow
		if got := h.change(fewer).last().Code; got != c.code {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestAStaleDeltaIsNeverApplied(t *testing.T) {
	h := newHistory(t)
	based := func(base string, attempt int64) outcome {
		data := delta(exchanger("HX", 2))
		data.Commit, data.Base, data.Attempt = "mine", base, attempt
		return h.change(data)
	}
	h.change(delta())
	h.change(delta())
	h.policy(model.Policy{})
	h.expect(based("c1", 0), "rejected stale-base")
	h.expect(based("c2", 1), "") // the same attempt
	h.expect(based("c2", 2), "opened count-implausible HX, checked")
	h.expect(based("", 3), "") // it has been applied
}

func part(commit string, attempt int64, number, of int, objects ...*model.Object) model.ChangeData {
	data := delta(objects...)
	data.Commit, data.Attempt, data.Part, data.Parts = commit, attempt, number, of
	return data
}

func TestCommitsApplyWholeInOrderOfCompletion(t *testing.T) {
	h := newHistory(t)
	h.expect(h.change(part("a", 1, 2, 2, exchanger("A2", 2))), "")
	h.expect(h.change(part("a", 1, 2, 2, exchanger("A2", 2))), "")
	h.expect(h.change(part("a", 2, 1, 2, exchanger("other", 2))), "")
	h.expect(h.change(part("b", 1, 1, 2, exchanger("B", 2))), "")
	h.expect(h.change(part("b", 1, 2, 2)), "opened count-implausible B, checked")
	h.expect(h.change(part("a", 1, 1, 2, exchanger("A1", 2))), "opened count-implausible A1, opened count-implausible A2, checked")
	h.expect(h.change(part("a", 2, 2, 2)), "")
	h.expect(h.send(model.TypeCommitExpired, model.ChangeData{Commit: "a", Attempt: 2}), "")
	if head, _ := h.state.Head(); len(head.Unfinished)+len(h.state.Staged) > 0 {
		t.Errorf("parts are left: %+v", head.Unfinished)
	}
}

func TestACommitThatCannotCompleteIsRejected(t *testing.T) {
	h := newHistory(t)
	h.change(part("late", 0, 1, 2, exchanger("HX", 2)))
	h.expect(h.send(model.TypeCommitExpired, model.ChangeData{Commit: "late", Attempt: 1}), "rejected incomplete")
	h.expect(h.change(part("late", 0, 2, 2)), "")
	h.change(part("confused", 0, 1, 2))
	h.expect(h.change(part("confused", 0, 2, 3)), "rejected invalid")
	h.expect(h.change(part("huge", 0, 1, 1<<40)), "rejected limit")
	for i := range 32 {
		h.expect(h.change(part(fmt.Sprint("open", i), 0, 1, 2)), "")
	}
	h.expect(h.change(part("one more", 0, 1, 2)), "rejected limit")
	h.expect(h.change(delta()), "checked")

	unknown := delta()
	unknown.Schema = "IFC5"
	h.expect(h.change(unknown), "rejected invalid")
}

func TestAResultIsBoundedWhateverTheModelHolds(t *testing.T) {
	long := strings.Repeat("\x01", 400_000)
	o := element("IfcCoil", "C", "T")
	o.GlobalID, o.Name, o.Storey, o.Types = long, long, long, []string{long}
	o.Attributes = map[string]model.Scalar{"PredefinedType": model.Text(long)}
	o.Sets = []model.Set{{Name: "Pset_" + long}}
	data := delta(o)
	data.Origin = model.Origin{Author: long, Message: long, Revision: long, File: long}
	results := newHistory(t).change(data)
	for _, r := range results {
		if len(r.Value) > model.MaxEventBytes/2 {
			t.Errorf("%s has %d bytes", r.Type, len(r.Value))
		}
	}
	if results.last().Open.Error < 3 {
		t.Errorf("got %+v", results.last())
	}
}

// altered is a state with another head, or one that fails when objects are read.
type altered struct {
	pipeline.State
	ruleset int
	fail    func() error
}

func (a altered) Head() (pipeline.Head, error) {
	head, err := a.State.Head()
	head.Ruleset = a.ruleset
	return head, err
}

func (a altered) Stamps(keys []string) (map[string]pipeline.Stamp, error) {
	if a.fail != nil {
		return nil, a.fail()
	}
	return a.State.Stamps(keys)
}

func TestAPanicRejectsTheCommitButAnOutageDoesNot(t *testing.T) {
	h := newHistory(t)
	h.change(delta(exchanger("HX", 2)))
	record := h.record(model.TypeModelChanged, delta(exchanger("HX", 9)))
	effect, err := pipeline.Process(altered{h.state, rules.Ruleset, func() error { panic("bug") }}, record)
	if h.expect(effect.Results, "rejected internal"); err != nil || len(effect.Put) > 0 {
		t.Errorf("got %v, %v", err, effect.Put)
	}
	outage := errors.New("outage")
	if effect, err = pipeline.Process(altered{h.state, rules.Ruleset, func() error { return outage }}, record); effect != nil || !errors.Is(err, outage) {
		t.Errorf("got %v, %v", effect, err)
	}
	if _, err = pipeline.Process(altered{h.state, rules.Ruleset + 1, nil}, record); !errors.Is(err, pipeline.ErrNewerRuleset) {
		t.Errorf("got %v", err)
	}
}

func TestAfterAnUpgradeAllIsCheckedAndOnlyRealFixesAreFixed(t *testing.T) {
	// The earlier rules wanted ten plates, and knew nothing of loose pumps.
	objects := delta(exchanger("mended", 2), exchanger("touched", 5), exchanger("untouched", 5), loosePump("P"))
	earlier := newHistory(t)
	earlier.policy(model.Policy{Rules: map[string]model.Severity{"not-contained": model.SeverityOff}, Thresholds: map[string]float64{minPlates: 10}})
	recorded := earlier.change(objects)
	recorded.last().Commit, recorded.last().Ruleset = "c1", rules.Ruleset-1

	h := newHistory(t)
	record := h.record(model.TypeModelChanged, objects)
	effect, err := pipeline.Adopt(h.state, record, recorded)
	if err != nil {
		t.Fatal(err)
	}
	h.state.Apply(record, effect)
	next := h.expect(h.change(delta(exchanger("mended", 40), exchanger("touched", 40))), "opened not-contained P, resolved count-implausible mended fixed, "+
		"resolved count-implausible touched rule-changed, resolved count-implausible untouched rule-changed, checked")
	if next[0].Data.Prev != model.Link(recorded[len(recorded)-1].Value) || next.last().Open.Warning != 1 {
		t.Errorf("the chain or the counts do not carry on: %+v", next.last().Verdict)
	}
	if checked := h.change(delta()).last().Objects.Checked; checked != 0 {
		t.Errorf("the commit after that checked %d objects", checked)
	}
}
