package delivery_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/ast"
	"github.com/yuin/goldmark/extension"
	"github.com/yuin/goldmark/text"

	"github.com/heatcheck/heatcheck/internal/delivery"
	"github.com/heatcheck/heatcheck/internal/notify/fake"
	"github.com/heatcheck/heatcheck/model"
)

// lively is all that a name could hold to act on a service, each part marked EVIL.
const lively = "=EVIL() @EVIL #1 `` <!channel|EVIL> [EVIL](http://EVIL.example)\r\n/close EVIL\r/assign\u2028\x00\x1b\u202e{{DATE(EVIL)}} -->\n" +
	"heatcheck:EVIL:9:resolved:0:0\n`"

func TestTextFromAModelStaysText(t *testing.T) {
	each(t, append(fake.Trackers(), chats()...), func(w *world) {
		long := lively + strings.Repeat("𝄞<\"", 500)
		name := "`@EVIL (x) <!here> [EVIL](y)" + strings.Repeat("&", 400) + "@main"
		made := func(eventType string) (events []*model.Result) {
			for _, suffix := range "abcdef" {
				v := violation(lively+string(suffix), 1, model.SeverityError)
				v.Name, v.Class, v.Storey, v.Path, v.Message, v.Help, v.File, v.Line = long, lively, lively, lively, long, lively, lively, 1
				v.Values, v.Type = model.Values{lively: model.Text(lively)}, &model.Ref{Class: lively, Name: lively, GlobalID: lively}
				events = append(events, event(eventType, v, lively))
			}
			origin := model.Origin{Author: lively, Message: long, Revision: lively}
			return append(events, &model.Result{Envelope: model.Envelope{Type: model.TypeCommitChecked},
				Data: model.ResultData{Origin: origin, Reason: long, Verdict: &model.Verdict{Unchecked: []string{long}}}})
		}
		if w.dest.Token.Reveal() != "" {
			w.dest.MaxNewIssues = new(1)
		}
		w.start()
		for _, eventType := range []string{model.TypeViolationOpened, model.TypeViolationResolved, model.TypeViolationOpened} {
			w.publish(name, w.encode(name, made(eventType)...)...)
			w.commit()
		}
		if h := w.expectState(delivery.StateOK, 0); h.Failed > 0 || h.Delivered < 3 || len(w.Issues()) > 3 {
			w.Fatalf("got %+v and %d issues", h, len(w.Issues()))
		}
		for _, issue := range w.Issues() {
			if strings.ContainsAny(issue.Title, "@#<[`\r\n\x00\u202e") || strings.Contains(issue.Title, "://") || issue.Title[0] == '=' {
				w.Errorf("got the title %q", issue.Title)
			}
			for _, written := range append(issue.Comments, issue.Body) {
				w.holds(written, "not \r", "not \x00", "not \u202e", "not \n/", "not \n=", "not \nheatcheck:EVIL")
				switch w.Service {
				case fake.GitHub, fake.GitLab:
					w.inertMarkdown(written)
				case fake.Jira:
					w.inertJSON(written, func(node map[string]any) bool { return node["type"] == "text" && node["marks"] == nil })
				}
			}
		}
		for _, message := range w.Messages() {
			w.holds(message, "EVIL", `not \r`, `not \n`, `not \u0000`)
			w.holds(message, map[string]string{fake.Slack: "not <!", fake.Teams: "not {{"}[w.Service])
			w.inertJSON(message, func(node map[string]any) bool {
				return node["type"] == "plain_text" || node["type"] == "TextRun" || node["mrkdwn"] == false
			})
		}
		w.Run("schemas", func(t *testing.T) { w.Validate(t) })
	})
}

// inertMarkdown has a real parser find outside text in code spans alone.
func (w *world) inertMarkdown(markdown string) {
	source := []byte(markdown)
	document := goldmark.New(goldmark.WithExtensions(extension.GFM)).Parser().Parse(text.NewReader(source))
	_ = ast.Walk(document, func(node ast.Node, _ bool) (ast.WalkStatus, error) {
		switch node := node.(type) {
		case *ast.CodeSpan:
			return ast.WalkSkipChildren, nil
		case *ast.Text:
			w.holds(string(node.Value(source)), "not EVIL", "not @", "not #", "not `")
		case *ast.Link:
			if !strings.HasPrefix(string(node.Destination), "https://pages.example/models/") {
				w.Errorf("got a link to %s", node.Destination)
			}
		case *ast.HTMLBlock:
			w.holds(string(node.Lines().Value(source)), "<!-- heatcheck", "not EVIL")
		case *ast.Document, *ast.Paragraph, *ast.List, *ast.ListItem, *ast.TextBlock, *ast.Emphasis:
		default:
			w.Errorf("got a %s in:\n%s", node.Kind(), markdown)
		}
		return ast.WalkContinue, nil
	})
}

// inertJSON finds outside text only in the nodes that allow it, and escaped within our own links.
func (w *world) inertJSON(encoded string, allows func(map[string]any) bool) {
	var walk func(any)
	walk = func(value any) {
		switch value := value.(type) {
		case []any:
			for _, item := range value {
				walk(item)
			}
		case map[string]any:
			for _, field := range value {
				text, _ := field.(string)
				ownLink := strings.HasPrefix(strings.TrimPrefix(text, "<"), "https://pages.example/models/%60@EVIL%20%28x%29%20%3C%21here%3E")
				if strings.Contains(text, "EVIL") && !allows(value) && !ownLink {
					w.Errorf("outside text is live in %v", value)
				}
				walk(field)
			}
		}
	}
	var root any
	must(w.T, json.Unmarshal([]byte(encoded), &root))
	walk(root)
}
