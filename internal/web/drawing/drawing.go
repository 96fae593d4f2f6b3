// Package drawing lays out the pages' pictures: a chart of commits, a storey's
// plan and an element's ports. It gives coordinates, which templates turn into
// SVG, so no text from a model passes through it unescaped.
package drawing

import (
	"math"
	"unicode/utf8"
)

// Width is that of every drawing but a large plan, in units of about a pixel.
const Width = 440

// letterWidth is about that of a label's letter in a wide font.
const letterWidth = 6.6

func round(x float64) float64 { return math.Round(x*10) / 10 }

// niceStep returns the least of 1, 2, 5, 10, 20… (or of 0.5, 0.2…) that is at least x.
func niceStep(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, factor := range [...]float64{1, 2, 5} {
		if factor*power >= x {
			return factor * power
		}
	}
	return 10 * power
}

// shorten cuts text in the middle, because exporters put an element's own number last.
func shorten(text string, limit int) string {
	if utf8.RuneCountInString(text) <= limit {
		return text
	}
	runes, tail := []rune(text), limit/3
	return string(runes[:limit-tail-1]) + "…" + string(runes[len(runes)-tail:])
}
