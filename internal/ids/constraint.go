package ids

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/heatcheck/heatcheck/internal/units"
	"github.com/heatcheck/heatcheck/model"
)

// epsilon is the tolerance of IDS for rounding errors.
const epsilon = 1e-6

// constraint is a simple value or a restriction. A value must fit every kind
// of limit in it: one of the literals, one of the patterns, and all the rest.
// The nil constraint accepts everything.
type constraint struct {
	literals []literal
	patterns []pattern
	bounds   []bound
	sizes    []size
}

// literal is a value in an IDS file. What it means depends on what it meets.
type literal struct {
	text                         string
	number                       float64
	isNumber, isInteger, isTruth bool
	truth                        bool
	// isBound marks the limit of a range, which is never text.
	isBound bool
	line    int
}

func newLiteral(text string, line int) literal {
	l := literal{text: text, line: line}
	bare := strings.TrimSpace(text)
	l.number, l.isNumber = parseNumber(bare)
	l.isInteger = l.isNumber && strings.Trim(bare, "+-0123456789") == ""
	l.truth = bare == "true" || bare == "1"
	l.isTruth = l.truth || bare == "false" || bare == "0"
	return l
}

type pattern struct {
	text   string
	regexp *regexp.Regexp
	line   int
}

// size limits the characters of a text or the digits of a number.
type size struct {
	// kind is the name of the XML Schema facet.
	kind  string
	limit int
}

// only returns the text of a constraint that is one simple value.
func (c *constraint) only() (string, bool) {
	if !c.listed() || len(c.literals) != 1 {
		return "", false
	}
	return c.literals[0].text, true
}

// listed reports whether the constraint is a list of values and nothing else.
func (c *constraint) listed() bool {
	return len(c.literals) > 0 && len(c.patterns)+len(c.bounds)+len(c.sizes) == 0
}

func (c *constraint) accepts(on subject, d datum) bool {
	if c == nil {
		return true
	}
	switch d.value.Kind {
	case model.KindText:
		return c.acceptsText(d.value.Text)
	case model.KindNumber:
		return c.acceptsNumber(d.number(on), d.whole())
	case model.KindBool:
		return len(c.patterns)+len(c.bounds)+len(c.sizes) == 0 &&
			anyOrNone(c.literals, func(l *literal) bool { return l.isTruth && l.truth == d.value.Bool })
	default:
		return false
	}
}

func (c *constraint) acceptsText(text string) bool {
	if c == nil {
		return true
	}
	if !anyOrNone(c.literals, func(l *literal) bool { return l.text == text }) ||
		!anyOrNone(c.patterns, func(p *pattern) bool { return p.regexp.MatchString(text) }) {
		return false
	}
	for _, b := range c.bounds {
		if x, ok := b.scale.parse(strings.TrimSpace(text)); !ok || !b.admits(x, b.scale != numbers) {
			return false
		}
	}
	for _, s := range c.sizes {
		if !s.admitsText(text) {
			return false
		}
	}
	return true
}

func (c *constraint) acceptsNumber(x float64, whole bool) bool {
	equals := func(l *literal) bool {
		if whole {
			return l.isInteger && l.number == x
		}
		return l.isNumber && nearly(x, l.number)
	}
	if len(c.patterns) > 0 || !anyOrNone(c.literals, equals) {
		return false
	}
	for _, b := range c.bounds {
		if b.scale != numbers || !b.admits(x, whole) {
			return false
		}
	}
	for _, s := range c.sizes {
		if !s.admitsNumber(x) {
			return false
		}
	}
	return true
}

// anyOrNone reports whether one of the items passes, or there are none.
func anyOrNone[T any](items []T, passes func(*T) bool) bool {
	for i := range items {
		if passes(&items[i]) {
			return true
		}
	}
	return len(items) == 0
}

// nearly is equality within the tolerance, ends included. Those ends are
// decimal, so the last bits of the binary numbers are allowed for too.
func nearly(x, wanted float64) bool {
	tolerance := float64(math.Abs(wanted)*epsilon) + epsilon
	return !math.IsInf(wanted, 0) && math.Abs(x-wanted) <= tolerance+float64(1e-15*(math.Abs(wanted)+tolerance))
}

func (s size) admitsText(text string) bool {
	switch length := utf8.RuneCountInString(text); s.kind {
	case "length":
		return length == s.limit
	case "minLength":
		return length >= s.limit
	case "maxLength":
		return length <= s.limit
	default:
		x, ok := parseNumber(text)
		return ok && s.admitsNumber(x)
	}
}

func (s size) admitsNumber(x float64) bool {
	x = units.Significant(math.Abs(x), 12) // without the noise of converting units
	whole, fraction, _ := strings.Cut(strconv.FormatFloat(x, 'f', -1, 64), ".")
	switch s.kind {
	case "totalDigits":
		return len(strings.TrimLeft(whole, "0"))+len(fraction) <= s.limit
	case "fractionDigits":
		return len(fraction) <= s.limit
	default:
		return false
	}
}

// key is the same for two constraints only if they hold the same limits.
func (c *constraint) key() string {
	if c == nil {
		return "[]"
	}
	parts := []string{"restriction"}
	for _, l := range c.literals {
		parts = append(parts, "="+l.text)
	}
	for _, p := range c.patterns {
		parts = append(parts, "~"+p.text)
	}
	for _, b := range c.bounds {
		parts = append(parts, b.kind+" "+b.limit.text)
	}
	for _, s := range c.sizes {
		parts = append(parts, s.kind+" "+strconv.Itoa(s.limit))
	}
	slices.Sort(parts)
	return fmt.Sprintf("%+q", parts)
}
