package ids

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"
)

// bound is one end of a range.
type bound struct {
	// kind is the name of the XML Schema facet: minInclusive.
	kind  string
	limit literal
	scale scale
	at    float64
}

// newBound reads a limit as a number, a date, a time of day or a duration.
func newBound(kind string, limit literal) (bound, bool) {
	limit.isBound = true
	for _, s := range [...]scale{numbers, instants, clockTimes, durations} {
		if at, ok := s.parse(limit.text); ok {
			return bound{kind: kind, limit: limit, scale: s, at: at}, true
		}
	}
	return bound{}, false
}

func (b bound) lower() bool     { return strings.HasPrefix(b.kind, "min") }
func (b bound) inclusive() bool { return strings.HasSuffix(b.kind, "Inclusive") }

// admits takes a value within the relative tolerance to lie on the bound, so
// that converting units cannot tip it over. The fixed part of the tolerance
// does not apply: buildingSMART's test cases have 1e-7 above 0.
func (b bound) admits(x float64, exact bool) bool {
	if x == b.at || !exact && !math.IsInf(b.at, 0) && math.Abs(x-b.at) <= epsilon*math.Abs(b.at) {
		return b.inclusive()
	}
	return x > b.at == b.lower()
}

// scale is a kind of value that has an order.
type scale uint8

const (
	numbers scale = iota
	instants
	clockTimes
	durations
)

// parse returns the place of a text on the scale; times are in seconds.
func (s scale) parse(text string) (float64, bool) {
	switch s {
	case instants:
		return parseTime(text, "2006-01-02", "2006-01-02T15:04:05")
	case clockTimes:
		return parseTime(text, "15:04:05")
	case durations:
		return parseDuration(text)
	default:
		return parseNumber(text)
	}
}

// parseNumber reads an xs:double other than NaN, and none of Go's other forms.
func parseNumber(text string) (float64, bool) {
	if strings.Trim(text, "+-.0123456789eE") != "" && strings.TrimLeft(text, "+-") != "INF" || strings.Contains(text, "_") {
		return 0, false
	}
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil
}

// parseTime takes a time with no zone to be in UTC.
func parseTime(text string, layouts ...string) (float64, bool) {
	for _, layout := range layouts {
		for _, zone := range [...]string{"", "Z07:00"} {
			if t, err := time.Parse(layout+zone, text); err == nil {
				return float64(t.Unix()) + float64(t.Nanosecond())/1e9, true
			}
		}
	}
	return 0, false
}

var durationSyntax = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(strings.ReplaceAll(`^[-+]?P(?:#Y)?(?:#M)?(?:#W)?(?:#D)?(?:T(?:#H)?(?:#M)?(?:#S)?)?$`, "#", `(\d+(?:\.\d+)?)`))
})

// parseDuration counts a year as 365 days, and a month as a twelfth of that.
func parseDuration(text string) (float64, bool) {
	parts := durationSyntax().FindStringSubmatch(text)
	if parts == nil || !strings.ContainsAny(text, "0123456789") {
		return 0, false
	}
	const day = 24 * 60 * 60
	var total float64
	for i, seconds := range [...]float64{365 * day, 365 * day / 12, 7 * day, day, 60 * 60, 60, 1} {
		count, _ := strconv.ParseFloat(parts[i+1], 64) // 0 for a part that is left out
		total += float64(count * seconds)
	}
	if text[0] == '-' {
		total = -total
	}
	return total, true
}
