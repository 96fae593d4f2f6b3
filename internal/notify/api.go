package notify

import (
	"context"
	"fmt"
	"net/http"
	"strings"

	"github.com/heatcheck/heatcheck/internal/httpclient"
)

// API calls a JSON service.
type API struct {
	Client *httpclient.Client
	// Header returns the headers for a request, with the credential as it is now.
	Header func(context.Context) (http.Header, error)
}

// Do sends a request with the service's headers. what names it in an error.
func (a API) Do(ctx context.Context, what string, r httpclient.Request) (*httpclient.Response, error) {
	var err error
	if r.Header, err = a.Header(ctx); err != nil {
		return nil, err
	}
	answer, err := a.Client.Do(ctx, r)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", what, err)
	}
	return answer, nil
}

// Call sends body, if there is one, once, and reads the answer into into, if there is one.
func (a API) Call(ctx context.Context, what, method, url string, body, into any) error {
	_, err := a.Do(ctx, what, httpclient.Request{Method: method, URL: url, JSON: body, Into: into})
	return err
}

// Pages visits the items of a list to its end, by the Link header.
func Pages[Item any](ctx context.Context, a API, what, url string, visit func(Item)) error {
	for seen := map[string]bool{}; url != "" && !seen[url]; {
		seen[url] = true
		var page []Item
		answer, err := a.Do(ctx, what, httpclient.Request{Method: http.MethodGet, URL: url, Into: &page})
		if err != nil {
			return err
		}
		for _, item := range page {
			visit(item)
		}
		url = answer.Next
	}
	return nil
}

// CommentOnce is Tracker.Comment where comments are a paged list of {body}, as on GitHub and GitLab.
func CommentOnce(ctx context.Context, a API, url string, f TextFormat, note Note) error {
	type comment struct {
		Body string `json:"body"`
	}
	found := false
	err := Pages(ctx, a, "list comments", url+"?per_page=100", func(c comment) { found = found || strings.Contains(c.Body, note.Key) })
	if err != nil || found {
		return err
	}
	return a.Call(ctx, "comment", http.MethodPost, url, comment{f.Comment(note)}, nil)
}

// Post sends JSON to a URL that is itself the credential.
func Post(ctx context.Context, client *httpclient.Client, url Credential, body any) error {
	address, err := url()
	if err != nil {
		return err
	}
	if _, err := client.Do(ctx, httpclient.Request{Method: http.MethodPost, URL: address, SecretURL: true, JSON: body}); err != nil {
		return fmt.Errorf("post a message: %w", err)
	}
	return nil
}
