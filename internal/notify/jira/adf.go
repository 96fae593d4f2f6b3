package jira

import (
	"strings"

	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify"
)

// maxDocument leaves people some of Jira's 32,767 characters, which count the JSON.
const maxDocument = 30_000

// node is a node of the Atlassian Document Format. It is a map so that whatever
// people add to a description is written back as it was read.
type node = map[string]any

type document struct {
	Version int    `json:"version"`
	Type    string `json:"type"`
	Content []node `json:"content"`
}

func newDocument(content []node) document { return document{1, "doc", content} }

func adf() notify.Format[node] {
	return notify.Format[node]{
		Render: render,
		Mark: func(mark string) node {
			grey := node{"type": "textColor", "attrs": node{"color": "#97a0af"}}
			return parent("paragraph", node{"type": "text", "text": mark, "marks": []any{grey}})
		},
		Text: words,
		Fits: func(content []node) bool {
			encoded, err := httpclient.Encode(newDocument(content))
			return err == nil && len(encoded) <= maxDocument
		},
	}
}

func parent(kind string, content ...any) node { return node{"type": kind, "content": content} }

func render(lines []notify.Line) (nodes []node) {
	for i, line := range lines {
		switch item := parent("listItem", paragraph(line)); {
		case !line.Item:
			nodes = append(nodes, paragraph(line))
		case i > 0 && lines[i-1].Item:
			list := nodes[len(nodes)-1]
			list["content"] = append(list["content"].([]any), item)
		default:
			nodes = append(nodes, parent("bulletList", item))
		}
	}
	return nodes
}

// paragraph puts outside text into bare text nodes, in which nothing is live.
func paragraph(line notify.Line) node {
	var content []any
	var bare strings.Builder
	flush := func() {
		if bare.Len() > 0 { // An empty text node is invalid.
			content = append(content, node{"type": "text", "text": bare.String()})
			bare.Reset()
		}
	}
	for _, span := range line.Spans {
		mark := node{"type": "strong"}
		switch span.Style {
		case notify.StyleStrong:
		case notify.StyleLink:
			mark = node{"type": "link", "attrs": node{"href": span.URL}}
		default:
			bare.WriteString(span.Plain())
			continue
		}
		flush()
		content = append(content, node{"type": "text", "text": span.Text, "marks": []any{mark}})
	}
	flush()
	return parent("paragraph", content...)
}

// words returns a node's text. A node that heatcheck never writes, such as a
// picture or a mention, counts as its type, so that adding one is an edit.
func words(n node) string {
	text, _ := n["text"].(string)
	switch kind, _ := n["type"].(string); kind {
	case "text", "paragraph", "bulletList", "listItem":
	default:
		text = "[" + kind + "]"
	}
	children, _ := n["content"].([]any)
	for _, child := range children {
		if child, ok := child.(node); ok {
			text += words(child)
		}
	}
	return text
}
