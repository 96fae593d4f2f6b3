// Package github keeps issues on GitHub and GitHub Enterprise Server.
package github

import (
	"context"
	"net/http"
	"strconv"
	"time"

	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify"
)

const (
	apiVersion = "2022-11-28"
	// maxBody leaves people some of GitHub's 65,536 characters.
	maxBody = 60_000
)

// Config says where issues go.
type Config struct {
	// URL is the API's root, with no final slash. Repository is owner/name.
	URL, Repository string
	Token           notify.Credential
	Labels          []string
}

// Tracker implements notify.Tracker.
type Tracker struct {
	api        notify.API
	format     notify.TextFormat
	repository string
	labels     []string
}

// New returns a tracker that keeps within GitHub's limits on writing.
func New(c Config, o httpclient.Options) *Tracker {
	o.Pace = httpclient.Pace{Gap: time.Second, PerHour: 500}
	header := func(context.Context) (http.Header, error) {
		token, err := c.Token()
		return http.Header{"Authorization": {"Bearer " + token}, "Accept": {"application/vnd.github+json"}, "X-Github-Api-Version": {apiVersion}}, err
	}
	return &Tracker{notify.API{Client: httpclient.New(o), Header: header}, notify.Markdown(maxBody), c.URL + "/repos/" + c.Repository, c.Labels}
}

type issue struct {
	Number      int64
	Title, Body string
	State       string
	HTMLURL     string `json:"html_url"`
	User        struct{ Login string }
	PullRequest *struct{} `json:"pull_request"`
}

func (t *Tracker) remote(i issue) notify.Remote {
	ref := strconv.FormatInt(i.Number, 10)
	return notify.Remote{Ref: ref, Name: "#" + ref, URL: i.HTMLURL, Author: i.User.Login, Order: i.Number, Open: i.State == "open", Stamp: t.format.StampOf(i.Body)}
}

// Check implements notify.Service.
func (t *Tracker) Check(ctx context.Context) (string, error) {
	var repository struct {
		HasIssues   bool `json:"has_issues"`
		Archived    bool
		Permissions *struct{ Push bool }
	}
	err := t.api.Call(ctx, "read the repository", http.MethodGet, t.repository, nil, &repository)
	switch {
	case httpclient.Verdict(err).Status == http.StatusNotFound:
		return "", notify.Misconfigured("the repository does not exist, or the token may not see it")
	case err != nil:
		return "", err
	case repository.Archived:
		return "", notify.Misconfigured("the repository is archived")
	case !repository.HasIssues:
		return "", notify.Misconfigured("the repository has its issues turned off")
	}
	if err := t.api.Call(ctx, "list issues", http.MethodGet, t.repository+"/issues?per_page=1", nil, new([]issue)); err != nil {
		return "", err
	}
	if repository.Permissions != nil && !repository.Permissions.Push {
		return "the token reads the issues, but has no push access, so GitHub will drop their labels", nil
	}
	return "the token reads the repository's issues", nil
}

// List implements notify.Tracker. It filters by no label, since people remove
// them and GitHub may drop them, and by no author, since tokens change hands.
func (t *Tracker) List(ctx context.Context, since time.Time) (found []notify.Remote, err error) {
	url := t.repository + "/issues?state=all&sort=created&direction=asc&per_page=100"
	if !since.IsZero() {
		url += "&since=" + since.UTC().Format(time.RFC3339)
	}
	err = notify.Pages(ctx, t.api, "list issues", url, func(i issue) {
		if remote := t.remote(i); i.PullRequest == nil && remote.Stamp.Key != "" {
			found = append(found, remote)
		}
	})
	return found, err
}

func (t *Tracker) read(ctx context.Context, ref string) (i issue, err error) {
	err = t.api.Call(ctx, "read an issue", http.MethodGet, t.repository+"/issues/"+ref, nil, &i)
	return i, err
}

// Get implements notify.Tracker.
func (t *Tracker) Get(ctx context.Context, ref string) (notify.Remote, error) {
	i, err := t.read(ctx, ref)
	return t.remote(i), notify.OrGone(err)
}

// Create implements notify.Tracker.
func (t *Tracker) Create(ctx context.Context, want *notify.Issue) (notify.Remote, error) {
	var made issue
	body := map[string]any{"title": want.Title, "body": t.format.Describe("", want), "labels": append([]string{}, t.labels...)}
	if err := t.api.Call(ctx, "create an issue", http.MethodPost, t.repository+"/issues", body, &made); err != nil {
		return notify.Remote{}, err
	}
	return t.remote(made), nil
}

// Update implements notify.Tracker. It never sends labels, which would replace the whole set.
func (t *Tracker) Update(ctx context.Context, ref string, want *notify.Issue, move notify.Move) error {
	present, err := t.read(ctx, ref)
	if err != nil {
		return err
	}
	patch := t.format.Changes(present.Title, present.Body, "body", want)
	switch move {
	case notify.Reopen:
		patch["state"], patch["state_reason"] = "open", "reopened"
	case notify.Close:
		patch["state"], patch["state_reason"] = "closed", "completed"
	case notify.Drop:
		patch["state"], patch["state_reason"] = "closed", "not_planned"
	}
	if len(patch) == 0 {
		return nil
	}
	return t.api.Call(ctx, "update an issue", http.MethodPatch, t.repository+"/issues/"+ref, patch, nil)
}

// Comment implements notify.Tracker.
func (t *Tracker) Comment(ctx context.Context, ref string, note notify.Note) error {
	return notify.CommentOnce(ctx, t.api, t.repository+"/issues/"+ref+"/comments", t.format, note)
}
