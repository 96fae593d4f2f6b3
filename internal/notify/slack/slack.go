// Package slack posts to a Slack incoming webhook.
package slack

import (
	"context"
	"strings"
	"time"

	"github.com/heatcheck/heatcheck/internal/clip"
	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify"
)

// Slack's limits, in characters.
const (
	maxHeader  = 150
	maxSection = 3000
	maxBlocks  = 50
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

// Check posts a message, as a webhook can be tried in no other way.
func (c *Chat) Check(ctx context.Context) (string, error) {
	return "Slack took a test message", c.Send(ctx, notify.TestMessage())
}

type object = map[string]any

// Send implements notify.Receiver. Only links of our own are mrkdwn; in plain_text nothing is live.
func (c *Chat) Send(ctx context.Context, m *notify.Message) error {
	blocks := []object{{"type": "header", "text": plain(m.Title, maxHeader)}}
	for _, line := range m.Lines[:min(len(m.Lines), maxBlocks-1)] {
		text := plain(line.Plain(), maxSection)
		if link := line.Spans[0]; link.Style == notify.StyleLink && len(escape(link.URL)) < maxSection-maxHeader {
			text = object{"type": "mrkdwn", "verbatim": true, "text": "<" + escape(link.URL) + "|" + link.Text + ">"}
		}
		blocks = append(blocks, object{"type": "section", "text": text})
	}
	return notify.Post(ctx, c.client, c.url, object{
		"text": escape(m.Title), "blocks": blocks, "mrkdwn": false, "unfurl_links": false, "unfurl_media": false,
	})
}

func plain(text string, limit int) object {
	for len(escape(text)) > limit { // Cut before escaping, so as to split no entity.
		text = clip.Bytes(text, min(limit, len(text)*9/10))
	}
	return object{"type": "plain_text", "text": escape(text), "emoji": false}
}

func escape(text string) string {
	return strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;").Replace(text)
}
