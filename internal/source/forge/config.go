// Package forge follows repositories on GitHub and GitLab. A push webhook only
// says when to look: branches, commits and files all come from the configured
// host, so a push that is lost, late or cut short changes nothing.
package forge

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/heatcheck/heatcheck/internal/secret"
	"github.com/heatcheck/heatcheck/model"
)

// The kinds of forge.
const (
	GitHub = "github"
	GitLab = "gitlab"
)

const defaultPoll = time.Minute

// Config is an entry under repositories in heatcheck.yaml.
type Config struct {
	Kind string `yaml:"kind"`
	// URL is GitHub's API or GitLab's home, as for a destination.
	URL        string `yaml:"url"`
	Repository string `yaml:"repository"`
	// Name begins the models' names.
	Name       string        `yaml:"name"`
	Branches   []string      `yaml:"branches"`
	Poll       time.Duration `yaml:"poll"`
	Token      secret.Value  `yaml:"token"`
	TokenFile  string        `yaml:"token_file"`
	Secret     secret.Value  `yaml:"secret"`
	SecretFile string        `yaml:"secret_file"`
}

// Configs is the repositories section.
type Configs []Config

func (c *Config) name() string { return cmp.Or(c.Name, path.Base(c.Repository)) }

func (c *Config) root() string {
	switch {
	case c.URL != "":
		return strings.TrimSuffix(strings.TrimRight(c.URL, "/"), "/api/v4")
	case c.Kind == GitHub:
		return "https://api.github.com"
	}
	return "https://gitlab.com"
}

// token and secret read their files at each use, so that they can be replaced.
func (c *Config) token() (string, error)  { return reveal("token", c.Token, c.TokenFile) }
func (c *Config) secret() (string, error) { return reveal("secret", c.Secret, c.SecretFile) }

func reveal(name string, value secret.Value, file string) (string, error) {
	value, err := secret.Resolve(name, value, file)
	return strings.TrimSpace(value.Reveal()), err
}

// Prepare passes the names of the secrets' files through resolve, and finds mistakes.
func (configs Configs) Prepare(resolve func(string) string) error {
	for i := range configs {
		c := &configs[i]
		c.TokenFile, c.SecretFile = resolve(c.TokenFile), resolve(c.SecretFile)
		err := c.validate()
		if err == nil && slices.ContainsFunc(configs[:i], func(other Config) bool { return other.name() == c.name() }) {
			err = fmt.Errorf("an earlier entry's models are called %s/… too: give one of the two a name", c.name())
		}
		if err != nil {
			return fmt.Errorf("repositories entry %d: %w", i+1, err)
		}
	}
	return nil
}

func (c *Config) validate() error {
	root, err := url.Parse(c.root())
	parts := strings.Split(c.Repository, "/")
	switch {
	case c.Kind != GitHub && c.Kind != GitLab:
		return fmt.Errorf("kind is %q, not github or gitlab", c.Kind)
	case err != nil || (root.Scheme != "https" && root.Scheme != "http") || root.Host == "" || root.User != nil || strings.ContainsAny(c.URL, "?# "):
		return errors.New("url must start with https:// or http://, and hold no password, query or fragment")
	case c.Kind == GitHub && root.Host == "github.com":
		return errors.New("url must be the API's: https://api.github.com, which is the default")
	case len(parts) < 2 || (c.Kind == GitHub && len(parts) > 2) || slices.Contains(parts, "") || strings.ContainsAny(c.Repository, ":?#% ") || strings.HasSuffix(c.Repository, ".git"):
		return errors.New("repository must be a path such as acme/tower")
	case model.ValidateName(c.name()) != nil || len(c.name()) > 64:
		return errors.New("name must be plain text of at most 64 bytes")
	case c.Poll != 0 && c.Poll < 100*time.Millisecond:
		return errors.New("poll must be a time such as 30s or 5m")
	case c.Token.IsZero() == (c.TokenFile == ""):
		return errors.New("give one of token and token_file")
	case !c.Secret.IsZero() && c.SecretFile != "":
		return errors.New("secret and secret_file are both set: keep one")
	}
	return nil
}
