package pipeline_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
)

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// anyObject draws from few names, so that types and occurrences keep meeting.
func anyObject(random *rand.Rand, name string) *model.Object {
	types := pick(random, nil, []string{"T"}, []string{"U"}, []string{"U", "T"}, []string{"A"})
	plates := pick(random, 1.0, 2, 40)
	if name >= "T" {
		return pick(random, withPlates(typeObject("IfcHeatExchangerType", name, pick(random, "PLATE", "SHELLANDTUBE")), plates),
			typeObject("IfcPumpType", name, "MISSPELT"), typeObject("IfcCoilType", name, "DXCOOLINGCOIL"), loosePump(name))
	}
	return pick(random, exchanger(name, plates, types...), element("IfcHeatExchanger", name, types...), element("IfcCoil", name, types...), element("IfcPump", name, types...))
}

func TestAnyHistoryLeavesOpenWhatAFreshCheckFinds(t *testing.T) {
	policies := []model.Policy{{}, {Scope: model.ScopeThermal}, {IDS: tagged("IFCCOIL")}, {Scope: model.ScopeThermal, IDS: tagged("IFCHEATEXCHANGER"), Thresholds: map[string]float64{minPlates: 2}}}
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 1))
		h, groups, policy := newHistory(t), map[string][]*model.Object{}, model.Policy{}
		all := func() model.ChangeData {
			return snapshot(model.ScopeMEP, slices.Concat(slices.Collect(maps.Values(groups))...)...)
		}
		h.change(all())
		for step := range 25 {
			var verdict *model.ResultData
			switch name := pick(random, "A", "B", "C", "T", "U"); random.IntN(8) {
			case 0:
				policy = pick(random, policies...)
				verdict = h.policy(policy).last()
			case 1:
				delete(groups, name)
				verdict = h.change(removal(name)).last()
			case 2:
				delete(groups, name)
				verdict = h.change(all()).last()
			case 3:
				groups[name] = []*model.Object{anyObject(random, name), anyObject(random, name)}
				verdict = h.change(delta(groups[name]...)).last()
			default:
				groups[name] = []*model.Object{anyObject(random, name)}
				verdict = h.change(delta(groups[name]...)).last()
			}

			found, fresh, err := pipeline.Check(h.record(model.TypeModelChanged, all()).Change, policy)
			if err != nil || verdict.Verdict == nil {
				t.Fatal(seed, step, err, verdict.Reason)
			}
			want, got := map[string]string{}, map[string]string{}
			for _, v := range found {
				want[v.ID] = fmt.Sprint(v.Rule, v.Name, v.Values, v.Cause)
			}
			open, _ := h.state.Violations(nil)
			for _, v := range slices.Concat(slices.Collect(maps.Values(open))...) {
				got[v.ID] = fmt.Sprint(v.Rule, v.Name, v.Values, v.Cause)
			}
			if !maps.Equal(got, want) || verdict.Open != fresh.Open || verdict.Objects.Total != len(groups) {
				t.Fatalf("seed %d, step %d:\n got %v\nwant %v", seed, step, got, want)
			}
		}
	}
}
