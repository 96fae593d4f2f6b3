package main

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rs/zerolog"

	"github.com/heatcheck/heatcheck/internal/report"
	"github.com/heatcheck/heatcheck/internal/source"
	"github.com/heatcheck/heatcheck/internal/source/git"
	"github.com/heatcheck/heatcheck/internal/source/history"
	"github.com/heatcheck/heatcheck/model"
)

type revisionFlags struct {
	Since    string `group:"Git" placeholder:"REV" env:"-" help:"Report only what is new against this Git revision. With no file, check those that have changed."`
	Revision string `group:"Git" placeholder:"REV" env:"-" help:"Read the files from this Git revision in place of the work tree. With no file and no --since, check all that it has."`
}

// comparison is the two ends of a check in a repository. An empty since holds
// no file, and an empty revision is the work tree.
type comparison struct {
	*git.Repository
	since, revision string
	before, after   history.Files
	diff            history.Diff
	renames         map[string]string
}

// checkInGit is check with --since or --revision.
func (c *checkCommand) checkInGit(e *environment) (reports []report.Report, err error) {
	ends, err := c.compare(e)
	if err != nil {
		return nil, err
	}
	names := expandWildcards(c.Files)
	if len(names) == 0 {
		for _, path := range slices.Concat(slices.Collect(maps.Keys(ends.diff.Added)), slices.Collect(maps.Keys(ends.diff.Modified))) {
			names = append(names, ends.nameOf(path))
		}
		if slices.Sort(names); len(names) == 0 {
			e.logger.Info().Msg("no IFC file has been added or changed")
		}
	}
	for _, name := range names {
		r, err := c.checkAgainst(e, ends, name)
		if err != nil {
			return nil, err
		}
		reports = append(reports, r)
	}
	return reports, nil
}

func (f *revisionFlags) compare(e *environment) (c *comparison, err error) {
	c = &comparison{}
	if c.Repository, err = git.Open(e.ctx); err != nil {
		return nil, err
	}
	// Hooks and CI jobs write "no commit" as forty zeros.
	if zeros := len(f.Since) >= 40 && strings.Trim(f.Since, "0") == ""; f.Since != "" && !zeros {
		if c.since, c.before, err = c.list(e, f.Since); err != nil {
			return nil, err
		}
	}
	switch {
	case f.Revision != "":
		c.revision, c.after, err = c.list(e, f.Revision)
		c.diff = history.Compare(c.before, c.after)
	case c.Root == "":
		err = errors.New("there is no work tree here: say what to check with --revision")
	default:
		c.diff, err = c.Uncommitted(e.ctx, c.since)
	}
	if err != nil {
		return nil, err
	}
	now := func(path string) source.Fetch { return source.FetchFile(filepath.Join(c.Root, path)) }
	if c.revision != "" {
		now = history.At(e.ctx, c, c.revision)
	}
	c.renames, err = history.Renames(e.ctx, c.diff, history.At(e.ctx, c, c.since), now)
	return c, err
}

func (c *comparison) list(e *environment, revision string) (commit string, files history.Files, err error) {
	if commit, err = c.Resolve(e.ctx, revision); err == nil {
		files, err = c.Files(e.ctx, commit)
	}
	return commit, files, err
}

// nameOf returns a path in the repository as the user would write it, and pathOf the reverse.
func (c *comparison) nameOf(path string) string {
	if name, err := filepath.Rel(git.Real("."), filepath.Join(c.Root, path)); err == nil && c.Root != "" {
		return filepath.ToSlash(name)
	}
	return path
}

func (c *comparison) pathOf(name string) (string, error) {
	if c.Root == "" {
		return filepath.ToSlash(filepath.Clean(name)), nil
	}
	path, err := filepath.Rel(c.Root, git.Real(name))
	if err != nil || !filepath.IsLocal(path) {
		return "", fmt.Errorf("%s is outside the repository %s", name, c.Root)
	}
	return filepath.ToSlash(path), nil
}

func (c *checkCommand) checkAgainst(e *environment, ends *comparison, name string) (r report.Report, err error) {
	path, err := ends.pathOf(name)
	if err != nil {
		return r, err
	}
	if _, there := ends.after[path]; ends.revision == "" {
		r, err = c.check(e, name, name)
	} else if there {
		r, err = c.checkFetched(e, history.At(e.ctx, ends, ends.revision)(path), name)
	} else {
		r = report.Report{File: name, Err: fmt.Errorf("revision %s has no such IFC file: %w", c.Revision, os.ErrNotExist)}
	}
	old := cmp.Or(ends.renames[path], path)
	if _, was := ends.before[old]; !was || err != nil || r.Err != nil || len(r.Violations) == 0 {
		return r, err
	}

	// Under the same name, a fault has the same ID. The old file's oddities are no news.
	quiet := *e
	quiet.logger = e.logger.Level(zerolog.Disabled)
	earlier, err := c.checkFetched(&quiet, history.At(e.ctx, ends, ends.since)(old), name)
	if earlier.Err != nil {
		e.logger.Warn().Msg(report.Plain(fmt.Sprintf("%s cannot be read at %s, so all of its findings count as new: %v", old, c.Since, earlier.Err)))
	}
	known := make(map[string]int, len(earlier.Violations))
	for _, v := range earlier.Violations {
		known[v.ID] = v.Severity.Rank()
	}
	all := len(r.Violations)
	r.Violations = slices.DeleteFunc(r.Violations, func(v model.Violation) bool { return known[v.ID] >= v.Severity.Rank() })
	r.Since, r.Older = c.Since, all-len(r.Violations)
	return r, err
}

func (c *checkCommand) checkFetched(e *environment, fetch source.Fetch, name string) (report.Report, error) {
	file, remove, err := fetch.ToFile()
	if err != nil {
		return report.Report{File: name, Err: err}, e.ctx.Err()
	}
	defer remove()
	return c.check(e, file, name)
}
