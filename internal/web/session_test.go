package web

import (
	"net/http"
	"strings"
	"testing"
)

const tokens = `tokens:
  - {name: manager, token: manager-0123456789abcdef, access: write}
  - {name: viewer, token: viewer-0123456789abcdef}
  - {name: contractor, token: contractor-0123456789abcdef, access: write, models: ["tower/*"]}
`

func (s *site) as(name string) *site {
	s.t.Helper()
	visitor := s.stranger()
	visitor.get("sign-in").submit("token", name+"-0123456789abcdef").says(ok, "Sign out")
	return visitor
}

func TestTokensHoldOnThePages(t *testing.T) {
	s := serve(t, tokens)
	manager := s.as("manager")
	manager.upload("tower/hvac", example(t, 1)).says(ok, "By manager")
	manager.upload("annex", example(t, 1))
	viewer, contractor := s.as("viewer"), s.as("contractor")

	for _, path := range append(manager.crawl(), "models/annex/report?format=csv", "models/absent") {
		s.get(path).says(http.StatusUnauthorized, "Token", "!CB-2400")
		if strings.Contains(path, "annex") {
			contractor.get(path).says(http.StatusForbidden, "not for the model")
		}
	}
	s.upload("annex", example(t, 2)).says(http.StatusUnauthorized)

	for _, path := range viewer.crawl() { // which fails on a link to what is forbidden
		viewer.get(path).says(ok, "!Commit a revision")
	}
	form := manager.get("models/annex/waive?all")
	for _, form.site = range []*site{viewer, contractor} {
		form.submit("reason", "Because").says(http.StatusForbidden)
		form.post("models/annex/withdraw", "waiver", "any").says(http.StatusForbidden)
		form.upload("annex", example(t, 2)).says(http.StatusForbidden)
	}
	manager.get("models/annex/commits").says(ok, "!plant-room-2", "!Waiver granted")

	contractor.get("").says(ok, "tower/hvac", "!annex", "!Health")
	contractor.get("health").says(http.StatusForbidden)
	contractor.get("models/tower%2Fhvac/waive?all").submit("reason", "Agreed", "by", "Site office").says(ok, "By Site office (token contractor)")

	if strings.Contains(s.server.Output(), "0123456789abcdef") {
		t.Error("a token is in the log")
	}
}

func TestSigningInAndOut(t *testing.T) {
	s := serve(t, tokens)
	form := s.get("rules/port-flow").submit("token", "wrong-SECRET").says(http.StatusUnauthorized, "not one of this server's")
	if strings.Contains(form.body, "SECRET") {
		t.Error("the page repeats the token")
	}
	form.submit("token", "viewer-0123456789abcdef").says(ok, "A port flows against its name", "viewer (read only)")
	s.post("sign-out").says(ok, "Token")
	s.get("").says(http.StatusUnauthorized)

	s.client.CheckRedirect = func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	s.header.Set("Origin", strings.Replace(strings.TrimSuffix(s.root, "/"), "http:", "https:", 1))
	signed := s.post("sign-in", "token", "viewer-0123456789abcdef", "next", "//elsewhere.invalid/").says(http.StatusSeeOther)
	if cookie := signed.header.Get("Set-Cookie"); !strings.HasSuffix(cookie, "; Path=/; HttpOnly; Secure; SameSite=Lax") {
		t.Errorf("the cookie is %q", cookie)
	}
	if next := signed.header.Get("Location"); !strings.HasPrefix(next, "./") {
		t.Errorf("signing in leads to %q", next)
	}
}

func TestOtherSitesCannotSendTheForms(t *testing.T) {
	s := serve(t, tokens).as("manager")
	s.upload("plant", example(t, 1))
	form := s.get("models/plant/waive?all")
	if policy := form.header.Get("Content-Security-Policy"); strings.Contains(policy, "unsafe") ||
		!strings.Contains(policy, "default-src 'none'") || !strings.Contains(policy, "frame-ancestors 'none'") {
		t.Errorf("the content security policy is %q", policy)
	}
	for name, value := range map[string]string{"Origin": "https://elsewhere.invalid", "Sec-Fetch-Site": "same-site"} {
		s.header = http.Header{name: {value}}
		form.submit("reason", "Because").says(http.StatusForbidden)
		s.upload("plant", example(t, 2)).says(http.StatusForbidden)
		s.post("sign-out").says(http.StatusForbidden)
	}
	s.header = http.Header{}
	s.get("models/plant/commits").says(ok, "!plant-room-2", "!Waiver granted")
}
