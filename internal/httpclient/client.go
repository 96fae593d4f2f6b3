// Package httpclient is how heatcheck calls outside services. Every call has a
// time limit and a bounded answer, follows no redirect, and fails with an
// *Error that holds no URL and no credential.
package httpclient

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"time"

	"github.com/hashicorp/go-retryablehttp"
)

const (
	defaultTimeout = 30 * time.Second
	defaultMaxBody = 32 << 20
	maxErrorBody   = 64 << 10
	retries        = 2
	firstRetryWait = 500 * time.Millisecond
)

// Options tunes a Client. The zero value is ready for use.
type Options struct {
	// Timeout limits one attempt, the reading of its answer included.
	Timeout time.Duration
	// MaxBody is the longest answer that is accepted, in bytes.
	MaxBody int64
	// Pace limits every request but GET.
	Pace  Pace
	Clock Clock
}

// Client is safe for concurrent use.
type Client struct {
	http    *http.Client
	maxBody int64
	clock   Clock
	pacer   *pacer
}

// New returns a client that honours the proxy settings of the environment.
func New(o Options) *Client {
	if o.Clock == nil {
		o.Clock = SystemClock{}
	}
	inner := retryablehttp.NewClient().HTTPClient
	inner.Timeout = cmp.Or(o.Timeout, defaultTimeout)
	// net/http would turn a redirected write into a GET that reports success,
	// and would carry a credential in any header but Authorization to the new host.
	inner.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	return &Client{http: inner, maxBody: cmp.Or(o.MaxBody, defaultMaxBody), clock: o.Clock, pacer: &pacer{Pace: o.Pace}}
}

// Now is the time on the client's clock.
func (c *Client) Now() time.Time { return c.clock.Now() }

// Request is one call.
type Request struct {
	Method string
	URL    string
	Header http.Header
	// JSON, if set, is encoded as the body. Otherwise Body is sent as it is.
	JSON any
	Body []byte
	// Into, if set, receives the answer's JSON.
	Into any
	// To, if set, receives the answer as it comes, in place of Response.Body.
	To io.Writer
	// Repeatable says that sending twice does no harm, as is true of any GET.
	// Only then is a network error or a 5xx retried.
	Repeatable bool
	// SecretURL says that the URL is a credential, as a chat webhook's is.
	SecretURL bool
	// Secrets holds further texts to strike from an error, should the service
	// echo them. Credentials in Header are struck anyway.
	Secrets []string
}

// Response is a 2xx answer.
type Response struct {
	Status int
	Header http.Header
	Body   []byte
	// Next is the next page by the Link header, or empty. It is always on the
	// host that was asked, so a credential may go with it.
	Next string
}

// Do sends a request. Anything but a 2xx is an *Error, unless ctx has ended. A
// rate limit is never waited out here: the error says for how long to stay away.
func (c *Client) Do(ctx context.Context, r Request) (*Response, error) {
	request, err := r.build(ctx)
	if err != nil {
		return nil, err
	}
	if r.Method != http.MethodGet {
		if err := c.pacer.wait(ctx, c.clock); err != nil {
			return nil, err
		}
	}
	answer, err := c.retrying(ctx, r.Repeatable || r.Method == http.MethodGet).Do(request)
	if err != nil {
		return nil, transportError(ctx, err)
	}
	defer answer.Body.Close()
	if answer.StatusCode/100 != 2 {
		body, _ := io.ReadAll(io.LimitReader(answer.Body, maxErrorBody))
		return nil, statusError(answer, r.redact(describe(body)), c.clock.Now())
	}
	var held bytes.Buffer
	to := &sink{w: cmp.Or[io.Writer](r.To, &held)}
	size, err := io.Copy(to, io.LimitReader(answer.Body, c.maxBody+1))
	body := held.Bytes()
	switch {
	case to.err != nil:
		return nil, to.err
	case err != nil:
		return nil, transportError(ctx, err)
	case size > c.maxBody:
		return nil, &Error{Kind: Unavailable, Detail: fmt.Sprintf("the answer is longer than %d bytes", c.maxBody)}
	case r.Into != nil && json.Unmarshal(body, r.Into) != nil:
		return nil, &Error{Kind: Unavailable, Detail: "the answer is not the JSON that this API gives: is the address right?"}
	}
	return &Response{Status: answer.StatusCode, Header: answer.Header, Body: body, Next: nextPage(request.URL, answer.Header)}, nil
}

// sink tells a failure to write from one to read.
type sink struct {
	w   io.Writer
	err error
}

func (s *sink) Write(p []byte) (n int, err error) {
	n, s.err = s.w.Write(p)
	return n, s.err
}

func (r *Request) build(ctx context.Context) (*retryablehttp.Request, error) {
	header := http.Header{"User-Agent": {"heatcheck"}}
	body := r.Body
	if r.JSON != nil {
		var err error
		if body, err = Encode(r.JSON); err != nil {
			return nil, err
		}
		header.Set("Content-Type", "application/json")
	}
	if r.Into != nil {
		header.Set("Accept", "application/json")
	}
	request, err := retryablehttp.NewRequestWithContext(ctx, r.Method, r.URL, body)
	if err != nil {
		return nil, &Error{Kind: Denied, Detail: "the address is not a URL"}
	}
	maps.Copy(header, r.Header)
	request.Header = header
	return request, nil
}

// Encode returns v as Do sends it, for callers that must know its size.
func Encode(v any) ([]byte, error) {
	var out bytes.Buffer
	encoder := json.NewEncoder(&out)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(v); err != nil {
		return nil, fmt.Errorf("encode the request: %w", err)
	}
	return bytes.TrimSpace(out.Bytes()), nil
}

// retrying leaves the library's Logger unset, because that prints whole URLs.
func (c *Client) retrying(ctx context.Context, repeatable bool) *retryablehttp.Client {
	return &retryablehttp.Client{
		HTTPClient:   c.http,
		RetryMax:     retries,
		ErrorHandler: retryablehttp.PassthroughErrorHandler,
		CheckRetry: func(ctx context.Context, answer *http.Response, err error) (bool, error) {
			toldToWait := answer != nil && (answer.StatusCode == http.StatusTooManyRequests || answer.Header.Get("Retry-After") != "")
			if !repeatable || toldToWait || ctx.Err() != nil {
				return false, nil
			}
			retry, _ := retryablehttp.DefaultRetryPolicy(ctx, answer, err)
			return retry, nil
		},
		Backoff: func(_, _ time.Duration, attempt int, _ *http.Response) time.Duration {
			_ = c.clock.Sleep(ctx, firstRetryWait<<attempt) // The library sees for itself that ctx has ended.
			return 0
		},
	}
}
