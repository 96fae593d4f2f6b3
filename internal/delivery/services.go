package delivery

import (
	"cmp"
	"context"
	"strings"

	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify"
	"github.com/heatcheck/heatcheck/internal/notify/bcfapi"
	"github.com/heatcheck/heatcheck/internal/notify/github"
	"github.com/heatcheck/heatcheck/internal/notify/gitlab"
	"github.com/heatcheck/heatcheck/internal/notify/jira"
	"github.com/heatcheck/heatcheck/internal/notify/slack"
	"github.com/heatcheck/heatcheck/internal/notify/teams"
	"github.com/heatcheck/heatcheck/internal/notify/webhook"
	"github.com/heatcheck/heatcheck/internal/secret"
)

// Test tries a valid destination's credentials and settings, and says what it
// found. A tracker is only read; a chat or a webhook gets a test message.
func (d *Destination) Test(ctx context.Context) (string, error) {
	return d.service(httpclient.Options{}).Check(ctx)
}

// service returns a notify.Tracker or a notify.Receiver.
func (d *Destination) service(o httpclient.Options) notify.Service {
	token, url, labels := credential("token", d.Token, d.TokenFile), credential("url", d.URL, d.URLFile), d.Labels
	if labels == nil {
		labels = []string{"heatcheck"}
	}
	switch d.Kind {
	case "github":
		return github.New(github.Config{URL: d.root(), Repository: d.Repository, Token: token, Labels: labels}, o)
	case "gitlab":
		return gitlab.New(gitlab.Config{URL: d.root(), Project: cmp.Or(d.Project, d.Repository), Token: token, Labels: labels}, o)
	case "jira":
		return jira.New(jira.Config{
			URL: d.root(), Project: d.Project, Username: d.Username, Token: token, Labels: labels,
			IssueType: d.IssueType, OpenStatus: d.OpenStatus, ClosedStatus: d.ClosedStatus, Fields: d.Fields,
		}, o)
	case "bcf":
		return bcfapi.New(bcfapi.Config{
			URL: d.root(), Project: d.Project, Version: d.bcfVersion(), Username: d.Username, Token: token, Labels: labels,
			ClientID: d.ClientID, ClientSecret: credential("client_secret", d.ClientSecret, d.ClientSecretFile), RefreshTokenFile: d.RefreshTokenFile,
			TopicType: d.IssueType, OpenStatus: d.OpenStatus, ClosedStatus: d.ClosedStatus,
		}, o)
	case "slack":
		return slack.New(url, o)
	case "teams":
		return teams.New(url, o)
	default:
		return webhook.New(url, credential("secret", d.Secret, d.SecretFile), o)
	}
}

// root returns a tracker's address, with no final slash.
func (d *Destination) root() string {
	defaults := map[string]string{"github": "https://api.github.com", "gitlab": "https://gitlab.com"}
	return strings.TrimRight(cmp.Or(d.URL.Reveal(), defaults[d.Kind]), "/")
}

func credential(name string, value secret.Value, file string) notify.Credential {
	return func() (string, error) {
		resolved, err := secret.Resolve(name, value, file)
		text := strings.TrimSpace(resolved.Reveal())
		if err == nil && name == "url" {
			err = validateURL("the text in url_file", text, false)
		}
		if err != nil {
			return "", notify.Misconfigured("%v", err)
		}
		return text, nil
	}
}
