package git

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/source"
	"github.com/heatcheck/heatcheck/internal/source/history"
	"github.com/heatcheck/heatcheck/internal/source/lfs"
)

func missing(format string, args ...any) error { return history.Missing(fmt.Errorf(format, args...)) }

// blame tells a commit that is gone, as after a rewrite, from any other failure.
func (r *Repository) blame(ctx context.Context, commit string, err error) error {
	if err != nil && commit != "" {
		if _, gone := r.Resolve(ctx, commit); errors.Is(gone, history.ErrMissing) {
			return gone
		}
	}
	return err
}

// Line implements history.Repository, as do Files, Diff, LastChange and Fetch.
func (r *Repository) Line(ctx context.Context, base, head string) ([]history.Commit, error) {
	if base != "" {
		head = base + ".." + head
	}
	line, err := r.log(ctx, "--reverse", head, "--")
	return line, r.blame(ctx, base, err)
}

func (r *Repository) LastChange(ctx context.Context, head, path string) (history.Commit, error) {
	args := []string{"--max-count=1", head, "--"}
	if path != "" {
		args = append(args, ":(top,literal)"+path)
	}
	line, err := r.log(ctx, args...)
	if err != nil {
		return history.Commit{}, err
	} else if len(line) == 0 {
		return history.Commit{}, missing("no commit up to %s has %s", head, path)
	}
	return line[0], nil
}

// log runs rev-list, which no setting of the user's changes.
func (r *Repository) log(ctx context.Context, args ...string) (line []history.Commit, err error) {
	fields, err := r.fields(ctx, append([]string{"rev-list", "--first-parent", "--encoding=UTF-8", "--format=%x00%H%x00%P%x00%an%x00%B%x00"}, args...)...)
	// Each commit's four fields follow a heading.
	for ; len(fields) >= 5; fields = fields[5:] {
		parent, _, _ := strings.Cut(fields[2], " ")
		line = append(line, history.Commit{ID: fields[1], Parent: parent, Author: fields[3], Message: strings.TrimSpace(fields[4])})
	}
	return line, err
}

func (r *Repository) Files(ctx context.Context, commit string) (history.Files, error) {
	entries, err := r.fields(ctx, "ls-tree", "-r", "-z", "--full-tree", commit)
	files := history.Files{}
	for _, entry := range entries {
		about, path, _ := strings.Cut(entry, "\t")
		if history.IsFile(about) && source.IsModel(path) {
			files[path] = about[strings.LastIndexByte(about, ' ')+1:]
		}
	}
	return files, r.blame(ctx, commit, err)
}

func (r *Repository) Diff(ctx context.Context, commit history.Commit) (history.Diff, error) {
	if commit.Parent == "" {
		files, err := r.Files(ctx, commit.ID)
		return history.Compare(nil, files), err
	}
	return r.diff(ctx, "diff-tree", "-r", "-z", "--no-renames", commit.Parent, commit.ID)
}

// Uncommitted compares the work tree, with its untracked files, to a commit,
// or to nothing.
func (r *Repository) Uncommitted(ctx context.Context, commit string) (d history.Diff, err error) {
	if commit == "" {
		if commit, err = r.text(ctx, "hash-object", "-t", "tree", "--stdin"); err != nil {
			return d, err
		}
	}
	if d, err = r.diff(ctx, "-C", r.Root, "diff", "--raw", "-z", "--no-renames", "--no-abbrev", commit, "--"); err != nil {
		return d, err
	}
	untracked, err := r.fields(ctx, "-C", r.Root, "ls-files", "-z", "--others", "--exclude-standard")
	for _, path := range slices.DeleteFunc(untracked, func(path string) bool { return !source.IsModel(path) }) {
		if _, was := d.Removed[path]; was {
			delete(d.Removed, path)
			d.Modified[path] = ""
		} else {
			d.Added[path] = ""
		}
	}
	return d, err
}

func (r *Repository) diff(ctx context.Context, args ...string) (history.Diff, error) {
	d := history.NewDiff()
	fields, err := r.fields(ctx, args...)
	for ; len(fields) >= 2; fields = fields[2:] {
		// The old and the new mode, then the old and the new blob.
		about, path := strings.Fields(strings.TrimPrefix(fields[0], ":")), fields[1]
		switch {
		case len(about) < 4 || !source.IsModel(path):
		case history.IsFile(about[0]) && history.IsFile(about[1]):
			if about[2] != about[3] {
				d.Modified[path] = about[3]
			}
		case history.IsFile(about[0]):
			d.Removed[path] = about[2]
		case history.IsFile(about[1]):
			d.Added[path] = about[3]
		}
	}
	return d, err
}

func (r *Repository) Fetch(ctx context.Context, commit, path string, w io.Writer) error {
	blob := func(w io.Writer) error {
		return r.blame(ctx, commit, r.run(ctx, nil, w, "cat-file", "blob", commit+":"+path))
	}
	err := lfs.Resolve(w, blob, func(p lfs.Pointer, w io.Writer) error {
		if stored := filepath.Join(r.Common, "lfs", "objects", p.OID[:2], p.OID[2:4], p.OID); exists(stored) {
			return source.FetchFile(stored)(w)
		}
		err := r.run(ctx, bytes.NewReader(p.Text), w, "lfs", "smudge", "--", path)
		if _, failed := errors.AsType[*exec.ExitError](err); failed {
			return lfs.ErrMismatch
		}
		return err
	})
	// git-lfs answers with the pointer itself where it has no object.
	if errors.Is(err, lfs.ErrMismatch) {
		return missing("the LFS object of revision %.12s is not here or is damaged; try git lfs fetch", commit)
	}
	return err
}
