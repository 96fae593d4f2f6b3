package history

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strconv"

	"github.com/heatcheck/heatcheck/internal/source"
)

// A stretch of history up to this long is read commit by commit.
const shortStretch = 8

// names holds, for each file's path, the path in its model's name: the one that
// it had when it came to the branch. That follows from the history alone, so a
// new clone and a new server find the same.
type names map[string]string

func (b *Branch) names() names {
	n := names{}
	for name, m := range b.Models {
		if !m.Deleted {
			n[string(m.Path)] = name
		}
	}
	return n
}

// step moves the names on by a commit, and returns what that changed.
func (n names) step(ctx context.Context, r Repository, commit Commit) (Diff, error) {
	d, err := r.Diff(ctx, commit)
	if err != nil {
		return d, err
	}
	renames, err := Renames(ctx, d, At(ctx, r, commit.Parent), At(ctx, r, commit.ID))
	if err != nil {
		return d, err
	}
	for to, from := range renames {
		n[to] = n[from]
	}
	for path := range d.Removed {
		delete(n, path)
	}
	for _, path := range slices.Concat(sorted(d.Added), sorted(d.Modified)) {
		if n[path] == "" {
			n[path] = n.unused(source.Escape(path))
		}
	}
	return d, nil
}

// unused numbers a name that a renamed file has taken with it.
func (n names) unused(path string) string {
	name, taken := path, slices.Collect(maps.Values(n))
	for i := 2; slices.Contains(taken, name); i++ {
		name = path + "~" + strconv.Itoa(i)
	}
	return name
}

// fits reports whether a commit has just the files that are named.
func (n names) fits(ctx context.Context, r Repository, commit string) (bool, error) {
	files, err := r.Files(ctx, commit)
	return err == nil && slices.Equal(sorted(files), sorted(n)), unlessMissing(err)
}

// trace moves the names along a line. It passes over a long stretch that ends
// with the files that it began with, as each commit may cost a call to a forge.
func (n names) trace(ctx context.Context, r Repository, line []Commit) error {
	if len(line) <= shortStretch {
		for _, commit := range line {
			if _, err := n.step(ctx, r, commit); err != nil {
				return err
			}
		}
		return nil
	}
	if same, err := n.fits(ctx, r, line[len(line)-1].ID); same || err != nil {
		return err
	}
	if err := n.trace(ctx, r, line[:len(line)/2]); err != nil {
		return err
	}
	return n.trace(ctx, r, line[len(line)/2:])
}

// namesAt traces the names at a commit: from where it parts from near, if
// near's names hold there, and else from the root.
func namesAt(ctx context.Context, r Repository, commit string, near *Branch) (names, error) {
	line, fork, err := parting(ctx, r, near, commit)
	if err != nil {
		return nil, err
	}
	if fork != "" {
		n := near.names()
		if same, err := n.fits(ctx, r, fork); err != nil {
			return nil, err
		} else if same {
			return n, n.trace(ctx, r, line)
		}
	}
	if line, err = r.Line(ctx, "", commit); err != nil {
		return nil, err
	}
	n := names{}
	return n, n.trace(ctx, r, line)
}

// parting returns the commits up to head that a branch lacks, and the one before
// them, which is empty if the two have nothing in common.
func parting(ctx context.Context, r Repository, b *Branch, head string) (line []Commit, fork string, err error) {
	if b == nil || b.Head == "" {
		return nil, "", nil
	}
	if line, err = r.Line(ctx, b.Head, head); err != nil {
		return nil, "", unlessMissing(err)
	}
	if len(line) == 0 {
		return nil, head, nil
	}
	return line, line[0].Parent, nil
}

func unlessMissing(err error) error {
	if errors.Is(err, ErrMissing) {
		return nil
	}
	return err
}
