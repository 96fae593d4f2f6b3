package xsdregexp

import (
	"errors"
	"fmt"
	"strings"
	"unicode"
)

var errOpenClass = errors.New(`a "[" has no "]"`)

// class reads what follows a "[".
func (p *parser) class() (runeSet, error) {
	negated := p.take("^")
	var set runeSet
	for first := true; first || !p.at("]") && !p.at("-["); first = false {
		item, err := p.classItem()
		if err != nil {
			return nil, err
		}
		set = set.union(item)
	}
	if negated {
		set = set.inverse()
	}
	if p.take("-[") {
		if p.depth++; p.depth > maxDepth {
			return nil, errTooLarge
		}
		subtracted, err := p.class()
		p.depth--
		if err != nil {
			return nil, err
		}
		set = set.inverse().union(subtracted).inverse()
	}
	if !p.take("]") {
		return nil, errOpenClass
	}
	return set, nil
}

// classItem reads a character, a range or an escape.
func (p *parser) classItem() (runeSet, error) {
	low, single, err := p.classCharacter()
	if err != nil || !single || p.at("-]") || p.at("-[") || p.at("--[") || !p.take("-") {
		return low, err
	}
	high, single, err := p.classCharacter()
	switch {
	case err != nil:
		return nil, err
	case !single:
		return nil, errors.New(`a range must end in one character: write \- for a hyphen`)
	case high[0].low < low[0].low:
		return nil, fmt.Errorf("the range from %q to %q is the wrong way round", low[0].low, high[0].low)
	}
	return runeSet{{low[0].low, high[0].low}}, nil
}

func (p *parser) classCharacter() (set runeSet, single bool, err error) {
	if len(p.rest) == 0 {
		return nil, false, errOpenClass
	}
	switch r := p.next(); r {
	case '\\':
		return p.escape()
	case '[', ']':
		return nil, false, fmt.Errorf(`a class is empty or holds a bare "%c": write \%[1]c for the character itself`, r)
	default:
		return runeSet{{r, r}}, true, nil
	}
}

// escape reads what follows a backslash, and says if that is one character.
func (p *parser) escape() (set runeSet, single bool, err error) {
	if len(p.rest) == 0 {
		return nil, false, errors.New("it ends in a backslash")
	}
	r := p.next()
	if i := strings.IndexRune("nrt", r); i >= 0 {
		return anyOf("\n\r\t"[i : i+1]), true, nil
	}
	switch r {
	case 's', 'S':
		set = anyOf(" \t\n\r")
	case 'd', 'D':
		set = fromTable(unicode.Nd)
	case 'w', 'W':
		set = fromTable(unicode.L).union(fromTable(unicode.M)).union(fromTable(unicode.N)).union(fromTable(unicode.S))
	case 'i', 'I':
		set = nameStart()
	case 'c', 'C':
		set = nameStart().union(runeSet{{'-', '.'}, {'0', '9'}, {0xB7, 0xB7}, {0x300, 0x36F}, {0x203F, 0x2040}})
	case 'p', 'P':
		set, err = p.property()
	default:
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return nil, false, fmt.Errorf(`XML Schema has no escape \%c`, r)
		}
		return runeSet{{r, r}}, true, nil
	}
	if unicode.IsUpper(r) {
		set = set.inverse()
	}
	return set, false, err
}

// nameStart is the characters that may start an XML name.
func nameStart() runeSet {
	return runeSet{
		{':', ':'}, {'A', 'Z'}, {'_', '_'}, {'a', 'z'}, {0xC0, 0xD6}, {0xD8, 0xF6}, {0xF8, 0x2FF}, {0x370, 0x37D},
		{0x37F, 0x1FFF}, {0x200C, 0x200D}, {0x2070, 0x218F}, {0x2C00, 0x2FEF}, {0x3001, 0xD7FF}, {0xF900, 0xFDCF},
		{0xFDF0, 0xFFFD}, {0x10000, 0xEFFFF},
	}
}

func (p *parser) property() (runeSet, error) {
	if !p.take("{") {
		return nil, errors.New(`\p needs a name in braces, as in \p{Lu}`)
	}
	name, err := p.braced()
	if err != nil {
		return nil, err
	}
	if table := unicode.Categories[name]; table != nil {
		return fromTable(table), nil
	}
	var set runeSet
	for _, block := range blocks {
		if name == "Is"+block.name {
			set = append(set, span{block.low, block.high})
		}
	}
	if set == nil {
		return nil, fmt.Errorf("%q is not a Unicode category (Lu) or block (IsBasicLatin)", name)
	}
	return set, nil
}
