// Package xsdregexp compiles the patterns of XML Schema, which are not Go's:
// they match the whole text, ^ and $ are ordinary characters, \d and \w span
// Unicode, and classes can be subtracted and can name Unicode blocks.
package xsdregexp

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

const (
	// maxRepeat is the most that Go's regexp repeats, nested counts multiplied.
	maxRepeat = 1000
	maxDepth  = 100
	// maxSize bounds the characters that a pattern spells out, and maxSource
	// the length of its translation.
	maxSize   = 100_000
	maxSource = 4 << 20
)

var errTooLarge = errors.New("it is too large")

// Compile returns a regexp that matches what the XML Schema pattern matches.
// Beyond the standard, any punctuation may be escaped, as in \/.
func Compile(pattern string) (*regexp.Regexp, error) {
	p := &parser{rest: []rune(pattern)}
	whole, err := p.alternatives()
	if err != nil {
		return nil, err
	}
	if len(p.rest) > 0 {
		return nil, errors.New(`a ")" has no "("`)
	}
	re, err := regexp.Compile(`\A(?:` + whole.source + `)\z`)
	if err != nil {
		return nil, errTooLarge // the translation is well formed, so only a limit is left
	}
	return re, nil
}

// fragment is a part of a pattern, in Go's syntax.
type fragment struct {
	source  string
	size    int
	repeats int // the largest product of nested counts
}

type parser struct {
	rest  []rune
	depth int
}

func (p *parser) at(text string) bool {
	for i, r := range text {
		if i >= len(p.rest) || p.rest[i] != r {
			return false
		}
	}
	return true
}

// take consumes ASCII text if it comes next.
func (p *parser) take(text string) bool {
	ok := p.at(text)
	if ok {
		p.rest = p.rest[len(text):]
	}
	return ok
}

func (p *parser) next() rune {
	r := p.rest[0]
	p.rest = p.rest[1:]
	return r
}

// braced consumes and returns the text up to the next "}".
func (p *parser) braced() (string, error) {
	for i, r := range p.rest {
		if r == '}' {
			text := string(p.rest[:i])
			p.rest = p.rest[i+1:]
			return text, nil
		}
	}
	return "", errors.New(`a "{" has no "}"`)
}

func (p *parser) alternatives() (fragment, error) {
	var source strings.Builder
	all := fragment{size: 1, repeats: 1}
	for len(p.rest) > 0 && !p.at(")") {
		if p.take("|") {
			source.WriteByte('|')
			continue
		}
		piece, err := p.atom()
		if err == nil {
			piece, err = p.quantified(piece)
		}
		if err != nil {
			return fragment{}, err
		}
		source.WriteString(piece.source)
		all.size += piece.size
		all.repeats = max(all.repeats, piece.repeats)
		if all.size > maxSize || source.Len() > maxSource {
			return fragment{}, errTooLarge
		}
	}
	all.source = source.String()
	return all, nil
}

func (p *parser) atom() (fragment, error) {
	var set runeSet
	var err error
	switch r := p.next(); r {
	case '(':
		return p.group()
	case '[':
		set, err = p.class()
	case '\\':
		set, _, err = p.escape()
	case '.':
		set = anyOf("\n\r").inverse()
	case '*', '+', '?', '{':
		err = fmt.Errorf(`"%c" has nothing to repeat: write .* for any text, or \%[1]c for the character itself`, r)
	case ']':
		err = errors.New(`a "]" has no "["`)
	default:
		set = runeSet{{r, r}}
	}
	return fragment{source: set.source(), size: 1, repeats: 1}, err
}

func (p *parser) group() (fragment, error) {
	if p.at("?") {
		return fragment{}, errors.New(`XML Schema has no "(?" groups: no flags, look-ahead or look-behind`)
	}
	if p.depth++; p.depth > maxDepth {
		return fragment{}, errTooLarge
	}
	inner, err := p.alternatives()
	p.depth--
	if err == nil && !p.take(")") {
		err = errors.New(`a "(" has no ")"`)
	}
	inner.source = "(?:" + inner.source + ")"
	return inner, err
}

func (p *parser) quantified(atom fragment) (fragment, error) {
	if p.at("*") || p.at("+") || p.at("?") {
		atom.source += string(p.next())
		return atom, nil
	}
	if !p.take("{") {
		return atom, nil
	}
	counts, err := p.braced()
	if err != nil {
		return fragment{}, err
	}
	from, to, ranged := strings.Cut(counts, ",")
	open := ranged && to == ""
	if open || !ranged {
		to = from
	}
	least, errLeast := strconv.ParseUint(from, 10, 31)
	most, errMost := strconv.ParseUint(to, 10, 31)
	switch {
	case errLeast != nil || errMost != nil:
		return fragment{}, fmt.Errorf("%q is not a count such as {2}, {2,} or {2,5}", "{"+counts+"}")
	case least > most:
		return fragment{}, fmt.Errorf("the count {%s} is the wrong way round", counts)
	case most*uint64(atom.size) > maxSize:
		return fragment{}, errTooLarge
	}
	return repeat(atom, int(least), int(most), open)
}

// repeat spells a count out in runs that stay within Go's limit.
func repeat(atom fragment, least, most int, open bool) (fragment, error) {
	run := maxRepeat / atom.repeats
	out := fragment{size: atom.size * max(most, 1), repeats: atom.repeats * max(min(most, run), 1)}
	var source strings.Builder
	for ; most > 0; least, most = max(least-run, 0), most-run {
		fmt.Fprintf(&source, "%s{%d,%d}", atom.source, min(least, run), min(most, run))
		if source.Len() > maxSource {
			return fragment{}, errTooLarge
		}
	}
	if open {
		source.WriteString(atom.source + "*")
	}
	out.source = source.String()
	return out, nil
}
