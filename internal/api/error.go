package api

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"strconv"

	"github.com/dustin/go-humanize"

	"github.com/heatcheck/heatcheck/internal/query"
)

const retrySeconds = 2

// Error is a request's failure, in words that its caller may see.
type Error struct {
	Status  int    `json:"-"`
	Code    string `json:"code"`
	Message string `json:"error"`
}

func (e *Error) Error() string { return e.Message }

func failure(status int, format string, args ...any) *Error {
	code := map[int]string{
		http.StatusBadRequest: "invalid", http.StatusUnauthorized: "unauthorized", http.StatusForbidden: "forbidden",
		http.StatusNotFound: "not-found", http.StatusMethodNotAllowed: "method-not-allowed", http.StatusRequestTimeout: "stalled",
		http.StatusRequestEntityTooLarge: "too-large", http.StatusTooManyRequests: "busy", http.StatusServiceUnavailable: "unavailable",
	}[status]
	return &Error{status, code, fmt.Sprintf(format, args...)}
}

func invalid(format string, args ...any) *Error {
	return failure(http.StatusBadRequest, format, args...)
}

// Explain returns what to tell a caller of any error. The server's own trouble
// goes to the log instead, since its words may name hosts, files or other models.
func (a *API) Explain(r *http.Request, err error) *Error {
	if known, ok := errors.AsType[*Error](err); ok {
		return known
	}
	switch {
	case errors.Is(err, query.ErrNotFound):
		return failure(http.StatusNotFound, "%v", err)
	case errors.Is(err, query.ErrCursor):
		return invalid("%v", err)
	case r.Context().Err() == nil || !errors.Is(err, context.Canceled):
		a.Logger.Error().Err(err).Str("route", r.Pattern).Msg("a request failed")
	}
	return failure(http.StatusServiceUnavailable, "the server cannot use its log, its database or its disk just now; its own log says why. Try again with the same commit ID")
}

// unreceived explains why a body could not be read.
func unreceived(err error) *Error {
	if known, ok := errors.AsType[*Error](err); ok {
		return known
	}
	if limit, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return tooLarge(limit.Limit)
	}
	if errors.Is(err, os.ErrDeadlineExceeded) {
		return failure(http.StatusRequestTimeout, "the body stopped arriving or came too slowly, and nothing was submitted")
	}
	return invalid("the body cannot be read, and nothing was submitted: %.300v", err)
}

func tooLarge(limit int64) *Error {
	return failure(http.StatusRequestEntityTooLarge, "the body is larger than this server's limit of %s", humanize.Bytes(uint64(limit)))
}

func (e *Error) write(w http.ResponseWriter) {
	switch e.Status {
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", `Bearer realm="heatcheck"`)
	case http.StatusTooManyRequests:
		w.Header().Set("Retry-After", strconv.Itoa(retrySeconds))
	}
	_ = writeJSON(w, e.Status, e) // two strings always encode
}
