package xsdregexp

import (
	"cmp"
	"slices"
	"strconv"
	"unicode"
)

type span struct{ low, high rune }

// runeSet is a set of characters, as spans in order that do not overlap.
type runeSet []span

func anyOf(characters string) runeSet {
	var spans []span
	for _, r := range characters {
		spans = append(spans, span{r, r})
	}
	return merged(spans)
}

func fromTable(table *unicode.RangeTable) runeSet {
	var spans []span
	add := func(low, high, stride rune) {
		if stride == 1 {
			spans = append(spans, span{low, high})
			return
		}
		for r := low; r <= high; r += stride {
			spans = append(spans, span{r, r})
		}
	}
	for _, r := range table.R16 {
		add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
	}
	for _, r := range table.R32 {
		add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
	}
	return merged(spans)
}

func merged(spans []span) runeSet {
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.low, b.low) })
	set := spans[:0]
	for _, s := range spans {
		if last := len(set) - 1; last >= 0 && s.low <= set[last].high+1 {
			set[last].high = max(set[last].high, s.high)
		} else {
			set = append(set, s)
		}
	}
	return set
}

func (s runeSet) union(other runeSet) runeSet { return merged(slices.Concat(s, other)) }

func (s runeSet) inverse() runeSet {
	var gaps runeSet
	var next rune
	for _, held := range s {
		if held.low > next {
			gaps = append(gaps, span{next, held.low - 1})
		}
		next = held.high + 1
	}
	if next <= unicode.MaxRune {
		gaps = append(gaps, span{next, unicode.MaxRune})
	}
	return gaps
}

// source returns the set as a class in Go's syntax.
func (s runeSet) source() string {
	if len(s) == 0 {
		return `[^\x00-\x{10FFFF}]`
	}
	out := []byte{'['}
	for _, held := range s {
		out = append(strconv.AppendInt(append(out, `\x{`...), int64(held.low), 16), '}')
		if held.high > held.low {
			out = append(strconv.AppendInt(append(out, `-\x{`...), int64(held.high), 16), '}')
		}
	}
	return string(append(out, ']'))
}
