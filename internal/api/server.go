package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/rs/zerolog"

	"github.com/heatcheck/heatcheck/internal/access"
)

const (
	headerTime = 10 * time.Second
	idleTime   = 2 * time.Minute
	// slowestByte, which is 10 kB/s on average, ends a body that trickles and so never stalls.
	slowestByte = 100 * time.Microsecond
	// drainTime is within Kubernetes' default grace of 30 s.
	drainTime  = 25 * time.Second
	writeBytes = 64 << 10
)

// Server is an instance's one HTTP server.
type Server struct {
	Site   access.Site
	Logger zerolog.Logger
	// StallTime is how long a client may go without sending or taking any of a
	// body. The default is thirty seconds.
	StallTime time.Duration

	mux http.ServeMux
}

// Handle mounts a handler, by a pattern of http.ServeMux, behind the check of Host and Origin.
func (s *Server) Handle(pattern string, handler http.Handler) {
	s.mux.HandleFunc(pattern, func(w http.ResponseWriter, r *http.Request) {
		if err := s.Site.Check(r); err != nil {
			failure(http.StatusForbidden, "%v", err).write(w)
			return
		}
		handler.ServeHTTP(w, r)
	})
}

// HandleSigned mounts a handler that knows its callers by their signatures, under any Host.
func (s *Server) HandleSigned(pattern string, handler http.Handler) { s.mux.Handle(pattern, handler) }

func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	began := time.Now()
	e := &exchange{ResponseWriter: w, body: r.Body, control: http.NewResponseController(w), stall: cmp.Or(s.StallTime, 30*time.Second)}
	e.due = began.Add(2 * e.stall)
	r = r.WithContext(r.Context()) // a copy: net/http looks at its own body afterwards
	if r.ContentLength != 0 {
		r.Body = body{e}
		e.allowRead() // for net/http's own read of a body that the handler leaves
	}
	s.mux.ServeHTTP(e, r)
	e.allowWrite()
	// The query and the headers stay out of the log: somebody may put a token there.
	s.Logger.Debug().Str("method", r.Method).Str("path", r.URL.EscapedPath()).Int("status", cmp.Or(e.status, http.StatusOK)).
		Dur("ms", time.Since(began)).Msg("request")
}

// Serve answers until ctx ends, and then until the requests in hand have their answers.
func (s *Server) Serve(ctx context.Context, listener net.Listener) error {
	server := &http.Server{
		Handler: s, ReadHeaderTimeout: headerTime, IdleTimeout: idleTime, MaxHeaderBytes: 256 << 10,
		ErrorLog: log.New(warner{s.Logger}, "", 0),
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return fmt.Errorf("serve HTTP: %w", err)
	case <-ctx.Done():
	}
	draining, cancel := context.WithTimeout(context.WithoutCancel(ctx), drainTime)
	defer cancel()
	if err := server.Shutdown(draining); errors.Is(err, context.DeadlineExceeded) {
		s.Logger.Warn().Msgf("requests that were unfinished after %v were cut off", drainTime)
		_ = server.Close()
	}
	return nil
}

type warner struct{ zerolog.Logger }

func (w warner) Write(line []byte) (int, error) {
	w.Warn().Msg(strings.TrimSpace(string(line)))
	return len(line), nil
}

// exchange moves a request's deadlines on while its bytes flow. A fixed one
// would cut off a large upload or a long wait.
type exchange struct {
	http.ResponseWriter
	body    io.ReadCloser
	control *http.ResponseController
	stall   time.Duration
	// due is when the body's next byte must have come, at the slowest rate.
	due    time.Time
	ended  bool
	status int
}

func (e *exchange) allowRead() {
	_ = e.control.SetReadDeadline(time.Now().Add(min(e.stall, time.Until(e.due))))
}

func (e *exchange) allowWrite() { _ = e.control.SetWriteDeadline(time.Now().Add(e.stall)) }

func (e *exchange) Unwrap() http.ResponseWriter { return e.ResponseWriter }

func (e *exchange) WriteHeader(status int) {
	e.status = status
	e.ResponseWriter.WriteHeader(status)
}

func (e *exchange) Write(p []byte) (written int, err error) {
	for chunk := range slices.Chunk(p, writeBytes) {
		e.allowWrite()
		n, err := e.ResponseWriter.Write(chunk)
		if written += n; err != nil {
			return written, err
		}
	}
	return written, nil
}

type body struct{ *exchange }

// Read sets no deadline after the end, where one would cancel the request.
func (b body) Read(p []byte) (int, error) {
	if !b.ended {
		b.allowRead()
	}
	n, err := b.body.Read(p)
	b.ended, b.due = b.ended || err != nil, b.due.Add(time.Duration(n)*slowestByte)
	return n, err
}

func (b body) Close() error { return b.body.Close() }
