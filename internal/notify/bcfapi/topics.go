// Package bcfapi keeps topics on a server that speaks the BCF API, 3.0 or 2.1.
package bcfapi

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/heatcheck/heatcheck/internal/bcf"
	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify"
)

// maxDescription is modest, as BCF states no limit. The viewpoint selects all the elements.
const maxDescription = 8000

// Config says where topics go. With a ClientID it signs in by OAuth 2.0;
// without, Token is a bearer token, or Username's password for Basic.
type Config struct {
	// URL is the server's root, with no final slash. Project is a project's ID.
	URL, Project string
	// Version is found out if it is empty.
	Version                    string
	Username                   string
	Token, ClientSecret        notify.Credential
	ClientID, RefreshTokenFile string
	Labels                     []string
	// These are chosen from the project's extensions if they are empty.
	TopicType, OpenStatus, ClosedStatus string
}

// Tracker implements notify.Tracker.
type Tracker struct {
	config  Config
	api     notify.API
	format  notify.TextFormat
	project *project
	grant   grant
}

// New returns a tracker. It asks nothing of the server until it is used.
func New(c Config, o httpclient.Options) *Tracker {
	o.Pace = httpclient.Pace{Gap: 200 * time.Millisecond}
	c.URL = strings.TrimSuffix(c.URL, "/bcf")
	t := &Tracker{config: c, format: notify.PlainText(maxDescription)}
	t.api = notify.API{Client: httpclient.New(o), Header: t.header}
	return t
}

// call addresses the project. An access token may be withdrawn before it expires, so a 401 earns one new one.
func (t *Tracker) call(ctx context.Context, what, method, path string, body, into any) error {
	for first := true; ; first = false {
		p, err := t.discover(ctx)
		if err == nil {
			err = t.api.Call(ctx, what, method, p.url+path, body, into)
		}
		if httpclient.Verdict(err).Status != http.StatusUnauthorized || t.grant.token == "" || !first {
			return err
		}
		t.grant = grant{}
	}
}

// topic is a map because a PUT replaces the whole topic, fields unknown to us included.
type topic map[string]any

func (t topic) text(field string) string {
	text, _ := t[field].(string)
	return text
}

func topicPath(ref string) string { return "/topics/" + url.PathEscape(ref) }

func (t *Tracker) remote(found topic) notify.Remote {
	remote := notify.Remote{
		Ref: found.text("guid"), Name: cmp.Or(found.text("server_assigned_id"), found.text("guid")), Author: found.text("creation_author"),
		Open: t.project.isOpen(found.text("topic_status")), Stamp: t.format.StampOf(found.text("description")),
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04:05Z0700", "2006-01-02T15:04:05"} {
		if created, err := time.Parse(layout, found.text("creation_date")); err == nil {
			remote.Order = created.UnixMilli()
		}
	}
	return remote
}

// List implements notify.Tracker. It reads every topic, so as to depend on no server's OData filters.
func (t *Tracker) List(ctx context.Context, _ time.Time) ([]notify.Remote, error) {
	t.project = nil // Its statuses may have changed.
	var found []notify.Remote
	// A server may give fewer than were asked for, or ignore paging: stop at a page with nothing new.
	for seen, before := map[string]bool{}, -1; len(seen) > before; {
		before = len(seen)
		var page []topic
		if err := t.call(ctx, "list topics", http.MethodGet, fmt.Sprintf("/topics?$orderby=creation_date&$top=100&$skip=%d", before), nil, &page); err != nil {
			return nil, err
		}
		for _, item := range page {
			remote := t.remote(item)
			if !seen[remote.Ref] && remote.Stamp.Key != "" {
				found = append(found, remote)
			}
			seen[remote.Ref] = true
		}
	}
	return found, nil
}

// Get implements notify.Tracker.
func (t *Tracker) Get(ctx context.Context, ref string) (notify.Remote, error) {
	var found topic
	if err := t.call(ctx, "read a topic", http.MethodGet, topicPath(ref), nil, &found); err != nil {
		return notify.Remote{}, notify.OrGone(err)
	}
	return t.remote(found), nil
}

// Create implements notify.Tracker. In 3.0 the GUID is ours, so a repeat finds the topic.
func (t *Tracker) Create(ctx context.Context, want *notify.Issue) (notify.Remote, error) {
	p, err := t.discover(ctx)
	if err != nil {
		return notify.Remote{}, err
	}
	body := topic{"title": want.Title, "description": t.format.Describe("", want), "topic_status": p.openStatus, "labels": append([]string{}, p.labels...)}
	if p.topicType != "" {
		body["topic_type"] = p.topicType
	}
	if p.version == bcf.Version30 {
		body["guid"] = bcf.TopicGUID(want.Key)
	}
	var made topic
	err = t.call(ctx, "create a topic", http.MethodPost, "/topics", body, &made)
	if httpclient.Verdict(err).Status == http.StatusConflict && p.version == bcf.Version30 {
		err = t.call(ctx, "read a topic", http.MethodGet, topicPath(body.text("guid")), nil, &made)
		if errors.Is(notify.OrGone(err), notify.ErrGone) { // A deleted topic, or one in another project, has the GUID.
			delete(body, "guid")
			err = t.call(ctx, "create a topic", http.MethodPost, "/topics", body, &made)
		}
	}
	if err != nil {
		return notify.Remote{}, err
	}
	return t.remote(made), t.show(ctx, made.text("guid"), want)
}

// Update implements notify.Tracker.
func (t *Tracker) Update(ctx context.Context, ref string, want *notify.Issue, move notify.Move) error {
	var present topic
	if err := t.call(ctx, "read a topic", http.MethodGet, topicPath(ref), nil, &present); err != nil {
		return err
	}
	changes := t.format.Changes(present.text("title"), present.text("description"), "description", want)
	switch move {
	case notify.Reopen:
		changes["topic_status"] = t.project.openStatus
	case notify.Close, notify.Drop:
		changes["topic_status"] = t.project.closedStatus
	}
	if len(changes) > 0 {
		for _, own := range []string{"guid", "server_assigned_id", "creation_date", "creation_author", "modified_date", "modified_author", "authorization"} {
			delete(present, own)
		}
		maps.Copy(present, changes)
		if err := t.call(ctx, "update a topic", http.MethodPut, topicPath(ref), present, nil); err != nil {
			return err
		}
	}
	return t.show(ctx, ref, want)
}

// Comment implements notify.Tracker.
func (t *Tracker) Comment(ctx context.Context, ref string, note notify.Note) error {
	type comment struct {
		Comment string `json:"comment"`
	}
	var comments []comment
	err := t.call(ctx, "list comments", http.MethodGet, topicPath(ref)+"/comments", nil, &comments)
	if err != nil || slices.ContainsFunc(comments, func(c comment) bool { return strings.Contains(c.Comment, note.Key) }) {
		return err
	}
	return t.call(ctx, "comment", http.MethodPost, topicPath(ref)+"/comments", comment{t.format.Comment(note)}, nil)
}
