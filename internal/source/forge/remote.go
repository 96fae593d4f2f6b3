package forge

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/notify"
	"github.com/heatcheck/heatcheck/internal/source"
	"github.com/heatcheck/heatcheck/internal/source/history"
	"github.com/heatcheck/heatcheck/internal/source/lfs"
	"github.com/heatcheck/heatcheck/internal/step"
)

const (
	downloadTimeout = time.Hour
	// A comparison holds its patches, whether or not they are wanted.
	maxAnswerBytes = 256 << 20
	maxRedirects   = 3
)

// remote is a repository behind a forge's API.
type remote interface {
	history.Repository
	// heads returns each branch's last commit.
	heads(ctx context.Context) (map[string]string, error)
	defaultBranch(ctx context.Context) (string, error)
	setStatus(ctx context.Context, branch string, s status) error
}

func newRemote(c *Config) remote {
	if c.Kind == GitHub {
		return newGitHub(c)
	}
	return newGitLab(c)
}

// client calls one repository's API.
type client struct {
	api, downloads notify.API
	base           string
}

func newClient(base string, pace httpclient.Pace, header func(context.Context) (http.Header, error)) client {
	return client{
		api:       notify.API{Client: httpclient.New(httpclient.Options{Timeout: 2 * time.Minute, MaxBody: maxAnswerBytes, Pace: pace}), Header: header},
		downloads: notify.API{Client: httpclient.New(httpclient.Options{Timeout: downloadTimeout, MaxBody: step.MaxFileBytes}), Header: header},
		base:      base,
	}
}

func (c client) get(ctx context.Context, what, path string, into any) error {
	return missingIfRefused(c.api.Call(ctx, what, http.MethodGet, c.base+path, nil, into))
}

func (c client) defaultBranch(ctx context.Context) (string, error) {
	var repository struct {
		Branch string `json:"default_branch"`
	}
	err := c.get(ctx, "find the default branch", "", &repository)
	return repository.Branch, err
}

// missingIfRefused marks an answer that faults what was asked for, not who asked.
func missingIfRefused(err error) error {
	if v := httpclient.Verdict(err); v.Status == http.StatusNotFound || v.Status == http.StatusGone || v.Kind == httpclient.Rejected {
		return history.Missing(err)
	}
	return err
}

// getObject gets an LFS object, which forges keep with storage services. The
// header goes to no host but the first, and the hash vouches for what comes back.
func (c client) getObject(ctx context.Context, address string, header http.Header, w io.Writer) error {
	for range maxRedirects + 1 {
		_, err := c.downloads.Client.Do(ctx, httpclient.Request{Method: http.MethodGet, URL: address, Header: header, To: w, SecretURL: true})
		if err == nil {
			return nil
		}
		next := httpclient.Verdict(err).Location
		if next == "" {
			return missingIfRefused(fmt.Errorf("get the LFS object: %w", err))
		}
		if !sameOrigin(address, next) {
			header = nil
		}
		address = next
	}
	return errors.New("get the LFS object: too many redirects")
}

func sameOrigin(a, b string) bool {
	first, err := url.Parse(a)
	second, otherErr := url.Parse(b)
	return err == nil && otherErr == nil && first.Scheme == second.Scheme && first.Host == second.Host
}

// resolve lets a damaged object hold up its own model alone.
func resolve(w io.Writer, blob func(io.Writer) error, object func(lfs.Pointer, io.Writer) error) error {
	err := lfs.Resolve(w, blob, object)
	if errors.Is(err, lfs.ErrMismatch) {
		return history.Missing(err)
	}
	return err
}

// firstParents picks head's line out of commits in any order, oldest first.
func firstParents(commits []history.Commit, head string) (line []history.Commit) {
	byID := make(map[string]history.Commit, len(commits))
	for _, c := range commits {
		byID[c.ID] = c
	}
	for c, ok := byID[head]; ok && len(line) < len(byID); c, ok = byID[c.Parent] {
		line = append(line, c)
	}
	slices.Reverse(line)
	return line
}

// diffOfListings serves where a forge's comparison is cut short, and for a root commit.
func diffOfListings(ctx context.Context, r history.Repository, commit history.Commit) (d history.Diff, err error) {
	var before history.Files
	if commit.Parent != "" {
		if before, err = r.Files(ctx, commit.Parent); err != nil {
			return d, err
		}
	}
	after, err := r.Files(ctx, commit.ID)
	if commit.Parent == "" && errors.Is(err, history.ErrMissing) {
		err = nil // a commit with no file has no tree to find
	}
	return history.Compare(before, after), err
}

// cutShort reports whether a comparison failed as one that is too large does.
func cutShort(err error) bool {
	v := httpclient.Verdict(err)
	return v.Kind == httpclient.Rejected || v.Status == http.StatusInternalServerError
}

func first[T any](list []T) (item T) {
	if len(list) > 0 {
		item = list[0]
	}
	return item
}

func noCommit(head, path string) error {
	return history.Missing(fmt.Errorf("no commit up to %.12s has %q", head, path))
}

// missingIfTooLarge lets the follower do without a comparison that cannot be had.
func missingIfTooLarge(err error) error {
	if cutShort(err) {
		return history.Missing(err)
	}
	return missingIfRefused(err)
}

func note(files history.Files, path, blob string) {
	if source.IsModel(path) {
		files[path] = blob
	}
}
