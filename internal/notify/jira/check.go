package jira

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"slices"

	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify"
)

// Check implements notify.Service.
func (t *Tracker) Check(ctx context.Context) (string, error) {
	account, err := t.signIn(ctx)
	if err != nil {
		return "", err
	}
	types := t.root + "/issue/createmeta/" + url.PathEscape(t.config.Project) + "/issuetypes"
	var offered struct{ IssueTypes []struct{ ID, Name string } }
	err = t.api.Call(ctx, "list issue types", http.MethodGet, types+"?maxResults=200", nil, &offered)
	if status := httpclient.Verdict(err).Status; status == http.StatusNotFound || status == http.StatusBadRequest {
		return "", notify.Misconfigured("project %s does not exist, or %s may not create issues in it", t.config.Project, account)
	} else if err != nil {
		return "", err
	}
	var names []string
	for _, issueType := range offered.IssueTypes {
		if issueType.Name == t.config.IssueType {
			return fmt.Sprintf("%s may create issues of type %s in %s", account, issueType.Name, t.config.Project), t.checkFields(ctx, types+"/"+issueType.ID)
		}
		names = append(names, issueType.Name)
	}
	return "", notify.Misconfigured("project %s has no issue type %q: set issue_type to one of %q", t.config.Project, t.config.IssueType, names)
}

func (t *Tracker) checkFields(ctx context.Context, url string) error {
	var screen struct{ Fields []field }
	if err := t.api.Call(ctx, "list fields", http.MethodGet, url+"?maxResults=200", nil, &screen); err != nil {
		return err
	}
	filled := []string{"project", "issuetype", "reporter", "summary", "description", "labels"}
	var missing []string
	for _, f := range screen.Fields {
		if _, set := t.config.Fields[f.FieldID]; f.demanded() && !set && !slices.Contains(filled, f.FieldID) {
			missing = append(missing, fmt.Sprintf("%s (%s)", f.FieldID, f.Name))
		}
	}
	if len(missing) > 0 {
		return notify.Misconfigured("a new issue needs %q: give each a value under fields", missing)
	}
	for _, id := range []string{"description", "labels"} {
		if !slices.ContainsFunc(screen.Fields, func(f field) bool { return f.FieldID == id }) {
			return notify.Misconfigured("the screen for creating a %s lacks the field %s", t.config.IssueType, id)
		}
	}
	return nil
}
