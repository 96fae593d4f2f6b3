// Package source holds what the places where models change have in common:
// which files are models, what they are called, and how a change is submitted
// only once.
package source

import (
	"context"
	"fmt"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"github.com/heatcheck/heatcheck/internal/backend"
	"github.com/heatcheck/heatcheck/internal/clip"
	"github.com/heatcheck/heatcheck/model"
)

// IsModel reports whether a path, with forward slashes, is an IFC file's.
func IsModel(file string) bool {
	name := strings.ToLower(path.Base(file))
	// macOS keeps a file's attributes under such a name, on disks that cannot.
	return !strings.HasPrefix(name, "._") &&
		slices.ContainsFunc([]string{".ifc", ".ifczip", ".ifc.zip", ".ifc.gz"}, func(end string) bool { return strings.HasSuffix(name, end) })
}

// Escape makes any path fit to be part of a model's name. Few need a change.
func Escape(file string) string {
	const longest = 300
	var name strings.Builder
	for rest := file; rest != ""; {
		r, size := utf8.DecodeRuneInString(rest)
		if unicode.IsControl(r) || (r == utf8.RuneError && size == 1) {
			fmt.Fprintf(&name, "%%%X", rest[:size])
		} else {
			name.WriteString(rest[:size])
		}
		rest = rest[size:]
	}
	return Shorten(name.String(), longest)
}

// Shorten keeps a text within a number of bytes, and unlike any other.
func Shorten(text string, limit int) string {
	if len(text) <= limit {
		return text
	}
	return clip.Bytes(text, limit-12) + model.Link([]byte(text))[:12]
}

// ServiceTimeout is how long a source that runs on waits for a verdict before it
// tries again.
const ServiceTimeout = 10 * time.Minute

// Change is a request whose Commit is the source's own identity of the change,
// such as a Git commit's hash.
type Change struct {
	backend.Request
	// After is the seq of the last verdict that the source has had for the model.
	After int64
	// Fetch, if set, writes the file. It is called only if the file is needed.
	Fetch Fetch
}

// Submit commits a change and waits for its verdict, unless the log has it.
//
// A commit with the change's identity that ended later than After is this very
// change, heard of before or by another source. One that ended no later is a
// state that the model has left and now goes back to, which is a new commit:
// the identity with .2, .3 and so on.
func Submit(ctx context.Context, b backend.Backend, change Change) (*backend.Receipt, error) {
	request := change.Request
	for visit := 2; ; visit++ {
		earlier, err := b.Outcome(ctx, request.Model, request.Commit)
		if err != nil {
			return nil, err
		}
		if earlier == nil {
			break
		}
		if earlier.Last().Seq > change.After {
			if !earlier.Final() {
				break
			}
			return &backend.Receipt{Commit: request.Commit, Outcome: earlier, Repeated: true}, nil
		}
		request.Commit = change.Commit + "." + strconv.Itoa(visit)
	}
	if change.Fetch != nil && !change.Deleted {
		file, remove, err := change.Fetch.ToFile()
		if err != nil {
			return nil, err
		}
		defer remove()
		request.Path = file
	}
	return backend.CommitFile(ctx, b, request)
}
