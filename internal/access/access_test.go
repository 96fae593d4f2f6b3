package access

import (
	"errors"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/secret"
)

func TestATokenGivesItsAccessToItsModels(t *testing.T) {
	file := filepath.Join(t.TempDir(), "token")
	if err := os.WriteFile(file, []byte("0123456789abcdef \r\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	g, err := NewGuard(Tokens{{Name: "ci", TokenFile: file, Access: Write, Models: []string{"tower/*"}}, {Name: "board", Token: secret.New("short")}})
	if err != nil {
		t.Fatal(err)
	}
	ci, _ := g.Identify("0123456789abcdef")
	if !ci.CanWrite("tower/hvac") || ci.CanRead("towers") || ci.CanWrite("bank") || ci.SeesAll() {
		t.Errorf("ci is %+v", ci)
	}
	if board, _ := g.Identify("short"); !board.CanRead("bank") || board.CanWrite("bank") || !board.SeesAll() {
		t.Errorf("board is %+v", board)
	}
	for token, want := range map[string]error{"": ErrNoToken, "shor": ErrUnknownToken, "SHORT": ErrUnknownToken, "ci": ErrUnknownToken} {
		if _, err := g.Identify(token); !errors.Is(err, want) {
			t.Errorf("%q: got %v", token, err)
		}
	}
	if !slices.Equal(g.Weak, []string{"board"}) {
		t.Errorf("weak: %v", g.Weak)
	}
}

func TestAFaultyTokenIsNamedButNotShown(t *testing.T) {
	good := Token{Name: "a", Token: secret.New("hush")}
	for says, bad := range map[string]Token{
		"name is empty":        {Token: secret.New("hush2")},
		"another token":        {Name: "a", Token: secret.New("hush2")},
		`the same as token`:    {Name: "b", Token: secret.New("hush")},
		"set one of":           {Name: "b"},
		"read or write":        {Name: "b", Token: secret.New("hush2"), Access: "admin"},
		"models is empty":      {Name: "b", Token: secret.New("hush2"), Models: []string{}},
		"printable ASCII":      {Name: "b", Token: secret.New("hush hush")},
		"one word":             {Name: "b", Token: secret.New(" ")},
		`"b": read token_file`: {Name: "b", TokenFile: filepath.Join(t.TempDir(), "none")},
	} {
		if _, err := NewGuard(Tokens{good, bad}); err == nil || !strings.Contains(err.Error(), says) || strings.Contains(err.Error(), "hush") {
			t.Errorf("got %v, want %s", err, says)
		}
	}
}

func TestOnlyThisMachineIsLoopback(t *testing.T) {
	for host, want := range map[string]bool{
		"localhost": true, "LocalHost:80": true, "127.0.0.1:8080": true, "127.9.9.9": true, "[::1]:8080": true, "[::1]": true, "::1": true,
		"": false, ":8080": false, "0.0.0.0": false, "::": false, "192.0.2.1": false, "localhost.example": false, "127.0.0.1.example:80": false,
	} {
		if IsLoopback(host) != want {
			t.Errorf("%q: want %v", host, want)
		}
	}
}

func TestForeignRequests(t *testing.T) {
	public, _ := url.Parse("https://Check.example:443/")
	local, proxied, wide := Site{Loopback: true}, Site{Loopback: true, Public: public}, Site{}
	for _, c := range []struct {
		site                            Site
		method, host, origin, fetchSite string
		admitted                        bool
	}{
		{local, "POST", "localhost:8080", "", "", true},
		{local, "POST", "localhost:9000", "http://localhost:9000", "same-origin", true},
		{local, "POST", "localhost:8080", "null", "same-origin", true},
		{local, "GET", "localhost:8080", "", "cross-site", true},
		{local, "GET", "other.example:8080", "", "", false},
		{local, "POST", "other.example", "http://other.example", "same-origin", false},
		{local, "GET", "localhost:8080", "http://other.example", "", false},
		{local, "POST", "localhost:8080", "http://localhost:3000", "same-site", false},
		{local, "POST", "localhost:8080", "null", "cross-site", false},
		{local, "POST", "localhost:8080", "", "cross-site", false},
		{proxied, "POST", "check.example", "https://check.example", "", true},
		{proxied, "POST", "127.0.0.1:8080", "https://check.example", "", true},
		{proxied, "POST", "127.0.0.1:8080", "http://check.example", "", false},
		{proxied, "GET", "other.example", "", "", false},
		{wide, "POST", "heatcheck.default.svc:8080", "", "", true},
		{wide, "POST", "check.example", "https://check.example", "", true},
		{wide, "POST", "check.example", "https://other.example", "", false},
	} {
		r := httptest.NewRequest(c.method, "http://"+c.host+"/", nil)
		r.Header.Set("Origin", c.origin)
		r.Header.Set("Sec-Fetch-Site", c.fetchSite)
		if err := c.site.Check(r); (err == nil) != c.admitted {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}
