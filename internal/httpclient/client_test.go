package httpclient_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/heatcheck/heatcheck/internal/httpclient"
)

var start = time.Date(2026, 3, 2, 9, 0, 0, 0, time.UTC)

func serve(t *testing.T, handler http.HandlerFunc) (url string, calls *atomic.Int32) {
	calls = new(atomic.Int32)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		calls.Add(1)
		w.Header().Set("Date", start.Format(http.TimeFormat))
		handler(w, r)
	}))
	t.Cleanup(server.Close)
	return server.URL, calls
}

func newClient(o httpclient.Options) *httpclient.Client {
	o.Clock = httpclient.NewInstantClock(start.Add(-7 * time.Minute)) // not the server's time
	return httpclient.New(o)
}

func TestVerdicts(t *testing.T) {
	type header = map[string]string
	reset := fmt.Sprint(start.Add(10 * time.Minute).Unix())
	for name, c := range map[string]struct {
		status int
		header header
		body   string
		kind   httpclient.Kind
		wait   time.Duration
		text   string
		calls  int32
	}{
		"429":                {429, header{"Retry-After": "17", "RateLimit-Remaining": "90"}, "", httpclient.RateLimited, 17 * time.Second, "429", 1},
		"429 until a date":   {429, header{"Retry-After": start.Add(time.Minute).Format(http.TimeFormat)}, "", httpclient.RateLimited, time.Minute, "", 1},
		"429 for years":      {429, header{"Retry-After": "99999999999999"}, "", httpclient.RateLimited, 24 * time.Hour, "", 1},
		"429 with ISO reset": {429, header{"X-RateLimit-Remaining": "0", "X-RateLimit-Reset": "2026-03-02T09:05Z"}, "", httpclient.RateLimited, 5 * time.Minute, "", 1},
		"403 retry-after":    {403, header{"Retry-After": "30"}, "", httpclient.RateLimited, 30 * time.Second, "", 1},
		"403 quota":          {403, header{"X-RateLimit-Remaining": "0", "X-RateLimit-Reset": reset}, "", httpclient.RateLimited, 10 * time.Minute, "", 1},
		"403 in words":       {403, nil, `{"message":"You have exceeded a secondary rate limit"}`, httpclient.RateLimited, time.Minute, "secondary", 1},
		"403 plain":          {403, header{"X-RateLimit-Remaining": "4", "X-RateLimit-Reset": reset}, "action_prohibited", httpclient.Denied, 0, "action_prohibited", 1},
		"503 retry-after":    {503, header{"Retry-After": "3600"}, "", httpclient.Unavailable, time.Hour, "", 1},
		"502":                {502, nil, "<html>nginx</html>", httpclient.Unavailable, 0, "502 Bad Gateway", 3},
		"GitHub's errors":    {422, nil, `{"message":"Validation Failed","errors":[{"field":"title"}]}`, httpclient.Rejected, 0, "Validation Failed; field: title", 1},
		"GitLab's object":    {400, nil, `{"message":{"title":["is too long"]}}`, httpclient.Rejected, 0, "title: is too long", 1},
		"OAuth's error":      {401, nil, `{"error":"invalid_token"}`, httpclient.Denied, 0, "invalid_token", 1},
		"Jira's errors":      {400, nil, `{"errorMessages":[],"errors":{"duedate":"required"}}`, httpclient.Rejected, 0, "duedate: required", 1},
		"terminal codes":     {400, nil, "a\x1b[2J\r\nb", httpclient.Rejected, 0, "a [2J b", 1},
	} {
		t.Run(name, func(t *testing.T) {
			url, calls := serve(t, func(w http.ResponseWriter, _ *http.Request) {
				for name, value := range c.header {
					w.Header().Set(name, value)
				}
				w.WriteHeader(c.status)
				_, _ = io.WriteString(w, c.body)
			})
			_, err := newClient(httpclient.Options{}).Do(t.Context(), httpclient.Request{Method: http.MethodGet, URL: url})
			got := httpclient.Verdict(err)
			if got.Kind != c.kind || got.RetryAfter != c.wait || !strings.Contains(err.Error(), c.text) || calls.Load() != c.calls {
				t.Errorf("got %+v after %d calls", got, calls.Load())
			}
		})
	}
}

func TestAWriteIsSentOnceUnlessRepeatable(t *testing.T) {
	for repeatable, want := range map[bool]int32{false: 1, true: 3} {
		url, calls := serve(t, func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusInternalServerError) })
		_, err := newClient(httpclient.Options{}).Do(t.Context(), httpclient.Request{Method: http.MethodPost, URL: url, JSON: 1, Repeatable: repeatable})
		if httpclient.Verdict(err).Status != 500 || calls.Load() != want {
			t.Errorf("repeatable=%v: %v after %d calls", repeatable, err, calls.Load())
		}
	}
}

