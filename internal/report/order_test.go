package report

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/heatcheck/heatcheck/model"
)

func TestALongJSONReportIsWholeAndInOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	severities := []model.Severity{model.SeverityError, model.SeverityWarning, model.SeverityInfo}
	r := Report{File: `,"findings":[`, Unchecked: []string{"ids/a"}}
	for len(r.Violations) < 5000 {
		// Objects share lines, and their violations come in runs.
		v := model.Violation{Line: random.IntN(200), GlobalID: fmt.Sprint(random.IntN(5)), Name: "\u2028"}
		for range 1 + random.IntN(6) {
			v.Severity, v.Path = severities[random.IntN(5)%3], fmt.Sprint(len(r.Violations))
			r.Violations = append(r.Violations, v)
		}
	}
	var out bytes.Buffer
	if err := Write(&out, "json", []Report{r}, Options{}); err != nil {
		t.Fatal(err)
	}
	var got struct {
		File      string
		Findings  []*model.Violation
		Unchecked []string
	}
	if err := json.Unmarshal(out.Bytes(), &got); err != nil {
		t.Fatal(err)
	}
	paths := map[string]bool{}
	for _, v := range got.Findings {
		paths[v.Path] = true
	}
	if len(got.Findings) != len(r.Violations) || len(paths) != len(r.Violations) || got.File != r.File || len(got.Unchecked) != 1 {
		t.Errorf("%d findings on %d paths in %q; want %d", len(got.Findings), len(paths), got.File, len(r.Violations))
	}
	if !slices.IsSortedFunc(got.Findings, compare) || bytes.ContainsRune(out.Bytes(), '\u2028') {
		t.Error("the findings are out of order, or hold a raw line separator")
	}
}
