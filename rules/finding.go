package rules

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/heatcheck/heatcheck/internal/units"
	"github.com/heatcheck/heatcheck/model"
)

// report adds a finding of the current rule, or merges it into the one that the
// rule has at that path already.
func (in *inspection) report(path, message, help string, values model.Values) {
	in.reports++
	if values == nil {
		values = model.Values{}
	}
	if earlier := in.findingAt(path); earlier != nil {
		merge(earlier, message, values)
		return
	}
	if in.places != nil {
		in.places[[2]string{in.rule.ID, path}] = len(in.findings)
	}
	in.findings = append(in.findings, model.Finding{
		Rule: in.rule.ID, Severity: in.rule.Severity, Path: path, Message: message, Help: help, Values: values,
	})
}

func (in *inspection) findingAt(path string) *model.Finding {
	const fewEnoughToScan = 64
	if len(in.findings) <= fewEnoughToScan {
		for i := range in.findings {
			if f := &in.findings[i]; f.Rule == in.rule.ID && f.Path == path {
				return f
			}
		}
		return nil
	}
	if in.places == nil {
		in.places = map[[2]string]int{}
		for i, f := range in.findings {
			in.places[[2]string{f.Rule, f.Path}] = i
		}
	}
	if i, ok := in.places[[2]string{in.rule.ID, path}]; ok {
		return &in.findings[i]
	}
	return nil
}

// merge adds what is new in a second finding to the first. Both stay short,
// however many there are.
func merge(into *model.Finding, message string, values model.Values) {
	const longestMessage, mostValues = 400, 16
	if len(into.Message) < longestMessage && !strings.Contains(into.Message, message) {
		into.Message += " " + message
	}
	for _, name := range slices.Sorted(maps.Keys(values)) {
		for n, key := 2, name; len(into.Values) < mostValues; n, key = n+1, name+" "+strconv.Itoa(n) {
			if held, taken := into.Values[key]; !taken || held == values[name] {
				into.Values[key] = values[name]
				break
			}
		}
	}
}

// rounded returns a number for Finding.Values, with noise around 0 as 0.
func rounded(x float64) model.Scalar {
	if math.Abs(x) < 1e-12 {
		return model.Number(0)
	}
	return model.Number(units.Recorded(x))
}

// carried returns any scalar as Finding.Values holds it.
func carried(s model.Scalar) model.Scalar {
	switch s.Kind {
	case model.KindNumber:
		return rounded(s.Number)
	case model.KindText:
		return model.Text(brief(s.Text))
	default:
		return s
	}
}

// above reports whether a exceeds b by more than unit conversion could explain.
func above(a, b float64) bool {
	const noise = 1e-8
	return a > b && (a-b > noise*max(math.Abs(a), math.Abs(b)) || math.IsInf(a-b, 0))
}
