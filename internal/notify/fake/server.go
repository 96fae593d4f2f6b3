// Package fake holds stateful stand-ins, for tests, for the services that
// heatcheck delivers to. They have the services' documented limits and quirks,
// and fail on demand.
package fake

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"sync"
	"testing"
	"time"

	"github.com/heatcheck/heatcheck/internal/httpclient"
)

// The services. The first five are trackers.
const (
	GitHub  = "github"
	GitLab  = "gitlab"
	Jira    = "jira"
	BCF21   = "bcf-2.1"
	BCF30   = "bcf-3.0"
	Slack   = "slack"
	Teams   = "teams"
	Webhook = "webhook"
)

// What the servers accept. Every secret holds the word SECRET, but for the
// signing key, which is that word in base64.
const (
	Token      = "token-SECRET-1"
	Username   = "bot@example.com"
	Repository = "acme/tower"
	Project    = "HVAC"
	HookPath   = "/hooks/path-SECRET?sig=sig-SECRET"
	SigningKey = "whsec_U0VDUkVUU0VDUkVUU0VDUkVUU0VDUkVU"
)

// Trackers lists the services that keep issues.
func Trackers() []string { return []string{GitHub, GitLab, Jira, BCF21, BCF30} }

// Op is what a request does.
type Op string

// The operations. Any matches them all.
const (
	Any     Op = ""
	List    Op = "list"
	Read    Op = "read"
	Create  Op = "create"
	Update  Op = "update"
	Comment Op = "comment"
	Show    Op = "show"
	Post    Op = "post"
)

// Request is one that a server had.
type Request struct {
	Op          Op
	Method, URI string
	Header      http.Header
	Body        []byte
	At          time.Time
	// Status is the answer's, whatever a fault then made of it; 0 if a fault came first.
	Status int
}

// Fault spoils the requests of an operation.
type Fault struct {
	Op Op
	// Holding, if set, narrows it to requests whose body holds this text.
	Holding string
	// Times is how many it spoils: 0 is all, until Mend.
	Times int
	// AfterEffect lets the request take effect first.
	AfterEffect bool
	// Status is the answer. With 0 the connection is cut, as at a timeout.
	Status int
	// Limit answers with the service's own sign of a rate limit of this length.
	// A request within that time fails the test.
	Limit time.Duration
	// Then is called before the answer is sent.
	Then func()
}

// State is all that a server holds. Reach it through With.
type State struct {
	Issues   []*Issue
	Requests []Request
	// Revoked makes the credentials invalid.
	Revoked bool
	// Lag is for how long a new issue is missing from lists.
	Lag time.Duration
	// EmptyLists is how many of the next lists come back empty for no reason.
	EmptyLists int
	// ReadOnly is a GitHub token without push access.
	ReadOnly bool
	// Strict is a Jira project that demands a due date and a resolution, and
	// forbids edits to closed issues.
	Strict bool
	// Statuses replaces a BCF project's two; the second is closed.
	Statuses []string
	// Grants counts the OAuth tokens issued. Only the newest are valid.
	Grants int
}

// Server is a service on loopback, which stops with its test.
type Server struct {
	URL, Service string

	t            testing.TB
	clock        httpclient.Clock
	routes       *http.ServeMux
	mu           sync.Mutex
	state        State
	faults       []*Fault
	limitedUntil time.Time
}

// New starts a service.
func New(t testing.TB, service string, clock httpclient.Clock) *Server {
	s := &Server{Service: service, t: t, clock: clock, routes: http.NewServeMux()}
	map[string]func(){
		GitHub: s.github, GitLab: s.gitlab, Jira: s.jira, BCF21: s.bcf, BCF30: s.bcf, Slack: s.slack, Teams: s.teams, Webhook: s.webhook,
	}[service]()
	server := httptest.NewServer(s.routes)
	t.Cleanup(server.Close)
	s.URL = server.URL
	return s
}

// With reads or changes the server's state.
func (s *Server) With(use func(*State)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	use(&s.state)
}

