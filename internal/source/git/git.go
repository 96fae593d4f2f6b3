// Package git reads a repository on this machine, and installs hooks in it, by
// running git.
package git

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path"
	"path/filepath"
	"strings"

	"github.com/heatcheck/heatcheck/internal/clip"
)

// Repository is the one that git finds from the working folder and the
// environment, so in a pre-receive hook it sees what is being pushed.
type Repository struct {
	// Root is the work tree, and is empty for a bare repository.
	Root string
	// Dir is the work tree's own Git folder, and Common the one that all share.
	Dir, Common string
}

// Open finds the repository.
func Open(ctx context.Context) (*Repository, error) {
	r := &Repository{}
	out, err := r.text(ctx, "rev-parse", "--is-inside-work-tree", "--absolute-git-dir", "--git-common-dir")
	if errors.Is(err, exec.ErrNotFound) {
		return nil, errors.New("git is not installed, or not on the PATH")
	} else if err != nil {
		return nil, err
	}
	lines := strings.Split(out, "\n")
	if len(lines) != 3 {
		return nil, fmt.Errorf("git rev-parse gave %q", out)
	}
	r.Dir, r.Common = Real(lines[1]), Real(lines[2])
	if lines[0] == "true" {
		root, err := r.text(ctx, "rev-parse", "--show-toplevel")
		r.Root = Real(root)
		return r, err
	}
	return r, nil
}

// Real makes a path absolute and, as far as it exists, free of links.
func Real(file string) string {
	file, _ = filepath.Abs(file)
	if resolved, err := filepath.EvalSymlinks(file); err == nil {
		return resolved
	}
	if dir := filepath.Dir(file); dir != file {
		return filepath.Join(Real(dir), filepath.Base(file))
	}
	return file
}

// Home returns the main work tree, or the Git folder if there is none.
func (r *Repository) Home() string {
	switch {
	case r.Root != "" && r.Dir == r.Common:
		return r.Root
	case filepath.Base(r.Common) == ".git":
		return filepath.Dir(r.Common)
	}
	return r.Common
}

// Name returns the last part of origin's address, which a forge knows the
// repository by too, or else the folder's name.
func (r *Repository) Name(ctx context.Context) string {
	address, err := r.text(ctx, "config", "--get", "remote.origin.url")
	if err != nil || address == "" {
		address = r.Home()
	}
	address = strings.NewReplacer(`\`, "/", ":", "/").Replace(address)
	return path.Base(strings.TrimSuffix(path.Clean(address), ".git"))
}

// Resolve returns the commit that a revision names.
func (r *Repository) Resolve(ctx context.Context, revision string) (string, error) {
	id, err := r.text(ctx, "rev-parse", "--verify", "--quiet", "--end-of-options", revision+"^{commit}")
	if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.ExitCode() == 1 {
		return "", missing("the repository has no commit %q: check the name, or fetch it first, as a shallow clone must", revision)
	}
	return id, err
}

// Branch returns the branch that is checked out, or HEAD, which no branch may be called.
func (r *Repository) Branch(ctx context.Context) string {
	ref, err := r.text(ctx, "symbolic-ref", "--quiet", "HEAD")
	if err != nil {
		return "HEAD"
	}
	return strings.TrimPrefix(ref, "refs/heads/")
}

// Rebasing reports whether a rebase is under way.
func (r *Repository) Rebasing() bool {
	return exists(filepath.Join(r.Dir, "rebase-merge")) || exists(filepath.Join(r.Dir, "rebase-apply", "rebasing"))
}

func exists(file string) bool {
	_, err := os.Lstat(file)
	return err == nil
}

func (r *Repository) text(ctx context.Context, args ...string) (string, error) {
	var out strings.Builder
	err := r.run(ctx, nil, &out, args...)
	return strings.TrimSuffix(out.String(), "\n"), err
}

// fields splits the output of a command that was given -z.
func (r *Repository) fields(ctx context.Context, args ...string) ([]string, error) {
	out, err := r.text(ctx, args...)
	if err != nil || out == "" {
		return nil, err
	}
	return strings.Split(strings.TrimSuffix(out, "\x00"), "\x00"), nil
}

func (r *Repository) run(ctx context.Context, stdin io.Reader, stdout io.Writer, args ...string) error {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, "git", args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr = stdin, stdout, &stderr
	// CI jobs often turn LFS downloads off for their checkout.
	cmd.Env = append(os.Environ(), "GIT_LFS_SKIP_SMUDGE=0", "GIT_OPTIONAL_LOCKS=0")
	err := cmd.Run()
	if ctx.Err() != nil {
		return ctx.Err()
	} else if err != nil {
		return fmt.Errorf("git %s: %s (%w)", args[0], clip.Bytes(strings.Join(strings.Fields(stderr.String()), " "), 400), err)
	}
	return nil
}