func TestRedirectsAreNotFollowed(t *testing.T) {
	elsewhere, reached := serve(t, func(http.ResponseWriter, *http.Request) {})
	for _, status := range []int{301, 302, 307, 308} {
		url, _ := serve(t, func(w http.ResponseWriter, r *http.Request) { http.Redirect(w, r, elsewhere, status) })
		_, err := newClient(httpclient.Options{}).Do(t.Context(), httpclient.Request{Method: http.MethodPatch, URL: url, JSON: 1})
		if httpclient.Verdict(err).Kind != httpclient.Denied || reached.Load() != 0 || strings.Contains(err.Error(), "127.0.0.1") {
			t.Errorf("%d: %v; the other host had %d calls", status, err, reached.Load())
		}
	}
}

func TestErrorsHoldNoSecret(t *testing.T) {
	echo, _ := serve(t, func(w http.ResponseWriter, r *http.Request) {
		_, password, _ := r.BasicAuth()
		body, _ := io.ReadAll(r.Body)
		http.Error(w, fmt.Sprintln("cannot", r.Host, r.URL, r.URL.Query().Get("sig"), r.Header.Get("Authorization"), password, string(body)), http.StatusBadRequest)
	})
	hung, _ := serve(t, func(_ http.ResponseWriter, r *http.Request) {
		_, _ = io.ReadAll(r.Body)
		<-r.Context().Done()
	})
	dropped, _ := serve(t, func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) })
	untrusted := httptest.NewTLSServer(nil)
	defer untrusted.Close()
	for url, want := range map[string]string{
		echo: "cannot", hung: "in time", dropped: "connection", untrusted.URL: "certificate", echo + "/\x7f": "not a URL",
	} {
		options := httpclient.Options{}
		if url == hung {
			options.Timeout = 20 * time.Millisecond
		}
		_, err := newClient(options).Do(t.Context(), httpclient.Request{
			Method: http.MethodPost, URL: url + "/hook/SECRETPATH?sig=SECRET%2Fsig", SecretURL: true,
			Header: http.Header{"Authorization": {"Basic dTpTRUNSRVRwdw=="}}, Body: []byte("p=SECRET+form"), Secrets: []string{"SECRET form"},
		})
		text := fmt.Sprintf("%v %+v", err, httpclient.Verdict(err))
		if !strings.Contains(text, want) || strings.Contains(text, "SECRET") || strings.Contains(text, "dTpT") || strings.Contains(text, "127.0.0.1") {
			t.Errorf("want %q and no secret, got %s", want, text)
		}
	}
}

func TestAnswersAreBoundedAndChecked(t *testing.T) {
	url, _ := serve(t, func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "<html>Sign in</html>") })
	request := httpclient.Request{Method: http.MethodGet, URL: url, Into: new(any)}
	for want, limit := range map[string]int64{"longer than 5 bytes": 5, "not the JSON": 100} {
		if _, err := newClient(httpclient.Options{MaxBody: limit}).Do(t.Context(), request); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

func TestTheNextPageStaysOnTheHost(t *testing.T) {
	url, _ := serve(t, func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Link", `<https://other.invalid/a?page=1>; rel="prev", <https://other.invalid/a?after=x,y>; rel="next"`)
	})
	answer, err := newClient(httpclient.Options{}).Do(t.Context(), httpclient.Request{Method: http.MethodGet, URL: url})
	if err != nil || answer.Next != url+"/a?after=x,y" {
		t.Fatalf("got %+v, %v", answer, err)
	}
}

func TestWritesArePaced(t *testing.T) {
	url, calls := serve(t, func(http.ResponseWriter, *http.Request) {})
	clock := httpclient.NewInstantClock(start)
	client := httpclient.New(httpclient.Options{Clock: clock, Pace: httpclient.Pace{Gap: time.Second, PerHour: 3}})
	do := func(method string) error {
		_, err := client.Do(t.Context(), httpclient.Request{Method: method, URL: url})
		return err
	}
	if err := errors.Join(do("POST"), do("GET"), do("PATCH"), do("POST"), do("GET")); err != nil || clock.Now().Sub(start) != 2*time.Second {
		t.Fatalf("took %v: %v", clock.Now().Sub(start), err)
	}
	limit := httpclient.Verdict(do("POST"))
	if limit.Kind != httpclient.RateLimited || limit.RetryAfter != time.Hour-2*time.Second || calls.Load() != 5 {
		t.Fatalf("got %+v after %d calls", limit, calls.Load())
	}
	if err := errors.Join(clock.Sleep(t.Context(), limit.RetryAfter), do("POST")); err != nil {
		t.Fatal(err)
	}
}

func TestCancellationIsNoOutage(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	url, _ := serve(t, func(_ http.ResponseWriter, r *http.Request) {
		cancel()
		<-r.Context().Done()
	})
	if _, err := newClient(httpclient.Options{}).Do(ctx, httpclient.Request{Method: http.MethodGet, URL: url}); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
}
