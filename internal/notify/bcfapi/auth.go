package bcfapi

import (
	"cmp"
	"context"
	"encoding/base64"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/heatcheck/heatcheck/internal/bcf"
	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify"
	"github.com/heatcheck/heatcheck/internal/secret"
)

// grant is an OAuth 2.0 access token.
type grant struct {
	token   string
	expires time.Time
}

func basic(user, password string) http.Header {
	return http.Header{"Authorization": {"Basic " + base64.StdEncoding.EncodeToString([]byte(user+":"+password))}}
}

func (t *Tracker) header(ctx context.Context) (http.Header, error) {
	if t.config.ClientID == "" {
		token, err := t.config.Token()
		if t.config.Username != "" {
			return basic(t.config.Username, token), err
		}
		return http.Header{"Authorization": {"Bearer " + token}}, err
	}
	if !t.api.Client.Now().Before(t.grant.expires) {
		if err := t.signIn(ctx); httpclient.Verdict(err).Kind == httpclient.Rejected {
			return nil, notify.Misconfigured("%v", err) // OAuth says 400 of a bad password.
		} else if err != nil {
			return nil, err
		}
	}
	return http.Header{"Authorization": {"Bearer " + t.grant.token}}, nil
}

// signIn uses the refresh token, if there is one, and else the password. BCF has no grant for machines.
func (t *Tracker) signIn(ctx context.Context) error {
	endpoint, err := t.tokenURL(ctx)
	if err != nil {
		return err
	}
	form, credential, err := t.grantForm()
	if err != nil {
		return err
	}
	clientSecret, err := t.config.ClientSecret()
	if err != nil {
		return err
	}
	header := basic(url.QueryEscape(t.config.ClientID), url.QueryEscape(clientSecret))
	if clientSecret == "" {
		header = http.Header{}
		form.Set("client_id", t.config.ClientID)
	}
	header.Set("Content-Type", "application/x-www-form-urlencoded")
	var issued struct {
		Access  string  `json:"access_token"`
		Refresh string  `json:"refresh_token"`
		Seconds float64 `json:"expires_in"`
	}
	// Once the server has replaced the refresh token, its answer holds the only copy: see it through.
	_, err = t.api.Client.Do(context.WithoutCancel(ctx), httpclient.Request{
		Method: http.MethodPost, URL: endpoint, Header: header, Body: []byte(form.Encode()), Into: &issued, Secrets: []string{credential, clientSecret},
	})
	if err != nil {
		return fmt.Errorf("sign in: %w", err)
	}
	if file := t.config.RefreshTokenFile; file != "" && issued.Refresh != "" && issued.Refresh != credential {
		if err := replaceFile(file, issued.Refresh); err != nil {
			return notify.Misconfigured("keep the new refresh token: %v", err)
		}
	}
	life := time.Duration(cmp.Or(issued.Seconds, 3600)) * time.Second
	t.grant = grant{issued.Access, t.api.Client.Now().Add(life * 9 / 10)}
	return nil
}

func (t *Tracker) grantForm() (form url.Values, credential string, err error) {
	file := t.config.RefreshTokenFile
	if file == "" {
		credential, err = t.config.Token()
		return url.Values{"grant_type": {"password"}, "username": {t.config.Username}, "password": {credential}}, credential, err
	}
	token, err := secret.Resolve("refresh_token", secret.Value{}, file)
	if err == nil { // The token is spent only if its successor can be kept.
		err = replaceFile(file, token.Reveal())
	}
	if err != nil {
		return nil, "", notify.Misconfigured("refresh_token_file must be readable, in a folder that can be written: %v", err)
	}
	return url.Values{"grant_type": {"refresh_token"}, "refresh_token": {token.Reveal()}}, token.Reveal(), nil
}

func replaceFile(path, content string) error {
	if err := os.WriteFile(path+".new", []byte(content+"\n"), 0o600); err != nil {
		return err
	}
	return os.Rename(path+".new", path)
}

func (t *Tracker) tokenURL(ctx context.Context) (string, error) {
	version, err := t.version(ctx)
	if err != nil {
		return "", err
	}
	path := "/foundation/1.0/auth"
	if version == bcf.Version21 {
		path = "/bcf/2.1/auth"
	}
	var auth struct {
		URL string `json:"oauth2_token_url"`
	}
	if _, err := t.api.Client.Do(ctx, httpclient.Request{Method: http.MethodGet, URL: t.config.URL + path, Into: &auth}); err != nil {
		return "", fmt.Errorf("ask how to sign in: %w", err)
	}
	if !strings.HasPrefix(auth.URL, "https://") && !strings.HasPrefix(auth.URL, t.config.URL+"/") {
		return "", notify.Misconfigured("the server names no OAuth token address that is its own or uses https")
	}
	return auth.URL, nil
}
