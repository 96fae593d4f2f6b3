package web

import (
	"cmp"
	"encoding/base64"
	"net/http"
	"strings"
	"time"

	"github.com/heatcheck/heatcheck/internal/access"
)

const (
	tokenCookie  = "heatcheck_token"
	rememberTime = 30 * 24 * time.Hour
)

// tokenOf prefers the header, by which a proxy that signs people in can pass a token on.
func tokenOf(r *http.Request) string { return cmp.Or(access.Bearer(r), readCookie(r, tokenCookie)) }

func readCookie(r *http.Request, name string) string {
	cookie, err := r.Cookie(name)
	if err != nil {
		return ""
	}
	value, _ := base64.RawURLEncoding.DecodeString(cookie.Value) // a damaged token is an unknown one
	return string(value)
}

// setCookie keeps a value for a time, for the browser's session with 0, or removes it with less.
// Lax, not Strict, so that a tracker's link leads straight to its page.
func (p *Pages) setCookie(v *visit, name, value string, life time.Duration) {
	http.SetCookie(v.w, &http.Cookie{
		Name: name, Value: base64.RawURLEncoding.EncodeToString([]byte(value)), Path: "/", MaxAge: int(life.Seconds()),
		HttpOnly: true, SameSite: http.SameSiteLaxMode,
		// The Origin has been checked, and tells how this browser came through a proxy.
		Secure: strings.HasPrefix(v.r.Header.Get("Origin"), "https:"),
	})
}

// signInForm stands in for any page that needs a token, and leads back to it.
func (p *Pages) signInForm(v *visit) error {
	if p.api.Guard.Open() {
		return v.redirect("")
	}
	next := ""
	if v.r.Method == http.MethodGet && v.r.URL.Path != "/sign-in" {
		next = strings.TrimPrefix(v.Self, "./")
	}
	if v.status == http.StatusUnauthorized {
		v.w.Header().Set("WWW-Authenticate", `Bearer realm="heatcheck"`)
	}
	return v.show("sign-in", "Sign in", cmp.Or(v.r.PostForm.Get("next"), next))
}

func (p *Pages) signIn(v *visit) error {
	form, err := v.form()
	if err != nil {
		return err
	}
	if _, err := p.api.Guard.Identify(form.Get("token")); err != nil {
		v.status, v.Problem = http.StatusUnauthorized, "That is not one of this server's tokens."
		return p.signInForm(v)
	}
	var life time.Duration
	if form.Has("remember") {
		life = rememberTime
	}
	p.setCookie(v, tokenCookie, form.Get("token"), life)
	// Root starts with "./", so whatever follows it stays on this site.
	return v.redirect(form.Get("next"))
}

func (p *Pages) signOut(v *visit) error {
	p.setCookie(v, tokenCookie, "", -time.Second)
	return v.redirect("sign-in")
}
