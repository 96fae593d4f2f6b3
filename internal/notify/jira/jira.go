// Package jira keeps issues in Jira Cloud.
package jira

import (
	"cmp"
	"context"
	"encoding/base64"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify"
)

// Every issue has the first label, and the second followed by its key. Unlike
// a property, a label can be searched for.
const (
	ownLabel       = "heatcheck"
	keyLabelPrefix = "heatcheck-"
	keyLength      = 24
)

// Config says where issues go.
type Config struct {
	// URL is the site's root, with no final slash. Project is a project's key.
	URL, Project string
	// Username is an account's email address. Without it, Token is sent as a bearer token.
	Username  string
	Token     notify.Credential
	Labels    []string
	IssueType string
	// OpenStatus and ClosedStatus name a status or a transition, in place of the workflow's first.
	OpenStatus, ClosedStatus string
	// Fields holds further fields for a new issue.
	Fields map[string]any
}

// Tracker implements notify.Tracker.
type Tracker struct {
	config Config
	api    notify.API
	format notify.Format[node]
	root   string
}

// New returns a tracker that keeps within Jira's 100 writes to an issue in 30 seconds.
func New(c Config, o httpclient.Options) *Tracker {
	o.Pace = httpclient.Pace{Gap: 350 * time.Millisecond}
	c.IssueType = cmp.Or(c.IssueType, "Task")
	header := func(context.Context) (http.Header, error) {
		token, err := c.Token()
		if c.Username == "" {
			return http.Header{"Authorization": {"Bearer " + token}}, err
		}
		return http.Header{"Authorization": {"Basic " + base64.StdEncoding.EncodeToString([]byte(c.Username+":"+token))}}, err
	}
	return &Tracker{c, notify.API{Client: httpclient.New(o), Header: header}, adf(), c.URL + "/rest/api/3"}
}

const fieldsToRead = "summary,description,status,labels,creator"

type issue struct {
	// ID stays when an issue moves; Key does not.
	ID, Key string
	Fields  struct {
		Summary     string
		Description document
		Labels      []string
		Status      status
		Creator     struct{ AccountID string }
	}
}

type status struct {
	Name           string
	StatusCategory struct{ Key string }
}

func (s status) done() bool { return s.StatusCategory.Key == "done" }

func (t *Tracker) remote(i issue) notify.Remote {
	stamp := t.format.Stamp(i.Fields.Description.Content)
	for _, label := range i.Fields.Labels {
		if key, ok := strings.CutPrefix(label, keyLabelPrefix); ok && len(key) == keyLength && stamp.Key == "" {
			stamp.Key = key
		}
	}
	order, _ := strconv.ParseInt(i.ID, 10, 64)
	return notify.Remote{
		Ref: i.ID, Name: i.Key, URL: t.config.URL + "/browse/" + i.Key, Author: i.Fields.Creator.AccountID,
		Order: order, Open: !i.Fields.Status.done(), Stamp: stamp,
	}
}

func (t *Tracker) signIn(ctx context.Context) (name string, err error) {
	var me struct{ DisplayName string }
	err = t.api.Call(ctx, "sign in", http.MethodGet, t.root+"/myself", nil, &me)
	return me.DisplayName, err
}

// List implements notify.Tracker.
func (t *Tracker) List(ctx context.Context, since time.Time) ([]notify.Remote, error) {
	// Search takes an expired token for an anonymous caller, and finds nothing.
	if _, err := t.signIn(ctx); err != nil {
		return nil, err
	}
	jql := fmt.Sprintf("project = %q AND (labels = %q OR description ~ %[2]q)", t.config.Project, ownLabel)
	if !since.IsZero() { // A date would be read in the account's time zone.
		jql += fmt.Sprintf(" AND updated >= -%dm", int(t.api.Client.Now().Sub(since).Minutes())+1)
	}
	search := map[string]any{"jql": jql + " ORDER BY created ASC", "fields": strings.Split(fieldsToRead, ","), "maxResults": 100}
	var found []notify.Remote
	for {
		var page struct {
			Issues        []issue
			NextPageToken string
			IsLast        bool
		}
		request := httpclient.Request{Method: http.MethodPost, URL: t.root + "/search/jql", JSON: search, Into: &page, Repeatable: true}
		if _, err := t.api.Do(ctx, "search issues", request); httpclient.Verdict(err).Kind == httpclient.Rejected {
			return nil, notify.Misconfigured("%v", err) // No one issue is at fault, but the project's key.
		} else if err != nil {
			return nil, err
		}
		for _, i := range page.Issues {
			if remote := t.remote(i); remote.Stamp.Key != "" {
				found = append(found, remote)
			}
		}
		if page.IsLast || page.NextPageToken == "" || page.NextPageToken == search["nextPageToken"] {
			return found, nil
		}
		search["nextPageToken"] = page.NextPageToken
	}
}

