// Package gitlab keeps issues on GitLab, hosted or self-managed.
package gitlab

import (
	"context"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify"
)

const maxDescription = 1_000_000

// Config says where issues go.
type Config struct {
	// URL is the server's root, with no final slash. Project is its path or its number.
	URL, Project string
	Token        notify.Credential
	Labels       []string
}

// Tracker implements notify.Tracker.
type Tracker struct {
	api     notify.API
	format  notify.TextFormat
	project string
	labels  []string
}

// New returns a tracker that keeps within GitLab.com's 60 notes a minute.
func New(c Config, o httpclient.Options) *Tracker {
	o.Pace = httpclient.Pace{Gap: time.Second}
	header := func(context.Context) (http.Header, error) {
		token, err := c.Token()
		return http.Header{"Private-Token": {token}}, err
	}
	project := strings.TrimSuffix(c.URL, "/api/v4") + "/api/v4/projects/" + url.PathEscape(c.Project)
	return &Tracker{api: notify.API{Client: httpclient.New(o), Header: header}, format: notify.Markdown(maxDescription), project: project, labels: c.Labels}
}

type issue struct {
	// IID addresses an issue within its project; its id does not.
	IID                int64
	Title, Description string
	State              string
	WebURL             string `json:"web_url"`
	Author             struct{ Username string }
	MovedTo            *int64 `json:"moved_to_id"`
}

func (t *Tracker) remote(i issue) notify.Remote {
	ref := strconv.FormatInt(i.IID, 10)
	return notify.Remote{
		Ref: ref, Name: "#" + ref, URL: i.WebURL, Author: i.Author.Username, Order: i.IID,
		Open: i.State == "opened", Stamp: t.format.StampOf(i.Description),
	}
}

// Check implements notify.Service.
func (t *Tracker) Check(ctx context.Context) (string, error) {
	err := t.api.Call(ctx, "list issues", http.MethodGet, t.project+"/issues?per_page=1", nil, new([]issue))
	switch httpclient.Verdict(err).Status {
	case http.StatusNotFound:
		return "", notify.Misconfigured("the project does not exist, or the token may not see it")
	case http.StatusForbidden:
		return "", notify.Misconfigured("the project has its issues turned off, or the token lacks the api scope: %v", err)
	}
	return "the token reads the project's issues", err
}

// List implements notify.Tracker.
func (t *Tracker) List(ctx context.Context, since time.Time) ([]notify.Remote, error) {
	query := url.Values{"scope": {"all"}, "state": {"all"}, "order_by": {"created_at"}, "sort": {"asc"}, "per_page": {"100"}}
	if !since.IsZero() {
		query.Set("updated_after", since.UTC().Format(time.RFC3339))
	}
	var found []notify.Remote
	err := notify.Pages(ctx, t.api, "list issues", t.project+"/issues?"+query.Encode(), func(i issue) {
		if remote := t.remote(i); remote.Stamp.Key != "" && i.MovedTo == nil {
			found = append(found, remote)
		}
	})
	return found, err
}

// Get implements notify.Tracker. An issue that was moved leaves a closed copy, which counts as gone.
func (t *Tracker) Get(ctx context.Context, ref string) (notify.Remote, error) {
	var found issue
	err := t.api.Call(ctx, "read an issue", http.MethodGet, t.issueURL(ref), nil, &found)
	if found.MovedTo != nil {
		return notify.Remote{}, notify.ErrGone
	}
	return t.remote(found), notify.OrGone(err)
}

func (t *Tracker) issueURL(ref string) string { return t.project + "/issues/" + ref }

// Create implements notify.Tracker.
func (t *Tracker) Create(ctx context.Context, want *notify.Issue) (notify.Remote, error) {
	body := map[string]any{"title": want.Title, "description": t.format.Describe("", want)}
	if len(t.labels) > 0 {
		body["labels"] = t.labels
	}
	var made issue
	if err := t.api.Call(ctx, "create an issue", http.MethodPost, t.project+"/issues", body, &made); err != nil {
		return notify.Remote{}, err
	}
	return t.remote(made), nil
}

// Update implements notify.Tracker.
func (t *Tracker) Update(ctx context.Context, ref string, want *notify.Issue, move notify.Move) error {
	var present issue
	if err := t.api.Call(ctx, "read an issue", http.MethodGet, t.issueURL(ref), nil, &present); err != nil {
		return err
	}
	changes := t.format.Changes(present.Title, present.Description, "description", want)
	switch move {
	case notify.Reopen:
		changes["state_event"] = "reopen"
	case notify.Close, notify.Drop:
		changes["state_event"] = "close"
	}
	if len(changes) == 0 {
		return nil
	}
	return t.api.Call(ctx, "update an issue", http.MethodPut, t.issueURL(ref), changes, nil)
}

// Comment implements notify.Tracker.
func (t *Tracker) Comment(ctx context.Context, ref string, note notify.Note) error {
	return notify.CommentOnce(ctx, t.api, t.issueURL(ref)+"/notes", t.format, note)
}
