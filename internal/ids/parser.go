package ids

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/suggest"
)

// parser turns elements into specifications. It keeps the first fault and goes
// on with harmless stand-ins, so that its callers need not test each step.
type parser struct {
	refusal  *Refusal
	patterns map[string]pattern
}

func (p *parser) refuse(line int, format string, args ...any) {
	if p.refusal == nil {
		p.refusal = &Refusal{Line: line, Reason: fmt.Sprintf(format, args...)}
	}
}

// expect refuses whatever e holds but the attributes and children named, since
// passing over a misspelt one would change what is checked.
func (p *parser) expect(e *element, attributes []string, children ...string) {
	for i, a := range e.attributes {
		name := a.Name.Local
		if !slices.Contains(attributes, name) {
			p.refuse(e.line, "<%s> has no attribute %q%s", e.name, name, advice(e.name+"@"+name, name, attributes))
			return
		}
		for _, earlier := range e.attributes[:i] {
			if earlier.Name == a.Name {
				p.refuse(e.line, "<%s> has the attribute %q twice", e.name, name)
			}
		}
	}
	for _, child := range e.children {
		if !slices.Contains(children, child.name) {
			p.refuse(child.line, "<%s> does not belong in <%s>%s", child.name, e.name, advice(e.name+"/"+child.name, child.name, children))
			return
		}
	}
	if text := bytes.TrimSpace(e.text); len(text) > 0 && e.name != "simpleValue" {
		p.refuse(e.line, "<%s> cannot hold the bare text %q%s", e.name, shorten(string(text)), advice("", "", children))
	}
}

// child returns e's one child of a name, or nil.
func (p *parser) child(e *element, name string) *element {
	var found *element
	for _, child := range e.children {
		switch {
		case child.name != name:
		case found != nil:
			p.refuse(child.line, "<%s> can hold only one <%s>", e.name, name)
		default:
			found = child
		}
	}
	return found
}

// needChild is child for one that must be there.
func (p *parser) needChild(e *element, name string) *element {
	if found := p.child(e, name); found != nil {
		return found
	}
	p.refuse(e.line, "<%s> lacks its <%s>", e.name, name)
	return &element{name: name, line: e.line}
}

// advice says what to write at a place instead of a name that is not allowed.
func advice(place, name string, allowed []string) string {
	switch {
	case place == "property/name", place == "property@measure", place == "property@datatype",
		strings.HasSuffix(place, "@minOccurs"), strings.HasSuffix(place, "@maxOccurs"):
		return ": that is from a draft of IDS, so save the file as IDS 1.0"
	case suggestion(name, allowed) != "":
		return suggestion(name, allowed)
	case len(allowed) > 0:
		return "; expected " + list(allowed, "or")
	default:
		return ""
	}
}

// suggestion returns a question that offers the nearest known name, or "".
func suggestion(name string, known []string) string {
	if nearest := suggest.Nearest(name, known); nearest != "" {
		return "; did you mean " + nearest + "?"
	}
	return ""
}
