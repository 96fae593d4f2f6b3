package api

import (
	"bytes"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"github.com/heatcheck/heatcheck/internal/access"
)

func pathOf(r route, escapedModel string) string {
	return strings.NewReplacer("{model}", escapedModel, "{commit}", "c", "{element}", "0000000000000000000000", "{waiver}", "c", "{rule}", "ports-missing").Replace(r.path)
}

func TestEveryRouteNeedsATokenAndWritingNeedsMore(t *testing.T) {
	t.Parallel()
	var logged bytes.Buffer
	h := start(t, setup{tokens: access.Tokens{token("reader", ""), token("writer", access.Write)}, adjust: func(o *Options, s *Server) {
		o.Logger = zerolog.New(zerolog.SyncWriter(&logged))
		s.Logger = o.Logger
	}})
	h.as("writer").post("/events?wait", coils(t, "m", "c", 1)).want(200)
	for _, r := range routes() {
		path := pathOf(r, "m")
		if path == "/openapi.yaml" {
			continue
		}
		if h.send(r.method, path, nil).want(401, "needs a token").header.Get("WWW-Authenticate") == "" {
			t.Errorf("%s: no challenge", path)
		}
		h.as("nobody").send(r.method, path, nil).want(401, "not one of")
		h.send(r.method, path+"?token=secret-of-writer", nil).want(401)
		if a := h.as("reader").send(r.method, path, nil); r.method == http.MethodGet {
			a.want(200)
		} else {
			a.want(403, "may only read")
		}
	}
	h.drain()
	if text := logged.String(); !strings.Contains(text, `"status":401`) || strings.Contains(text, "secret-of") {
		t.Errorf("the log: %s", text)
	}
}

func TestALimitedTokenLearnsNothingOfOtherModels(t *testing.T) {
	t.Parallel()
	h := start(t, setup{tokens: access.Tokens{token("all", access.Write), token("tower", access.Write, "tower/*")}})
	limited := h.as("tower")
	limited.post("/events?wait", coils(t, "tower/hvac", "c", 1)).want(200)
	everything := func() (said string) {
		for _, r := range routes() {
			a := limited.send(r.method, pathOf(r, "bank"), strings.NewReader(coils(t, "bank", "c", 1)))
			if strings.Contains(r.path, "{model}") || r.method != http.MethodGet || r.need == needAllModels {
				a.want(403)
			}
			said += fmt.Sprintln(r.path, a.status, string(a.body))
		}
		return said + string(limited.get("/models?limit=1").body)
	}
	before := everything()
	h.as("all").post("/events?wait", coils(t, "bank", "c", 1)+coils(t, "zoo", "c", 1)).want(200)
	if everything() != before {
		t.Error("the answers changed when other models came to exist")
	}
	limited.post("/events", coils(t, "tower/hvac", "d", 1)+coils(t, "bank", "d", 1)).want(403, "event 2")
	equal(t, "records", h.appended(), 3)
}

func TestOnLoopbackAForeignHostOrOriginIsRefused(t *testing.T) {
	t.Parallel()
	h := start(t, setup{})
	h.send(http.MethodGet, "/models", nil, "Host", "elsewhere.example").want(403, "public_url")
	h.post(tower+"/commits", revision(t, 0), "Origin", "https://elsewhere.example").want(403, "origin")
	equal(t, "records", h.appended(), 0)
	h.post(tower+"/commits", revision(t, 0), "Origin", h.root).want(202)

	server, ok := &Server{Site: access.Site{Loopback: true}}, http.HandlerFunc(func(http.ResponseWriter, *http.Request) {})
	server.Handle("/", ok)
	server.HandleSigned("POST /hooks/github", ok)
	for path, want := range map[string]int{"/hooks/github": 200, "/": 403} {
		w := httptest.NewRecorder()
		server.ServeHTTP(w, httptest.NewRequest(http.MethodPost, "http://tunnel.example"+path, nil))
		equal(t, path, w.Code, want)
	}
}
