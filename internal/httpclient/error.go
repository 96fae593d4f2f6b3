package httpclient

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"strconv"
	"strings"
	"time"
)

// Kind says what a caller should make of a failure. It suits a metric's label.
type Kind string

// The kinds of failure.
const (
	// Unavailable is a network error, a timeout or a 5xx. The request may have taken effect.
	Unavailable Kind = "unavailable"
	// RateLimited had no effect, and may be sent again after RetryAfter.
	RateLimited Kind = "rate-limited"
	// Denied faults the credentials or the address, so other requests will fail too.
	Denied Kind = "denied"
	// Rejected faults this request alone.
	Rejected Kind = "rejected"
)

const (
	maxDetail     = 300
	maxRetryAfter = 24 * time.Hour
)

// Error is a failed call. Its text is one line that is safe to log and show.
type Error struct {
	Kind Kind
	// Status is 0 if there was no answer.
	Status int
	// RetryAfter is how long the service asks to be left alone, or 0.
	RetryAfter time.Duration
	Detail     string
	// Location is where a redirect leads. It may be secret, and is not in the text.
	Location string
}

func (e *Error) Error() string {
	if e.Status == 0 {
		return e.Detail
	}
	status := strings.TrimSpace(fmt.Sprintf("%d %s", e.Status, http.StatusText(e.Status)))
	if e.Detail == "" {
		return status
	}
	return status + ": " + e.Detail
}

// Verdict returns the *Error within err. Any other error counts as Unavailable.
func Verdict(err error) Error {
	if e, ok := errors.AsType[*Error](err); ok {
		return *e
	}
	return Error{Kind: Unavailable}
}

// transportError uses words of its own, because net/http's name the URL and the host.
func transportError(ctx context.Context, err error) error {
	if ctx.Err() != nil {
		return ctx.Err()
	}
	detail := "the connection failed before a whole answer came"
	var (
		lookup      *net.DNSError
		certificate *tls.CertificateVerificationError
		system      *os.SyscallError
		network     net.Error
	)
	switch {
	case errors.As(err, &lookup):
		detail = "the host's name could not be resolved"
	case errors.As(err, &network) && network.Timeout():
		detail = "no answer came in time"
	case errors.As(err, &certificate):
		detail = "the server's certificate is not trusted, has expired or is for another host"
	case errors.Is(err, http.ErrSchemeMismatch):
		detail = "the server speaks http, not https"
	case errors.As(err, &system):
		detail = system.Error()
	case strings.Contains(err.Error(), "invalid header field"):
		return &Error{Kind: Denied, Detail: "the credential holds a line break or another character that no header may"}
	}
	return &Error{Kind: Unavailable, Detail: detail}
}

func statusError(answer *http.Response, detail string, now time.Time) *Error {
	status := answer.StatusCode
	e := &Error{Kind: Rejected, Status: status, Detail: oneLine(detail), RetryAfter: retryAfter(answer.Header, now)}
	// GitHub reports its limits as 403, sometimes in words alone.
	saysLimit := strings.Contains(strings.ToLower(detail), "rate limit")
	switch {
	case status == http.StatusTooManyRequests, status == http.StatusForbidden && (e.RetryAfter > 0 || saysLimit):
		e.Kind = RateLimited
		if e.RetryAfter == 0 && saysLimit {
			e.RetryAfter = time.Minute
		}
	case status/100 == 3:
		e.Kind, e.Detail = Denied, "redirects are not followed: set the new address"
		if to, err := answer.Location(); err == nil {
			e.Location = to.String()
		}
	case status >= 500, status == http.StatusRequestTimeout:
		e.Kind = Unavailable
	case status == http.StatusUnauthorized, status == http.StatusPaymentRequired, status == http.StatusForbidden,
		status == http.StatusNotFound, status == http.StatusMethodNotAllowed, status == http.StatusProxyAuthRequired,
		status == http.StatusGone:
		e.Kind = Denied
	}
	return e
}

func retryAfter(h http.Header, now time.Time) time.Duration {
	// A time is measured against the server's own clock.
	if date, err := http.ParseTime(h.Get("Date")); err == nil {
		now = date
	}
	bounded := func(d time.Duration) time.Duration { return min(max(d, time.Second), maxRetryAfter) }
	if seconds, err := strconv.ParseFloat(h.Get("Retry-After"), 64); err == nil {
		return bounded(time.Duration(min(seconds, maxRetryAfter.Seconds()) * float64(time.Second)))
	}
	if at, err := http.ParseTime(h.Get("Retry-After")); err == nil {
		return bounded(at.Sub(now))
	}
	if h.Get("X-Ratelimit-Remaining") != "0" {
		return 0
	}
	reset := h.Get("X-Ratelimit-Reset")
	if epoch, err := strconv.ParseInt(reset, 10, 64); err == nil {
		return bounded(time.Unix(epoch, 0).Sub(now))
	}
	for _, layout := range []string{time.RFC3339, "2006-01-02T15:04Z07:00"} {
		if at, err := time.Parse(layout, reset); err == nil {
			return bounded(at.Sub(now))
		}
	}
	return time.Minute
}
