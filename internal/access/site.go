package access

import (
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"net/url"
	"strings"
)

// Site tells a server's own users from a page elsewhere that borrows their browser.
type Site struct {
	// Loopback says that the server listens there, and so knows all its names.
	Loopback bool
	// Public is the address that a proxy gives it, or nil.
	Public *url.URL
}

// IsLoopback reports whether a host, with or without a port, can only be this machine.
func IsLoopback(host string) bool {
	host = hostname(host)
	address, err := netip.ParseAddr(host)
	return host == "localhost" || (err == nil && address.IsLoopback())
}

func hostname(host string) string {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	return strings.ToLower(strings.Trim(host, "[]"))
}

// Check says why a request is foreign. The Host check defeats a name that is
// made to resolve to loopback; the Origin check, another site's forms and scripts.
func (s Site) Check(r *http.Request) error {
	if s.Loopback && !IsLoopback(r.Host) && (s.Public == nil || hostname(r.Host) != hostname(s.Public.Host)) {
		return fmt.Errorf("the host %.100q is not this server's: use localhost, or set public_url", r.Host)
	}
	origin, fetchSite := r.Header.Get("Origin"), r.Header.Get("Sec-Fetch-Site")
	switch {
	case origin == "null" && fetchSite == "same-origin":
		// A browser hides its own origin on a page that sends no referrer.
	case origin != "" && !s.owns(origin, r.Host):
		return fmt.Errorf("the origin %.100q is another site's: if it is this server's, set public_url", origin)
	case origin == "" && (fetchSite == "cross-site" || fetchSite == "same-site") && r.Method != http.MethodGet && r.Method != http.MethodHead:
		return fmt.Errorf("another site may not send %.20s requests here", r.Method)
	}
	return nil
}

func (s Site) owns(origin, host string) bool {
	u, err := url.Parse(strings.ToLower(origin))
	if err != nil || u.Host == "" {
		return false
	}
	return u.Host == strings.ToLower(host) || (s.Public != nil && originOf(u) == originOf(s.Public))
}

func originOf(u *url.URL) string {
	usual := ":80"
	if u.Scheme == "https" {
		usual = ":443"
	}
	return u.Scheme + "://" + strings.TrimSuffix(strings.ToLower(u.Host), usual)
}
