// Package api is heatcheck over HTTP: the routes under /api/v1, which
// openapi.yaml describes, and the server that they share with the pages.
package api

import (
	"cmp"
	_ "embed" // for openapi.yaml
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"github.com/heatcheck/heatcheck/internal/access"
	"github.com/heatcheck/heatcheck/internal/backend"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/query"
	"github.com/heatcheck/heatcheck/internal/store"
)

// Prefix starts the path of every route.
const Prefix = "/api/v1"

//go:embed openapi.yaml
var openAPI string

// Options is what the API works on. Some validator must keep DB up to date.
type Options struct {
	Log    eventlog.Log
	DB     *store.DB
	Reader *query.Reader
	Guard  *access.Guard
	Logger zerolog.Logger
	// MaxUploadBytes bounds the body of an upload or of posted events, and
	// MaxUploads how many are taken at once.
	MaxUploadBytes int64
	MaxUploads     int
	// QueueTime is how long one more waits for its turn. The default is five seconds.
	QueueTime time.Duration
	// TempDir holds them while they arrive. The default is the system's.
	TempDir string
	Version string
}

// API is an http.Handler. It checks tokens, but not the Host or the Origin: Server does.
type API struct {
	Options
	direct     *backend.Direct
	mux        *http.ServeMux
	slots      chan struct{}
	unanswered unanswered
}

// need is what a route asks of its caller. One with {model} in its path asks it for that model.
type need int

const (
	needNothing need = iota
	needRead
	needWrite
	needAllModels
)

type route struct {
	method, path string
	need         need
	// parameters names all that the query may hold.
	parameters string
	handle     func(*API, *call) error
}

func routes() []route {
	const (
		get, post = http.MethodGet, http.MethodPost
		paged     = " after limit"
		filtered  = "at severity rule cause class storey element search" + paged
	)
	return []route{
		{get, "/openapi.yaml", needNothing, "", (*API).getOpenAPI},
		{get, "/rules", needRead, "", (*API).listRules},
		{get, "/rules/{rule}", needRead, "", (*API).getRule},
		{get, "/dead-letters", needAllModels, paged, (*API).listDeadLetters},
		{get, "/destinations", needAllModels, "", (*API).listDestinations},
		{post, "/events", needWrite, "wait", (*API).postEvents},
		{get, "/models", needRead, "version wait" + paged, (*API).listModels},
		{get, "/models/{model}", needRead, "", (*API).getModel},
		{post, "/models/{model}/commits", needWrite, uploadFields, (*API).postCommit},
		{get, "/models/{model}/commits", needRead, "status author revision" + paged, (*API).listCommits},
		{get, "/models/{model}/commits/{commit}", needRead, "attempt wait" + paged, (*API).getCommit},
		{get, "/models/{model}/violations", needRead, filtered, (*API).listViolations},
		{get, "/models/{model}/causes", needRead, filtered, (*API).listCauses},
		{get, "/models/{model}/report", needRead, "format at bcfVersion", (*API).getReport},
		{get, "/models/{model}/elements/{element}", needRead, "", (*API).getElement},
		{get, "/models/{model}/elements/{element}/history", needRead, paged, (*API).listResults},
		{get, "/models/{model}/results", needRead, "through wait" + paged, (*API).listResults},
		{get, "/models/{model}/baseline", needRead, "", (*API).getBaseline},
		{get, "/models/{model}/waivers", needRead, paged, (*API).listWaivers},
		{post, "/models/{model}/waivers", needWrite, "commit wait", (*API).postWaiver},
		{http.MethodDelete, "/models/{model}/waivers/{waiver}", needWrite, "commit by reason wait", (*API).deleteWaiver},
		{get, "/models/{model}/policy", needRead, "", (*API).getPolicy},
		{http.MethodPut, "/models/{model}/policy", needWrite, "commit author message wait", (*API).putPolicy},
	}
}

// New returns the handler for all paths under /api/.
func New(o Options) *API {
	o.QueueTime = cmp.Or(o.QueueTime, 5*time.Second)
	a := &API{Options: o, direct: &backend.Direct{Log: o.Log, DB: o.DB}, mux: http.NewServeMux(), slots: make(chan struct{}, o.MaxUploads)}
	methods := map[string][]string{}
	for _, route := range routes() {
		methods[route.path] = append(methods[route.path], route.method)
		a.mux.HandleFunc(route.method+" "+Prefix+route.path, func(w http.ResponseWriter, r *http.Request) {
			c := &call{w: w, r: r}
			err := c.admit(a.Guard, route)
			if err == nil {
				err = route.handle(a, c)
			}
			if err != nil {
				a.Explain(r, err).write(w)
			}
		})
	}
	for path, allowed := range methods {
		allow := strings.Join(slices.Sorted(slices.Values(allowed)), ", ")
		a.mux.HandleFunc(Prefix+path, func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("Allow", allow)
			failure(http.StatusMethodNotAllowed, "this route takes %s, not %.20s", allow, r.Method).write(w)
		})
	}
	a.mux.HandleFunc("/", func(w http.ResponseWriter, _ *http.Request) {
		failure(http.StatusNotFound, "there is no such route: %s/openapi.yaml lists them. A slash in a name is written %%2F, as in %s/models/tower%%2Fhvac",
			Prefix, Prefix).write(w)
	})
	return a
}

func (a *API) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	h := w.Header()
	h.Set("Cache-Control", "no-store")
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("Content-Security-Policy", "default-src 'none'; sandbox")
	a.mux.ServeHTTP(w, r)
}
