// Package history turns the history of a Git branch into commits of models. The
// hook and the forges both run it, which is why they agree on every name and ID.
package history

import (
	"context"
	"errors"
	"io"
	"maps"
	"net/url"
	"slices"
	"strings"
)

// ErrMissing says that a repository lacks a commit, a file or an LFS object.
// Unlike an outage it may last, so it must hold nothing else up.
var ErrMissing = errors.New("missing")

// Missing marks an error as ErrMissing, and keeps its words.
func Missing(err error) error { return missing{err} }

type missing struct{ error }

func (missing) Is(target error) bool { return target == ErrMissing }

// Commit is a Git commit. Parent is its first parent, if it has any.
type Commit struct {
	ID      string `json:"id"`
	Parent  string `json:"parent,omitzero"`
	Author  string `json:"author,omitzero"`
	Message string `json:"message,omitzero"`
}

// Files holds model files: the blob's ID, or "" where that is not known, by path.
type Files map[string]string

// IsFile reports whether a Git mode is a file's, not a link's or a submodule's.
func IsFile(mode string) bool { return strings.HasPrefix(mode, "100") }

// Diff is what became of the model files between two commits. A renamed file is
// among both Removed and Added.
type Diff struct{ Added, Modified, Removed Files }

// NewDiff returns a Diff to be filled.
func NewDiff() Diff { return Diff{Files{}, Files{}, Files{}} }

// Compare returns the Diff between two listings.
func Compare(before, after Files) Diff {
	d := NewDiff()
	for path, blob := range after {
		if old, was := before[path]; !was {
			d.Added[path] = blob
		} else if old != blob {
			d.Modified[path] = blob
		}
	}
	for path, blob := range before {
		if _, is := after[path]; !is {
			d.Removed[path] = blob
		}
	}
	return d
}

// Repository reads a Git repository, on this machine or on a forge.
type Repository interface {
	// Line returns head and its first parents, oldest first, without those that
	// base holds. base may be empty.
	Line(ctx context.Context, base, head string) ([]Commit, error)
	// Files lists a commit's model files.
	Files(ctx context.Context, commit string) (Files, error)
	// Diff compares a commit with its first parent.
	Diff(ctx context.Context, commit Commit) (Diff, error)
	// LastChange returns the commit that left a file as it is at head or, with
	// no path, head itself.
	LastChange(ctx context.Context, head, path string) (Commit, error)
	// Fetch writes a file, from LFS if it is there.
	Fetch(ctx context.Context, commit, path string, w io.Writer) error
}

// Branch is how far a branch has been followed.
type Branch struct {
	// Head is the last commit whose changes are submitted or owed. It is empty
	// before the root commit.
	Head string `json:"head"`
	// Models holds deleted models too, by the path in their names.
	Models map[string]*Model `json:"models"`
}

// Model is one model on a branch.
type Model struct {
	// Path is where its file is now, or was last.
	Path    Path `json:"path"`
	Deleted bool `json:"deleted,omitzero"`
	// Owed is the commit that changed it, until that has a verdict. Trouble is
	// why its file is missing, if it is.
	Owed    *Commit `json:"owed,omitzero"`
	Trouble string  `json:"trouble,omitzero"`
	// Seq is its last verdict or rejection, or 0 if the branch has sent none.
	Seq int64 `json:"seq,omitzero"`
}

// Path is stored escaped, since Git allows any bytes in one.
type Path string

// MarshalText implements encoding.TextMarshaler.
func (p Path) MarshalText() ([]byte, error) {
	return []byte((&url.URL{Path: string(p)}).EscapedPath()), nil
}

// UnmarshalText implements encoding.TextUnmarshaler.
func (p *Path) UnmarshalText(text []byte) error {
	path, err := url.PathUnescape(string(text))
	*p = Path(path)
	return err
}

// IsMain reports whether a branch has one of the names of a main branch.
func IsMain(branch string) bool { return branch == "main" || branch == "master" }

// Trunk returns the followed branch that a new one most likely left, or nil.
func Trunk(branches map[string]*Branch, mains ...string) *Branch {
	for _, name := range slices.Concat(mains, []string{"main", "master"}, sorted(branches)) {
		if b := branches[name]; b != nil && b.Head != "" {
			return b
		}
	}
	return nil
}

func sorted[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }
