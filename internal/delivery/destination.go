package delivery

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"reflect"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/bcf"
	"github.com/heatcheck/heatcheck/internal/notify/webhook"
	"github.com/heatcheck/heatcheck/internal/secret"
	"github.com/heatcheck/heatcheck/model"
)

const (
	defaultMaxNewIssues = 25
	maxNameLength       = 63
	allKinds            = "github gitlab jira bcf slack teams webhook"
	trackerKinds        = "github gitlab jira bcf"
)

// Destination is an entry under destinations in heatcheck.yaml. A setting with
// a kinds tag is for those kinds alone.
type Destination struct {
	Name string `yaml:"name"`
	Kind string `yaml:"kind"`

	Models      []string       `yaml:"models"`
	Branches    []string       `yaml:"branches"`
	Rules       []string       `yaml:"rules"`
	MinSeverity model.Severity `yaml:"min_severity"`

	URL        secret.Value `yaml:"url"`
	URLFile    string       `yaml:"url_file" kinds:"slack teams webhook"`
	Secret     secret.Value `yaml:"secret" kinds:"webhook"`
	SecretFile string       `yaml:"secret_file" kinds:"webhook"`

	Token        secret.Value `yaml:"token" kinds:"github gitlab jira bcf"`
	TokenFile    string       `yaml:"token_file" kinds:"github gitlab jira bcf"`
	Labels       []string     `yaml:"labels" kinds:"github gitlab jira bcf"`
	MaxNewIssues *int         `yaml:"max_new_issues" kinds:"github gitlab jira bcf"`
	Repository   string       `yaml:"repository" kinds:"github gitlab"`
	Project      string       `yaml:"project" kinds:"gitlab jira bcf"`

	Username     string         `yaml:"username" kinds:"jira bcf"`
	IssueType    string         `yaml:"issue_type" kinds:"jira bcf"`
	OpenStatus   string         `yaml:"open_status" kinds:"jira bcf"`
	ClosedStatus string         `yaml:"closed_status" kinds:"jira bcf"`
	Fields       map[string]any `yaml:"fields" kinds:"jira"`

	BCFVersion       string       `yaml:"bcf_version" kinds:"bcf"`
	ClientID         string       `yaml:"client_id" kinds:"bcf"`
	ClientSecret     secret.Value `yaml:"client_secret" kinds:"bcf"`
	ClientSecretFile string       `yaml:"client_secret_file" kinds:"bcf"`
	RefreshTokenFile string       `yaml:"refresh_token_file" kinds:"bcf"`
}

func among(kinds, kind string) bool { return slices.Contains(strings.Fields(kinds), kind) }

func (d *Destination) isTracker() bool { return among(trackerKinds, d.Kind) }

func (d *Destination) maxNewIssues() int {
	if d.MaxNewIssues == nil {
		return defaultMaxNewIssues
	}
	return *d.MaxNewIssues
}

// bcfVersion allows for YAML, which reads 3.0 as the number 3.
func (d *Destination) bcfVersion() string {
	if d.BCFVersion == "3" {
		return bcf.Version30
	}
	return d.BCFVersion
}

// ResolveFiles passes the names of the secrets' files through resolve.
func (d *Destination) ResolveFiles(resolve func(string) string) {
	for _, file := range []*string{&d.URLFile, &d.SecretFile, &d.TokenFile, &d.ClientSecretFile, &d.RefreshTokenFile} {
		*file = resolve(*file)
	}
}

// Validate names the first setting that is wrong. It reads no file: one that is
// missing makes only its own destination fail, until it is there.
func Validate(destinations []Destination) error {
	for i, d := range destinations {
		foreign := func(r rune) bool {
			return !strings.ContainsRune("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-", r)
		}
		if d.Name == "" || len(d.Name) > maxNameLength || strings.ContainsFunc(d.Name, foreign) {
			return fmt.Errorf("destination %d needs a name of up to %d letters, digits, dots, dashes and underscores", i+1, maxNameLength)
		}
		if slices.ContainsFunc(destinations[:i], func(other Destination) bool { return strings.EqualFold(other.Name, d.Name) }) {
			return fmt.Errorf("two destinations are named %s", d.Name)
		}
		if err := cmp.Or(d.validateKind(), d.validateFilter(), d.validateSecrets(), d.validateTracker()); err != nil {
			return fmt.Errorf("destination %s: %w", d.Name, err)
		}
	}
	return nil
}

func (d *Destination) validateKind() error {
	if !among(allKinds, d.Kind) {
		return fmt.Errorf("kind is %q, not one of %s", d.Kind, strings.ReplaceAll(allKinds, " ", ", "))
	}
	for field, value := range reflect.ValueOf(*d).Fields() {
		if kinds := field.Tag.Get("kinds"); kinds != "" && !value.IsZero() && !among(kinds, d.Kind) {
			return fmt.Errorf("%s is no setting of %s, only of %s", field.Tag.Get("yaml"), d.Kind, strings.ReplaceAll(kinds, " ", ", "))
		}
	}
	return nil
}

func (d *Destination) validateSecrets() error {
	for _, s := range []struct {
		name   string
		value  secret.Value
		file   string
		needed bool
	}{
		{"url", d.URL, d.URLFile, !d.isTracker()},
		{"secret", d.Secret, d.SecretFile, d.Kind == "webhook"},
		{"token", d.Token, d.TokenFile, d.isTracker() && d.RefreshTokenFile == ""},
		{"client_secret", d.ClientSecret, d.ClientSecretFile, false},
	} {
		switch {
		case !s.value.IsZero() && s.file != "":
			return fmt.Errorf("%[1]s and %[1]s_file are both set: keep one", s.name)
		case s.value.IsZero() && s.file == "" && s.needed:
			return fmt.Errorf("%[1]s or %[1]s_file is missing", s.name)
		}
	}
	if !d.Secret.IsZero() {
		if _, err := webhook.Keys(d.Secret.Reveal()); err != nil {
			return err
		}
	}
	if d.URL.IsZero() {
		return nil
	}
	return validateURL("url", d.URL.Reveal(), d.isTracker())
}

// validateURL does not quote the URL, which may be a secret. Paths are appended to a root.
func validateURL(setting, text string, root bool) error {
	u, err := url.Parse(text)
	switch {
	case err != nil || u.Scheme != "https" && u.Scheme != "http" || u.Host == "" || strings.Contains(text, " "):
		return fmt.Errorf("%s must be a whole address that starts with https:// or http://", setting)
	case root && (u.User != nil || strings.ContainsAny(text, "?#")):
		return fmt.Errorf("%s must hold no password, query or fragment", setting)
	}
	return nil
}

// PublicURL is where people reach the pages. If it is empty, nothing links to them.
type PublicURL string

// Validate says why the address cannot begin a link.
func (u PublicURL) Validate() error {
	if u == "" {
		return nil
	}
	return validateURL("it", string(u), true)
}

func (d *Destination) validateTracker() error {
	owner, name, _ := strings.Cut(d.Repository, "/")
	switch {
	case !d.isTracker():
	case d.Kind == "github" && (owner == "" || name == "" || strings.ContainsAny(name, "/?# ")):
		return errors.New("repository must be owner/name")
	case d.Kind == "github" && d.root() == "https://github.com":
		return errors.New("url must be the API's: https://api.github.com, which is the default")
	case d.Project == "" && d.Repository == "":
		return errors.New("project is missing")
	case d.Project != "" && d.Repository != "":
		return errors.New("project and repository mean the same: keep one")
	case d.root() == "":
		return errors.New("url is missing")
	case d.maxNewIssues() < 0:
		return errors.New("max_new_issues is negative")
	case d.Kind == "jira" && strings.Contains(strings.Join(d.Labels, ""), " "):
		return errors.New("labels must hold no space in Jira")
	case d.Kind == "gitlab" && strings.Contains(strings.Join(d.Labels, ""), ","):
		return errors.New("labels must hold no comma in GitLab")
	case d.bcfVersion() != "" && d.bcfVersion() != bcf.Version21 && d.bcfVersion() != bcf.Version30:
		return errors.New("bcf_version must be 2.1 or 3.0")
	case d.ClientID == "" && (d.RefreshTokenFile != "" || d.ClientSecretFile != "" || !d.ClientSecret.IsZero()):
		return errors.New("client_id is missing")
	case d.ClientID != "" && d.RefreshTokenFile == "" && d.Username == "":
		return errors.New("client_id needs refresh_token_file, or username with the password as token")
	}
	return nil
}
