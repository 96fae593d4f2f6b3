package ids

import (
	"strconv"
	"strings"

	"github.com/heatcheck/heatcheck/internal/ids/xsdregexp"
)

var restrictionNames = []string{
	"enumeration", "pattern", "minInclusive", "maxInclusive", "minExclusive", "maxExclusive",
	"length", "minLength", "maxLength", "totalDigits", "fractionDigits", "whiteSpace", "annotation",
}

// constraint reads a parameter of a facet. It returns nil for a nil element only.
func (p *parser) constraint(e *element) *constraint {
	if e == nil {
		return nil
	}
	c := &constraint{}
	p.expect(e, nil, "simpleValue", "restriction")
	switch {
	case len(e.children) != 1:
		p.refuse(e.line, "<%s> needs one <simpleValue> or one <xs:restriction>", e.name)
	case e.children[0].name == "simpleValue":
		simple := e.children[0]
		p.expect(simple, nil)
		c.literals = []literal{newLiteral(unindent(string(simple.text)), simple.line)}
	default:
		restriction := e.children[0]
		p.expect(restriction, []string{"base", "id"}, restrictionNames...)
		for _, limit := range restriction.children {
			if limit.name != "annotation" && p.refusal == nil {
				p.limit(limit, c)
			}
		}
	}
	return c
}

// unindent undoes the work of an editor that puts a value on a line of its own.
// Any other space is part of the value.
func unindent(text string) string {
	if strings.HasPrefix(strings.TrimLeft(text, " \t"), "\n") {
		return strings.TrimSpace(text)
	}
	return text
}

// limit adds one child of a restriction to c.
func (p *parser) limit(e *element, c *constraint) {
	p.expect(e, []string{"value", "id", "fixed"}, "annotation")
	value, ok := e.attribute("value")
	if !ok {
		p.refuse(e.line, "<%s> has no value", e.name)
	}
	switch e.name {
	case "enumeration":
		c.literals = append(c.literals, newLiteral(value, e.line))
	case "pattern":
		c.patterns = append(c.patterns, p.pattern(value, e.line))
	case "minInclusive", "maxInclusive", "minExclusive", "maxExclusive":
		b, ok := newBound(e.name, newLiteral(strings.TrimSpace(value), e.line))
		if !ok {
			p.refuse(e.line, "%s is %q, which is not a number (1234.5), a date, a time or a duration", e.name, shorten(value))
		}
		for _, other := range c.bounds {
			if other.scale == b.scale && other.lower() != b.lower() && other.at != b.at && b.at > other.at == b.lower() {
				p.refuse(e.line, "no value can be %s and %s", limitWords(other.kind, other.limit.text), limitWords(b.kind, b.limit.text))
			}
		}
		c.bounds = append(c.bounds, b)
	case "whiteSpace":
		if value != "preserve" {
			p.refuse(e.line, "IDS compares text as it stands, so whiteSpace cannot be %q", shorten(value))
		}
	default:
		limit, err := strconv.Atoi(strings.TrimSpace(value))
		if err != nil || limit < 0 {
			p.refuse(e.line, "%s is %q, which is not a whole number from 0 up", e.name, shorten(value))
		}
		c.sizes = append(c.sizes, size{kind: e.name, limit: limit})
	}
}

func (p *parser) pattern(text string, line int) pattern {
	compiled, ok := p.patterns[text]
	if !ok {
		re, err := xsdregexp.Compile(text)
		if err != nil {
			p.refuse(line, "the pattern %s is faulty: %v", quotePattern(text), err)
			re, _ = xsdregexp.Compile("")
		}
		compiled = pattern{text: text, regexp: re}
		p.patterns[text] = compiled
	}
	compiled.line = line
	return compiled
}
