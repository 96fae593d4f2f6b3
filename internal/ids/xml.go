package ids

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strings"
)

// element is a part of an XML document. Names are without their prefixes.
type element struct {
	name, namespace string
	line            int
	// attributes leaves out namespace declarations and attributes in a namespace.
	attributes []xml.Attr
	children   []*element
	text       []byte
}

func (e *element) attribute(name string) (string, bool) {
	for _, a := range e.attributes {
		if a.Name.Local == name {
			return a.Value, true
		}
	}
	return "", false
}

// words returns an attribute with its white space collapsed, or "".
func (e *element) words(name string) string {
	value, _ := e.attribute(name)
	return strings.Join(strings.Fields(value), " ")
}

// readXML returns the root element of UTF-8 text.
func readXML(text string) (*element, *Refusal) {
	decoder := xml.NewDecoder(strings.NewReader(strings.TrimPrefix(text, byteOrderMark)))
	// The text has been decoded, whatever its declaration still says.
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil }
	document := &element{}
	open := []*element{document}
	for {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) && len(document.children) > 0 {
			return document.children[0], nil
		}
		current := open[len(open)-1]
		if err != nil {
			line, _ = decoder.InputPos()
			return nil, &Refusal{Line: line, Reason: syntaxReason(err, current)}
		}
		switch token := token.(type) {
		case xml.StartElement:
			if current == document && len(document.children) > 0 {
				return nil, &Refusal{Line: line, Reason: fmt.Sprintf("<%s> follows the end of the document", token.Name.Local)}
			}
			e := &element{name: token.Name.Local, namespace: token.Name.Space, line: line}
			for _, a := range token.Attr {
				if a.Name.Space == "" && a.Name.Local != "xmlns" {
					e.attributes = append(e.attributes, a)
				}
			}
			current.children = append(current.children, e)
			open = append(open, e)
		case xml.EndElement:
			open = open[:len(open)-1]
		case xml.CharData:
			if current == document && strings.TrimSpace(string(token)) != "" {
				return nil, &Refusal{Line: line, Reason: "this is not an IDS file: there is text outside any XML element"}
			}
			current.text = append(current.text, token...)
		}
	}
}

func syntaxReason(err error, inside *element) string {
	if errors.Is(err, io.EOF) {
		return "the file is empty"
	}
	reason := strings.TrimPrefix(err.Error(), "xml: ")
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		reason = syntax.Msg
	}
	if strings.HasPrefix(reason, "unexpected EOF") && inside.name != "" {
		return fmt.Sprintf("the XML is cut short: <%s> of line %d is never closed", inside.name, inside.line)
	}
	return "the XML is not well formed: " + reason
}