func (t *Tracker) read(ctx context.Context, ref string) (i issue, err error) {
	err = t.api.Call(ctx, "read an issue", http.MethodGet, t.root+"/issue/"+ref+"?fields="+fieldsToRead, nil, &i)
	return i, err
}

// Get implements notify.Tracker.
func (t *Tracker) Get(ctx context.Context, ref string) (notify.Remote, error) {
	i, err := t.read(ctx, ref)
	return t.remote(i), notify.OrGone(err)
}

// Create implements notify.Tracker.
func (t *Tracker) Create(ctx context.Context, want *notify.Issue) (notify.Remote, error) {
	content, _ := t.format.Merge(nil, want)
	labels := append([]string{ownLabel, keyLabelPrefix + want.Key}, t.config.Labels...)
	slices.Sort(labels)
	fields := map[string]any{}
	maps.Copy(fields, t.config.Fields)
	maps.Copy(fields, map[string]any{
		"project": node{"key": t.config.Project}, "issuetype": node{"name": t.config.IssueType},
		"summary": want.Title, "description": newDocument(content), "labels": slices.Compact(labels),
	})
	var made issue
	if err := t.api.Call(ctx, "create an issue", http.MethodPost, t.root+"/issue", node{"fields": fields}, &made); err != nil {
		return notify.Remote{}, err
	}
	made.Fields.Description.Content = content
	return t.remote(made), nil
}

// Update implements notify.Tracker. The move comes first, because the stamp says that all is done.
func (t *Tracker) Update(ctx context.Context, ref string, want *notify.Issue, move notify.Move) error {
	if move != notify.Stay {
		if err := t.transition(ctx, ref, move); err != nil {
			return err
		}
	}
	present, err := t.read(ctx, ref)
	if err != nil {
		return err
	}
	old := present.Fields.Description.Content
	content, changed := t.format.Merge(old, want)
	if !changed {
		return nil
	}
	fields := node{"description": newDocument(content), "summary": t.format.Stamp(old).Retitle(present.Fields.Summary, want)}
	err = t.api.Call(ctx, "update an issue", http.MethodPut, t.root+"/issue/"+ref, node{"fields": fields}, nil)
	if present.Fields.Status.done() && httpclient.Verdict(err).Status == http.StatusBadRequest {
		return nil // Some workflows forbid edits to a closed issue. A comment has told the reason.
	}
	return err
}

// Comment implements notify.Tracker.
func (t *Tracker) Comment(ctx context.Context, ref string, note notify.Note) error {
	url := t.root + "/issue/" + ref + "/comment"
	for read := 0; ; {
		var page struct {
			Comments []struct{ Body node }
			Total    int
		}
		if err := t.api.Call(ctx, "list comments", http.MethodGet, fmt.Sprintf("%s?startAt=%d&maxResults=100", url, read), nil, &page); err != nil {
			return err
		}
		for _, comment := range page.Comments {
			if strings.Contains(words(comment.Body), note.Key) {
				return nil
			}
		}
		if read += len(page.Comments); read >= page.Total || len(page.Comments) == 0 {
			break
		}
	}
	err := t.api.Call(ctx, "comment", http.MethodPost, url, node{"body": newDocument(t.format.Note(note))}, nil)
	if httpclient.Verdict(err).Status == http.StatusRequestEntityTooLarge {
		return nil // The issue has all the comments that it may. It can still be closed.
	}
	return err
}
