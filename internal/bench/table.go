package main

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"time"
)

// table is the outcome, in Markdown.
type table struct{ rows, notes []string }

// target is a bound on a figure. The zero target is none.
type target struct {
	bound  float64
	words  string
	atMost bool
}

func atLeast(bound float64) target { return target{bound, fmt.Sprintf("≥ %.4g", bound), false} }
func atMost(bound float64) target  { return target{bound, fmt.Sprintf("≤ %.4g", bound), true} }

// add writes a row: figure is what the target bounds, and format how to print it.
func (t *table) add(what, ours, beside, format string, figure float64, goal target) {
	verdict := "**missed**"
	if goal.words == "" {
		verdict = ""
	} else if goal.atMost && figure <= goal.bound || !goal.atMost && figure >= goal.bound {
		verdict = "met"
	}
	t.rows = append(t.rows, fmt.Sprintf("| %s | %s | %s | %s | %s | %s |", what, ours, beside, fmt.Sprintf(format, figure), goal.words, verdict))
}

func (t *table) note(format string, args ...any) {
	t.notes = append(t.notes, fmt.Sprintf(format, args...))
}

func (t *table) write(w io.Writer) {
	fmt.Fprintln(w, "| What | heatcheck | Beside | Figure | Target | Verdict |\n|---|---|---|---|---|---|")
	for _, row := range t.rows {
		fmt.Fprintln(w, row)
	}
	fmt.Fprintln(w)
	for _, note := range t.notes {
		fmt.Fprintln(w, "-", note)
	}
}

// percentile returns the least value that is not below that share of them.
func percentile[T cmp.Ordered](values []T, percent int) T {
	return slices.Sorted(slices.Values(values))[(len(values)*percent+99)/100-1]
}

func median[T cmp.Ordered](values []T) T { return percentile(values, 50) }

func ratio[T ~int | ~int64](a, b T) float64 { return float64(a) / float64(b) }

func brief(d time.Duration) string {
	if d >= 999500*time.Microsecond {
		return fmt.Sprintf("%.2f s", d.Seconds())
	}
	return fmt.Sprintf("%.3g ms", 1000*d.Seconds())
}

func mb(bytes int64) float64 { return float64(bytes) / 1e6 }
