package sequence

import (
	"fmt"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/model"
)

// chain returns results 1 to n, at those indexes.
func chain(n int) []model.Recorded {
	results, prev := make([]model.Recorded, n+1), ""
	for seq := 1; seq <= n; seq++ {
		results[seq] = model.Recorded{Result: &model.Result{Data: model.ResultData{Seq: int64(seq), Prev: prev}}, Value: fmt.Append(nil, seq)}
		prev = model.Link(results[seq].Value)
	}
	return results
}

func TestRepeatsAreDroppedAndDamageIsNamed(t *testing.T) {
	results := chain(9)
	for _, c := range []struct {
		midway bool
		// A negative seq stands for that result with other bytes.
		topic []int
		want  string
	}{
		{false, []int{1, 2, 3, 1, 2, 3, 4}, "1 2 3 4"},
		{false, []int{1, 3}, "1 result 2 of model \"\" is missing"},
		{false, []int{2}, "result 1 of model \"\" is missing"},
		{false, []int{1, 2, 3, -1}, "1 2 3 result 1 of model \"\" is on the topic twice"},
		{false, []int{1, -2, 3}, "1 2 result 2 of model \"\" was altered"},
		{true, []int{5, 6, 2, 7}, "5 6 7"},
		{true, []int{2, 3, 8, 9}, "2 3 8 9"},
	} {
		filter, got := Filter{Midway: c.midway}, ""
		for _, seq := range c.topic {
			r := results[max(seq, -seq)]
			if seq < 0 {
				r.Value = []byte("other")
			}
			if fresh, err := filter.Admit(r); err != nil {
				got += err.Error()
			} else if fresh {
				got += fmt.Sprint(r.Data.Seq, " ")
			}
		}
		if !strings.HasPrefix(got, c.want) || strings.Contains(got, "result") != strings.Contains(c.want, "result") {
			t.Errorf("%v: got %q, want %q", c.topic, got, c.want)
		}
	}
}
