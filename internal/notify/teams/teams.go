// Package teams posts Adaptive Cards to a Microsoft Teams workflow.
package teams

import (
	"context"
	"strings"
	"time"

	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify"
)

const (
	// cardVersion is the newest that workflows show. A newer one is accepted, and fails unseen.
	cardVersion = "1.4"
	// maxMessage keeps clear of a limit of about 28 KB.
	maxMessage = 24_000
)

// Chat implements notify.Receiver.
type Chat struct {
	client *httpclient.Client
	url    notify.Credential
}

// New returns a chat that posts at most once a second.
func New(url notify.Credential, o httpclient.Options) *Chat {
	o.Pace = httpclient.Pace{Gap: time.Second}
	return &Chat{httpclient.New(o), url}
}

// Check posts a message, as a workflow can be tried in no other way.
func (c *Chat) Check(ctx context.Context) (string, error) {
	return "the workflow queued a test message: see that it reaches the channel", c.Send(ctx, notify.TestMessage())
}

type object = map[string]any

// Send implements notify.Receiver. Lines that do not fit are left out, from the end.
func (c *Chat) Send(ctx context.Context, m *notify.Message) error {
	for shown := *m; ; shown.Lines = shown.Lines[:len(shown.Lines)-1] {
		body := object{"type": "message", "attachments": []object{{"contentType": "application/vnd.microsoft.card.adaptive", "content": card(&shown)}}}
		encoded, err := httpclient.Encode(body)
		if err != nil {
			return err
		}
		if len(encoded) <= maxMessage || len(shown.Lines) == 0 {
			return notify.Post(ctx, c.client, c.url, body)
		}
	}
}

// card uses text runs throughout, because a TextBlock or a fact would render Markdown.
func card(m *notify.Message) object {
	title := run(m.Title)
	title["weight"], title["size"], title["color"] = "bolder", "medium", "good"
	if m.Alarm {
		title["color"] = "attention"
	}
	body := []object{{"type": "RichTextBlock", "inlines": []object{title}}}
	actions := []object{}
	for _, line := range m.Lines {
		if link := line.Spans[0]; link.Style == notify.StyleLink {
			actions = append(actions, object{"type": "Action.OpenUrl", "title": link.Text, "url": link.URL})
		} else {
			body = append(body, object{"type": "RichTextBlock", "inlines": []object{run(line.Plain())}})
		}
	}
	return object{"type": "AdaptiveCard", "version": cardVersion, "body": body, "actions": actions}
}

// run parts braces, since a card would read {{DATE(…)}} as a function.
func run(text string) object {
	for strings.Contains(text, "{{") {
		text = strings.ReplaceAll(text, "{{", "{ {")
	}
	return object{"type": "TextRun", "text": text}
}