// Spoil adds a fault.
func (s *Server) Spoil(f Fault) { s.With(func(*State) { s.faults = append(s.faults, &f) }) }

// Mend removes all faults.
func (s *Server) Mend() { s.With(func(*State) { s.faults = nil }) }

// Requests returns those of the operations so far, or all.
func (s *Server) Requests(ops ...Op) (found []Request) {
	s.With(func(state *State) {
		found = slices.DeleteFunc(slices.Clone(state.Requests), func(r Request) bool { return len(ops) > 0 && !slices.Contains(ops, r.Op) })
	})
	return found
}

// Writes counts the requests that meant to change something.
func (s *Server) Writes() int { return len(s.Requests(Create, Update, Comment, Show, Post)) }

type object = map[string]any

// call is a request and its answer's headers.
type call struct {
	*http.Request
	raw    []byte
	body   object
	header http.Header
}

func (c *call) text(field string) string {
	text, _ := c.body[field].(string)
	return text
}

// handler returns a status and a body: text, or anything else as JSON.
type handler func(*call) (int, any)

func (s *Server) route(op Op, pattern string, handle handler) {
	s.routes.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		c := &call{Request: r, header: w.Header()}
		c.raw, _ = io.ReadAll(r.Body)
		_ = json.Unmarshal(c.raw, &c.body)
		status, body, then := s.answer(op, c, handle)
		if then != nil {
			then()
		}
		if status == 0 {
			panic(http.ErrAbortHandler)
		}
		w.WriteHeader(status)
		if text, ok := body.(string); ok {
			_, _ = io.WriteString(w, text)
		} else if body != nil {
			_ = json.NewEncoder(w).Encode(body)
		}
	})
}

func (s *Server) answer(op Op, c *call, handle handler) (status int, body any, then func()) {
	s.mu.Lock()
	defer s.mu.Unlock()
	now := s.clock.Now()
	c.header.Set("Date", now.UTC().Format(http.TimeFormat))
	if now.Before(s.limitedUntil) {
		s.t.Errorf("%s %s came %v before the rate limit ended", c.Method, c.URL.Path, s.limitedUntil.Sub(now))
	}
	fault := s.takeFault(op, c.raw)
	if fault == nil || fault.AfterEffect {
		status, body = handle(c)
	}
	s.state.Requests = append(s.state.Requests, Request{op, c.Method, c.RequestURI, maps.Clone(c.Header), c.raw, now, status})
	switch {
	case fault == nil:
		return status, body, nil
	case fault.Limit == 0: // Some servers and proxies do repeat what they were sent.
		return fault.Status, object{"message": fmt.Sprint("failed: ", c.RequestURI, " ", c.Header.Get("Authorization"), c.Header.Get("Private-Token"))}, fault.Then
	}
	s.limitedUntil = now.Add(fault.Limit).Truncate(time.Second)
	if s.Service == GitHub {
		c.header.Set("X-Ratelimit-Remaining", "0")
		c.header.Set("X-Ratelimit-Reset", strconv.FormatInt(s.limitedUntil.Unix(), 10))
		return http.StatusForbidden, object{"message": "API rate limit exceeded"}, fault.Then
	}
	c.header.Set("Retry-After", strconv.Itoa(int(fault.Limit.Seconds())))
	return http.StatusTooManyRequests, nil, fault.Then
}

func (s *Server) takeFault(op Op, body []byte) *Fault {
	for i, f := range s.faults {
		if (f.Op == Any || f.Op == op) && bytes.Contains(body, []byte(f.Holding)) {
			if f.Times--; f.Times == 0 {
				s.faults = slices.Delete(s.faults, i, i+1)
			}
			return f
		}
	}
	return nil
}

// guarded answers 401 unless the request has the header.
func (s *Server) guarded(name, value string, handle handler) handler {
	return func(c *call) (int, any) {
		if s.state.Revoked || c.Header.Get(name) != value {
			return http.StatusUnauthorized, object{"message": "Bad credentials"}
		}
		return handle(c)
	}
}
