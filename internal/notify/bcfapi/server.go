package bcfapi

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/bcf"
	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify"
)

// project is what the server says of itself and of the project.
type project struct {
	url, version             string
	openStatus, closedStatus string
	topicType                string
	labels                   []string
	mayCreate                bool
}

// BCF has no standard statuses. These are the usual names, the likeliest first.
func openNames() []string   { return []string{"open", "active", "new", "reopened"} }
func closedNames() []string { return []string{"closed", "resolved", "done", "solved", "completed"} }

func (p *project) isOpen(status string) bool {
	return !strings.EqualFold(status, p.closedStatus) && (strings.EqualFold(status, p.openStatus) || !slices.Contains(closedNames(), strings.ToLower(status)))
}

// version returns the newest version that the server speaks, unless one is set.
func (t *Tracker) version(ctx context.Context) (string, error) {
	for _, path := range []string{"/foundation/versions", "/bcf/versions"} {
		if t.config.Version != "" {
			break
		}
		var offered struct {
			Versions []struct {
				API string `json:"api_id"`
				ID  string `json:"version_id"`
			}
		}
		_, err := t.api.Client.Do(ctx, httpclient.Request{Method: http.MethodGet, URL: t.config.URL + path, Into: &offered})
		if kind := httpclient.Verdict(err).Kind; err != nil && kind != httpclient.Denied && kind != httpclient.Rejected {
			return "", fmt.Errorf("ask for the server's versions: %w", err)
		}
		for _, v := range offered.Versions {
			if (v.API == "" || v.API == "bcf") && (v.ID == bcf.Version21 || v.ID == bcf.Version30) {
				t.config.Version = max(t.config.Version, v.ID)
			}
		}
	}
	if t.config.Version == "" {
		return "", notify.Misconfigured("the server offers neither BCF API 3.0 nor 2.1: check url, or set bcf_version")
	}
	return t.config.Version, nil
}

func (t *Tracker) discover(ctx context.Context) (*project, error) {
	if t.project != nil {
		return t.project, nil
	}
	version, err := t.version(ctx)
	if err != nil {
		return nil, err
	}
	p := &project{version: version, url: t.config.URL + "/bcf/" + version + "/projects/" + url.PathEscape(t.config.Project)}
	var allowed struct {
		Types    []string `json:"topic_type"`
		Statuses []string `json:"topic_status"`
		Labels   []string `json:"topic_label"`
		Actions  []string `json:"project_actions"`
	}
	err = t.api.Call(ctx, "read the project's extensions", http.MethodGet, p.url+"/extensions", nil, &allowed)
	if httpclient.Verdict(err).Status == http.StatusNotFound {
		return nil, notify.Misconfigured("the project does not exist, or the account may not see it")
	} else if err != nil {
		return nil, err
	}
	if p.openStatus, err = choose("open_status", t.config.OpenStatus, openNames(), allowed.Statuses); err != nil {
		return nil, err
	}
	if p.closedStatus, err = choose("closed_status", t.config.ClosedStatus, closedNames(), allowed.Statuses); err != nil {
		return nil, err
	}
	if t.config.TopicType != "" || len(allowed.Types) > 0 {
		usual := append([]string{"issue", "error", "fault"}, allowed.Types...)
		if p.topicType, err = choose("issue_type", t.config.TopicType, usual, allowed.Types); err != nil {
			return nil, err
		}
	}
	p.labels = slices.DeleteFunc(slices.Clone(t.config.Labels), func(label string) bool { return !slices.Contains(allowed.Labels, label) })
	p.mayCreate = allowed.Actions == nil || slices.Contains(allowed.Actions, "createTopic")
	t.project = p
	return p, nil
}

// choose returns the server's spelling of the name that is set, or else of the first usual one that it allows.
func choose(setting, set string, usual, allowed []string) (string, error) {
	if set != "" && len(allowed) == 0 {
		return set, nil
	} else if set != "" {
		usual = []string{set}
	}
	for _, name := range usual {
		if i := slices.IndexFunc(allowed, func(a string) bool { return strings.EqualFold(a, name) }); i >= 0 {
			return allowed[i], nil
		}
	}
	return "", notify.Misconfigured("set %s to one of the project's own: %q", setting, allowed)
}

// Check implements notify.Service.
func (t *Tracker) Check(ctx context.Context) (string, error) {
	p, err := t.discover(ctx)
	if err != nil {
		return "", err
	}
	if !p.mayCreate {
		return "", notify.Misconfigured("the account may not create topics in the project")
	}
	found := fmt.Sprintf("BCF API %s; topics will be %q, then %q", p.version, p.openStatus, p.closedStatus)
	if len(p.labels) < len(t.config.Labels) {
		found += fmt.Sprintf("; of the labels %q the project allows %q", t.config.Labels, p.labels)
	}
	return found, nil
}
