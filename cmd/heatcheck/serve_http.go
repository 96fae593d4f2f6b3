package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"net"
	"net/url"
	"path/filepath"
	"slices"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/rs/zerolog"

	"github.com/heatcheck/heatcheck/internal/access"
	"github.com/heatcheck/heatcheck/internal/api"
	"github.com/heatcheck/heatcheck/internal/metrics"
	"github.com/heatcheck/heatcheck/internal/query"
	"github.com/heatcheck/heatcheck/internal/secret"
	"github.com/heatcheck/heatcheck/internal/web"
	"github.com/heatcheck/heatcheck/model"
)

const defaultListen = "127.0.0.1:8080"

// httpFlags says where and to whom an instance answers.
type httpFlags struct {
	Listen        string       `group:"HTTP" placeholder:"HOST:PORT" help:"Address to listen on (default: 127.0.0.1:8080). Port 0 takes a free one. Beyond loopback, the api role needs tokens."`
	Token         secret.Value `group:"HTTP" placeholder:"TEXT" help:"A token named default, which may write to all models, beside those of the configuration. Prefer the file or the environment."`
	TokenFile     string       `group:"HTTP" placeholder:"FILE" help:"File that holds the token for --token."`
	MaxUploadSize byteSize     `group:"HTTP" placeholder:"SIZE" default:"2GB" help:"Largest upload (default: ${default})."`
	MaxUploads    int          `group:"HTTP" placeholder:"N" default:"4" help:"Uploads that are taken at once (default: ${default})."`
	UploadDir     string       `group:"HTTP" placeholder:"DIR" help:"Folder that holds uploads while they are read (default: uploads, in --data)."`
}

// byteSize is a flag's value such as 500MB.
type byteSize int64

func (b *byteSize) UnmarshalText(text []byte) error {
	size, err := humanize.ParseBytes(string(text))
	if err != nil || size == 0 || size >= math.MaxInt64 {
		return fmt.Errorf("%q is no size such as 500MB or 2GiB", text)
	}
	*b = byteSize(size)
	return nil
}

// front is an instance's HTTP side.
type front struct {
	*api.Server
	listener net.Listener
	metrics  *metrics.Metrics
	reader   *query.Reader
	// guard and api are nil without the api role.
	guard *access.Guard
	api   *api.API
}

// admit settles who may come in. It touches nothing, so a refusal leaves nothing behind.
func (c *serveCommand) admit(e *environment) (*front, error) {
	f := &front{Server: &api.Server{Logger: e.serviceLogger}}
	host, _, err := net.SplitHostPort(c.address())
	if err != nil {
		return nil, fmt.Errorf("--listen is %q; write HOST:PORT, such as %s", c.Listen, defaultListen)
	}
	if f.Site.Loopback = access.IsLoopback(host); c.PublicURL != "" {
		f.Site.Public, _ = url.Parse(string(c.PublicURL)) // kong has checked it
	}
	if !c.has(roleAPI) {
		// Health and metrics name no model and change nothing, and a kubelet or
		// Prometheus must reach them: any address will do.
		return f, nil
	}
	if c.MaxUploads < 1 {
		return nil, errors.New("--max-uploads must be 1 or more")
	}
	tokens := e.config.Tokens
	if token, err := secret.Resolve("--token", c.Token, c.TokenFile); err != nil {
		return nil, err
	} else if !token.IsZero() {
		tokens = append(slices.Clone(tokens), access.Token{Name: "default", Token: token, Access: access.Write})
	}
	if f.guard, err = access.NewGuard(tokens); err != nil {
		return nil, err
	}
	if f.guard.Open() && !f.Site.Loopback {
		return nil, fmt.Errorf("--listen %s is beyond this machine, so it needs tokens: give --token-file or HEATCHECK_TOKEN, or a tokens section in heatcheck.yaml", c.Listen)
	}
	if f.guard.Open() && f.Site.Public != nil && !access.IsLoopback(f.Site.Public.Host) {
		f.Logger.Warn().Msg("there are no tokens, so whoever reaches public_url may read and write everything")
	}
	for _, name := range f.guard.Weak {
		f.Logger.Warn().Str("name", name).Msg("this token is short enough to guess: openssl rand -hex 24 gives a good one")
	}
	return f, nil
}

func (c *serveCommand) address() string { return cmp.Or(c.Listen, defaultListen) }

// mount gives the server its routes. What people use goes through Handle, and
// what a forge signs through HandleSigned.
func (c *serveCommand) mount(f *front, s *site, logger zerolog.Logger) error {
	f.reader, f.metrics = query.New(s.db), &metrics.Metrics{Log: s.log, DB: s.db, Logger: logger, Version: version()}
	f.Handle("GET /healthz", f.metrics.Health())
	f.Handle("GET /readyz", f.metrics.Readiness())
	f.Handle("GET /metrics", f.metrics)
	if !c.has(roleAPI) {
		return nil
	}
	if !c.has(roleValidator) && !s.embedded && !s.db.Postgres() {
		logger.Warn().Msg("the API reads what a validator writes: give both the same --database, or the same --data on one machine")
	}
	// Not the system's folder, which is often memory.
	uploads := cmp.Or(c.UploadDir, filepath.Join(c.Data, "uploads"))
	if err := api.PrepareTempDir(uploads); err != nil && c.UploadDir != "" {
		return err
	} else if err != nil {
		uploads = "" // with PostgreSQL, nothing else needs --data to be writable
	}
	f.api = api.New(api.Options{
		Log: s.log, DB: s.db, Reader: f.reader, Guard: f.guard, Logger: logger, Version: version(),
		MaxUploadBytes: int64(c.MaxUploadSize), MaxUploads: c.MaxUploads, TempDir: uploads,
	})
	f.Handle("/api/", f.api)
	f.Handle("/", web.New(f.api))
	return nil
}

// listen lets an instance that serves only health and metrics give way on the default port.
func (c *serveCommand) listen(f *front) (err error) {
	f.listener, err = net.Listen("tcp", c.address())
	if err != nil && c.Listen == "" && !c.has(roleAPI) {
		f.Logger.Warn().Err(err).Msg("health and metrics go to a free port; --listen sets one")
		f.listener, err = net.Listen("tcp", "127.0.0.1:0")
	}
	if err != nil {
		return fmt.Errorf("%w: give another address with --listen, where port 0 takes a free one", err)
	}
	// The name localhost could be made to stand for anything.
	if bound := f.listener.Addr().String(); f.Site.Loopback && !access.IsLoopback(bound) {
		_ = f.listener.Close()
		return fmt.Errorf("--listen %s is %s here, which is not loopback", c.Listen, bound)
	}
	return nil
}

func (f *front) url() string { return "http://" + f.listener.Addr().String() }

func (f *front) onCommit(last *model.Result, appended time.Time) {
	f.metrics.OnCommit(last, appended)
	f.reader.Wake()
}

func (f *front) run(ctx context.Context) error {
	defer context.AfterFunc(ctx, f.reader.StopWaiting)()
	return f.Serve(ctx, f.listener)
}
