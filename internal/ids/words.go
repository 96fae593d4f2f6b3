package ids

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/heatcheck/heatcheck/internal/clip"
)

// A message lists at most maxListed items, and quotes at most maxQuoted bytes of each.
const (
	maxListed = 8
	maxQuoted = 120
)

// wording words a value of an IDS file.
type wording func(literal) string

func plainText(l literal) string { return l.text }

func quotedText(l literal) string {
	if l.isBound {
		return l.text
	}
	return quote(l.text)
}

func asWritten(name string) string { return name }

// quote shows text so that stray spaces and control characters can be seen.
func quote(text string) string { return strconv.Quote(shorten(text)) }

// quotePattern leaves backslashes as the author wrote them.
func quotePattern(text string) string { return strings.ReplaceAll(quote(text), `\\`, `\`) }

func shorten(text string) string { return clip.Bytes(text, maxQuoted) }

// capital starts a sentence with a noun. A name keeps its spelling.
func capital(noun string) string {
	if strings.HasPrefix(noun, "a ") || strings.HasPrefix(noun, "an ") {
		return "A" + noun[1:]
	}
	return noun
}

func fromType(inherited bool) string {
	if inherited {
		return " (from its type)"
	}
	return ""
}

// list joins words as a sentence does: a, b or c.
func list(words []string, conjunction string) string {
	if len(words) > maxListed {
		words = append(slices.Clip(words[:maxListed-1]), fmt.Sprintf("%d more", len(words)-maxListed+1))
	}
	last := len(words) - 1
	if last <= 0 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
}

func each[T any](items []T, word func(T) string) []string {
	words := make([]string, len(items))
	for i, item := range items {
		words[i] = word(item)
	}
	return words
}

// demand words the constraint so that it follows "must".
func (c *constraint) demand(word wording) string {
	if c == nil {
		return "have a value"
	}
	return "be " + c.phrase(word)
}

// phrase words the constraint so that it follows "is": at least 5 kW.
func (c *constraint) phrase(word wording) string {
	if len(c.patterns) > 0 {
		return "text " + c.limits(word)
	}
	return c.limits(word)
}

// noun words a constraint on a name: the names, or a kind with its limits.
func (c *constraint) noun(kind string, spell func(string) string) string {
	word := func(l literal) string { return spell(l.text) }
	switch {
	case c.listed():
		return c.limits(word)
	case len(c.patterns) > 0:
		return kind + " " + c.limits(word)
	default:
		return kind + " that is " + c.limits(word)
	}
}

func (c *constraint) limits(word wording) string {
	var parts []string
	if len(c.patterns) > 0 {
		parts = append(parts, "matching "+list(each(c.patterns, func(p pattern) string { return quotePattern(p.text) }), "or"))
	}
	if len(c.literals) > 0 {
		parts = append(parts, list(each(c.literals, word), "or"))
	}
	for _, b := range c.bounds {
		parts = append(parts, limitWords(b.kind, word(b.limit)))
	}
	for _, s := range c.sizes {
		parts = append(parts, limitWords(s.kind, strconv.Itoa(s.limit)))
	}
	if len(parts) == 0 {
		return "any value"
	}
	return strings.Join(parts, " and ")
}

func limitWords(kind, limit string) string {
	switch kind {
	case "minInclusive":
		return "at least " + limit
	case "maxInclusive":
		return "at most " + limit
	case "minExclusive":
		return "above " + limit
	case "maxExclusive":
		return "below " + limit
	case "length":
		return limit + " characters long"
	case "minLength":
		return "at least " + limit + " characters long"
	case "maxLength":
		return "at most " + limit + " characters long"
	case "totalDigits":
		return "of at most " + limit + " digits"
	default:
		return "of at most " + limit + " decimal places"
	}
}

// hint points out the commonest mistake in a pattern.
func (c *constraint) hint() string {
	anchored := func(p pattern) bool {
		return strings.HasPrefix(p.text, "^") || strings.HasSuffix(p.text, "$") && !strings.HasSuffix(p.text, `\$`)
	}
	if c != nil && slices.ContainsFunc(c.patterns, anchored) {
		return " In an IDS pattern, ^ and $ are ordinary characters."
	}
	return ""
}

// label names a constraint in a path, whatever the order of its parts.
func (c *constraint) label(spell func(string) string) string {
	names := slices.Concat(
		each(c.literals, func(l literal) string { return spell(l.text) }),
		each(c.patterns, func(p pattern) string { return p.text }))
	if len(names) == 0 {
		return ".*"
	}
	slices.Sort(names)
	return strings.Join(names, "|")
}
