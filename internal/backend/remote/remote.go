// Package remote is the backend on the far side of heatcheck's HTTP API.
package remote

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/secret"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/producer"
)

const (
	prefix = "/api/v1"
	// A wait is asked for in turns that are shorter than a proxy's usual patience.
	pollTime    = "25s"
	requestTime = 5 * time.Minute
	// The largest answer is a baseline, of about 60 bytes an object.
	maxAnswer = 1 << 30
	pause     = 500 * time.Millisecond
)

// Backend implements backend.Backend. Its token goes to one address, never
// after a redirect, and is in no error.
type Backend struct {
	root   string
	header http.Header
	client *httpclient.Client
}

// New returns the backend at an address such as https://heatcheck.example.com.
func New(address string, token secret.Value) (*Backend, error) {
	u, err := url.Parse(address)
	switch {
	case err != nil || (u.Scheme != "http" && u.Scheme != "https") || u.Host == "":
		return nil, errors.New("the server's address must be a URL such as http://localhost:8080")
	case u.User != nil || strings.ContainsAny(address, "?#"):
		return nil, errors.New("the server's address must hold no password, query or fragment: give the token with --token-file")
	}
	b := &Backend{
		root: strings.TrimSuffix(strings.TrimRight(u.String(), "/"), prefix), header: http.Header{},
		client: httpclient.New(httpclient.Options{Timeout: requestTime, MaxBody: maxAnswer}),
	}
	if !token.IsZero() {
		b.header.Set("Authorization", "Bearer "+strings.TrimSpace(token.Reveal()))
	}
	return b, nil
}

func modelPath(name string) string { return "/models/" + segment(name) }

// segment escapes the dots too of a name that would otherwise mean a folder.
func segment(name string) string {
	if name == "." || name == ".." {
		return strings.ReplaceAll(name, ".", "%2E")
	}
	return url.PathEscape(name)
}

// do waits its turn at a server that is busy. Every request here may be repeated.
func (b *Backend) do(ctx context.Context, path string, body []byte, into any) error {
	request := httpclient.Request{Method: http.MethodGet, URL: b.root + prefix + path, Header: b.header.Clone(), Body: body, Repeatable: true}
	if body != nil {
		request.Method = http.MethodPost
		request.Header.Set("Content-Type", "application/jsonl")
	}
	for {
		answer, err := b.client.Do(ctx, request)
		if busy := httpclient.Verdict(err); err != nil && busy.Kind == httpclient.RateLimited && sleep(ctx, max(busy.RetryAfter, pause)) {
			continue
		}
		if err != nil {
			return fmt.Errorf("%s: %w", b.root, err)
		}
		if model.Unmarshal(answer.Body, into) != nil {
			return b.stranger()
		}
		return nil
	}
}

func (b *Backend) stranger() error {
	return fmt.Errorf("%s does not answer as heatcheck does: is the address right?", b.root)
}

// persist is do for a wait, which outlasts a restart of the server.
func (b *Backend) persist(ctx context.Context, path string, into any) error {
	for {
		err := b.do(ctx, path, nil, into)
		if failed, ok := errors.AsType[*httpclient.Error](err); !ok || failed.Kind != httpclient.Unavailable {
			return err
		}
		if !sleep(ctx, pause) {
			return ctx.Err()
		}
	}
}

func sleep(ctx context.Context, d time.Duration) (whole bool) {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}

// absent tells heatcheck's word that a model or a commit is not there from a wrong address.
func absent(err error) bool {
	failed := httpclient.Verdict(err)
	return failed.Status == http.StatusNotFound && (strings.HasPrefix(failed.Detail, `model "`) || strings.HasPrefix(failed.Detail, `commit "`))
}

func (b *Backend) Baseline(ctx context.Context, modelName string) (baseline producer.Baseline, err error) {
	err = b.do(ctx, modelPath(modelName)+"/baseline", nil, &baseline)
	return baseline, err
}
