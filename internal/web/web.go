// Package web is heatcheck's pages. They are rendered here from embedded
// templates, and work without their script, which only follows new commits and
// shows an upload's progress. All writing goes through the API's own methods.
package web

import (
	"context"
	"fmt"
	"net/http"
	"strconv"
	"time"

	"github.com/heatcheck/heatcheck/internal/api"
	"github.com/heatcheck/heatcheck/internal/query"
	"github.com/heatcheck/heatcheck/model"
)

const (
	securityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
		"form-action 'self'; base-uri 'self'; frame-ancestors 'none'"
	// seenHeader holds the version that a page shows. The answer waits for another.
	seenHeader = "Heatcheck-Seen"
	// followTime is under the idle limit of common proxies.
	followTime = 25 * time.Second
)

// Pages is an http.Handler. It checks tokens, but not the Host or the Origin:
// mount it with api.Server's Handle, which keeps other sites' forms out.
type Pages struct {
	api     *api.API
	read    *query.Reader
	atlases *query.Atlases
	mux     *http.ServeMux
}

// need is what a route asks of its visitor. One with {model} in its path asks it for that model.
type need int

const (
	needNothing need = iota
	needRead
	needWrite
	needAllModels
)

// New returns the pages of the server that has this API.
func New(a *api.API) *Pages {
	p := &Pages{api: a, read: a.Reader, atlases: &query.Atlases{Reader: a.Reader}, mux: http.NewServeMux()}
	p.route("GET /{$}", needRead, p.models)
	p.route("GET /upload", needWrite, p.uploadForm)
	p.route("POST /upload", needWrite, p.upload)
	p.route("GET /rules", needRead, p.rules)
	p.route("GET /rules/{rule}", needRead, p.rule)
	p.route("GET /health", needAllModels, p.health)
	p.route("GET /models/{model}", needRead, p.overview)
	p.route("GET /models/{model}/causes/{cause}", needRead, p.cause)
	p.route("GET /models/{model}/plans", needRead, p.plans)
	p.route("GET /models/{model}/commits", needRead, p.commits)
	p.route("GET /models/{model}/commits/{commit}", needRead, p.commit)
	p.route("GET /models/{model}/elements/{element}", needRead, p.element)
	p.route("GET /models/{model}/policy", needRead, p.policy)
	p.route("GET /models/{model}/report", needRead, p.report)
	p.route("GET /models/{model}/upload", needWrite, p.uploadForm)
	p.route("POST /models/{model}/upload", needWrite, p.upload)
	p.route("GET /models/{model}/waivers", needRead, p.waivers)
	p.route("GET /models/{model}/waive", needWrite, p.waiveForm)
	p.route("POST /models/{model}/waive", needWrite, p.waive)
	p.route("POST /models/{model}/withdraw", needWrite, p.withdraw)
	p.route("GET /sign-in", needNothing, p.signInForm)
	p.route("POST /sign-in", needNothing, p.signIn)
	p.route("POST /sign-out", needNothing, p.signOut)
	p.mux.HandleFunc("GET /assets/{file}", serveAsset)
	p.route("/", needNothing, func(*visit) error {
		return refuse(http.StatusNotFound, "There is no page at this address. A slash in a model's name is written %%2F.")
	})
	return p
}

func (p *Pages) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	h := w.Header()
	h.Set("Content-Security-Policy", securityPolicy)
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Referrer-Policy", "same-origin")
	h.Set("Cache-Control", "no-store")
	p.mux.ServeHTTP(w, r)
}

func (p *Pages) route(pattern string, n need, handle func(*visit) error) {
	p.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		v := newVisit(w, r, p.api.Version)
		err := p.admit(v, n)
		if err == nil && n != needNothing && r.Method == http.MethodGet {
			err = p.follow(v)
		}
		if err == nil {
			err = handle(v)
		}
		if err != nil {
			p.fail(v, err)
		}
	})
}

// admit looks at the model's name alone, so it tells nothing of what exists.
func (p *Pages) admit(v *visit, n need) error {
	v.Caller, _ = p.api.Guard.Identify(tokenOf(v.r))
	switch name := v.r.PathValue("model"); {
	case n == needNothing:
	case v.Caller == nil:
		return refuse(http.StatusUnauthorized, "Sign in first.")
	case n == needAllModels && !v.Caller.SeesAll():
		return refuse(http.StatusForbidden, "Your token is limited to some models, and this page is about all of them.")
	case n == needWrite && !v.Caller.Writes():
		return refuse(http.StatusForbidden, "Your token may only read.")
	case name == "":
	case model.ValidateName(name) != nil:
		return refuse(http.StatusBadRequest, "The model's name %v.", model.ValidateName(name))
	case !v.Caller.CanRead(name):
		return refuse(http.StatusForbidden, "Your token is not for the model %q.", name)
	default:
		v.Name = name
	}
	return nil
}

// follow notes the version before the page reads anything, so that no commit is missed.
func (p *Pages) follow(v *visit) error {
	var patience time.Duration
	seen := v.r.Header.Get(seenHeader)
	if seen != "" {
		patience = followTime
	}
	return p.read.Await(v.ctx(), patience, func() (bool, error) {
		version, err := p.version(v.ctx(), v)
		v.Version = strconv.FormatInt(version, 10)
		return v.Version != seen, err
	})
}

func (p *Pages) version(ctx context.Context, v *visit) (int64, error) {
	if v.Name != "" {
		return p.read.Seq(ctx, v.Name)
	}
	return p.read.Version(ctx, v.Caller.CanRead)
}

func refuse(status int, format string, args ...any) error {
	return &api.Error{Status: status, Message: fmt.Sprintf(format, args...)}
}

// fail shows an error as a page, or to the script's upload as a line of text.
func (p *Pages) fail(v *visit, err error) {
	failure := p.api.Explain(v.r, err)
	v.status, v.Problem, v.Model = failure.Status, sentence(failure.Message), nil
	// A link to a model may be followed before its first commit has been checked.
	v.Live = v.status == http.StatusNotFound && v.Version != ""
	switch {
	case v.scripted():
		http.Error(v.w, v.Problem, v.status)
		return
	case v.status == http.StatusUnauthorized:
		v.Problem = ""
		err = p.signInForm(v)
	default:
		err = v.show("problem", http.StatusText(v.status), nil)
	}
	if err != nil {
		p.api.Logger.Error().Err(err).Msg("a page could not be written")
		http.Error(v.w, v.Problem, http.StatusInternalServerError)
	}
}
