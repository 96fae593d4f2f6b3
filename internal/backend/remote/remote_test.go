package remote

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

	"github.com/heatcheck/heatcheck/internal/backend"
	"github.com/heatcheck/heatcheck/internal/secret"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/producer"
)

// These servers misbehave. The real one is met in e2e.

func connect(t *testing.T, handler http.HandlerFunc) *Backend {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	b, err := New(server.URL+"/api/v1/", secret.New("hush-hush"))
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func policy() *model.Change {
	return producer.NewChange(model.TypePolicyApplied, "m", model.ChangeData{Policy: &model.Policy{}})
}

func fails(t *testing.T, err error, says string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), says) || strings.Contains(err.Error(), "hush") {
		t.Errorf("got %v, want %q and no token", err, says)
	}
}

func TestTheTokenFollowsNoRedirectAndIsInNoError(t *testing.T) {
	b := connect(t, func(w http.ResponseWriter, r *http.Request) {
		switch r.URL.Path {
		case "/api/v1/events":
			http.Redirect(w, r, "/moved", http.StatusTemporaryRedirect)
		case "/moved":
			t.Error("the redirect was followed")
		default:
			http.Error(w, "bad "+r.Header.Get("Authorization"), http.StatusUnauthorized)
		}
	})
	_, err := b.Submit(t.Context(), policy(), false)
	fails(t, err, "redirects are not followed")
	_, err = b.Baseline(t.Context(), "m")
	fails(t, err, "401")
	for _, address := range []string{"http://me:hush@localhost", "http://localhost/?token=hush", "localhost:8080"} {
		_, err = New(address, secret.Value{})
		fails(t, err, "address must")
	}
}

func TestAnotherServiceIsNotTakenForHeatcheck(t *testing.T) {
	_, err := connect(t, func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "{}") }).Submit(t.Context(), policy(), false)
	fails(t, err, "is the address right")
	fails(t, connect(t, http.NotFound).Results(t.Context(), "m", false, nil), "404")
}

func TestABusyServerIsWaitedForAndNoVerdictIsSaidSo(t *testing.T) {
	var posts atomic.Int32
	ctx := &expiring{Context: t.Context(), done: make(chan struct{})}
	b := connect(t, func(w http.ResponseWriter, r *http.Request) {
		switch {
		case r.Method == http.MethodGet:
			close(ctx.done)
			<-r.Context().Done()
		case posts.Add(1) == 1:
			w.WriteHeader(http.StatusTooManyRequests)
		default:
			_, _ = io.WriteString(w, `{"accepted":1}`)
		}
	})
	if _, err := b.Submit(ctx, policy(), true); !errors.Is(err, backend.ErrNoVerdict) || posts.Load() != 2 {
		t.Errorf("got %v after %d posts", err, posts.Load())
	}
}

// expiring is a context whose deadline passes when the test says.
type expiring struct {
	context.Context
	done chan struct{}
}

func (e *expiring) Deadline() (time.Time, bool) { return time.Time{}, false }
func (e *expiring) Done() <-chan struct{}       { return e.done }

func (e *expiring) Err() error {
	select {
	case <-e.done:
		return context.DeadlineExceeded
	default:
		return nil
	}
}

func TestResultsThatDoNotLinkAreAnError(t *testing.T) {
	const result = `{"specversion":"1.0","type":"heatcheck.commit.rejected.v1","id":"m","source":"s","subject":"m","data":{"commit":"c","seq":%d,"prev":""}}`
	b := connect(t, func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `{"items":[`+result+`,`+result+`]}`, 1, 2)
	})
	fails(t, b.Results(t.Context(), "m", false, func(model.Recorded) error { return nil }), "altered")
}
