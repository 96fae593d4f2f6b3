package git

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

const (
	marker     = "# Written by heatcheck hook install"
	keptSuffix = ".before-heatcheck"
	// The command is an alias, so that git heatcheck runs it by hand.
	commandKey = "alias.heatcheck"
)

// Between them these run after a commit, a merge or a pull, a rebase, and git am.
var hookNames = [...]string{"post-commit", "post-merge", "post-rewrite", "post-applypatch"}

// The script holds nothing of one repository or one machine, since core.hooksPath
// may be shared or committed. The command is in the repository's own config.
const script = `#!/bin/sh
` + marker + `; heatcheck hook uninstall takes it out.
kept="$0` + keptSuffix + `"
if [ -x "$kept" ]; then
	%s
fi
status=$?
command=$(git config --local --get ` + commandKey + `) || exit $status
%seval "${command#!}" </dev/null
exit $status
`

// Install makes the repository run a command after each commit, and returns the
// hooks' folder and the hooks that were there. They run first, as they did.
func (r *Repository) Install(ctx context.Context, command []string) (dir string, kept []string, err error) {
	if dir, err = r.hooksDir(ctx); err != nil {
		return "", nil, err
	}
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return "", nil, fmt.Errorf("create the hooks' folder: %w", err)
	}
	for _, name := range hookNames {
		hook := filepath.Join(dir, name)
		if err := setAside(hook); err != nil {
			return "", nil, err
		}
		if exists(hook + keptSuffix) {
			kept = append(kept, name)
		}
		unless := ""
		if name == "post-rewrite" {
			// An amend has run post-commit.
			unless = `[ "$1" = amend ] || `
		}
		if err := os.WriteFile(hook, fmt.Appendf(nil, script, callOf(hook+keptSuffix), unless), 0o755); err != nil {
			return "", nil, fmt.Errorf("write the hook: %w", err)
		}
	}
	words := make([]string, len(command))
	for i, word := range command {
		words[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	_, err = r.text(ctx, "config", "--local", commandKey, "!"+strings.Join(words, " "))
	return dir, kept, err
}

func setAside(hook string) error {
	if !exists(hook) || isOurs(hook) {
		return nil
	}
	if exists(hook + keptSuffix) {
		now, _ := os.ReadFile(hook)
		// A tool that writes its hook again and again writes the same one.
		if earlier, _ := os.ReadFile(hook + keptSuffix); !bytes.Equal(now, earlier) {
			return fmt.Errorf("%s has been replaced since heatcheck set an earlier one aside as %s: merge the two, or remove one", hook, filepath.Base(hook)+keptSuffix)
		}
	}
	return os.Rename(hook, hook+keptSuffix)
}

// callOf returns the line that runs a hook that was set aside. A shell script
// is read under its old name, by which hook managers tell what to run.
func callOf(kept string) string {
	text, _ := os.ReadFile(kept)
	first, _, _ := strings.Cut(string(text), "\n")
	shell, isScript := strings.CutPrefix(strings.TrimSpace(first), "#!")
	isShell := slices.ContainsFunc(strings.Fields(shell), func(word string) bool { return slices.Contains([]string{"sh", "bash", "dash"}, path.Base(word)) })
	// These would notice that they are not the file that they are called.
	looksAtItself := bytes.Contains(text, []byte("BASH_SOURCE")) || bytes.Contains(text, []byte("readlink")) || bytes.Contains(text, []byte("realpath"))
	if !isScript || !isShell || looksAtItself {
		return `"$kept" "$@"`
	}
	return strings.TrimSpace(shell) + ` -c '. "$0` + keptSuffix + `"' "$0" "$@"`
}

func isOurs(hook string) bool {
	text, _ := os.ReadFile(hook)
	return bytes.Contains(text, []byte(marker))
}

// Uninstall undoes Install, and reports whether there was anything to undo.
// Scripts in a folder that other repositories may use stay, and do nothing here.
func (r *Repository) Uninstall(ctx context.Context) (found bool, shared string, err error) {
	dir, err := r.hooksDir(ctx)
	if err != nil {
		return false, "", err
	}
	if _, unset := r.text(ctx, "config", "--local", "--get", commandKey); unset == nil {
		if _, err := r.text(ctx, "config", "--local", "--unset-all", commandKey); err != nil {
			return false, "", err
		}
		found = true
	}
	_, notLocal := r.text(ctx, "config", "--local", "--get", "core.hooksPath")
	if notLocal != nil && !within(r.Common, dir) && !within(r.Root, dir) {
		return found, dir, nil
	}
	for _, name := range hookNames {
		hook := filepath.Join(dir, name)
		if !isOurs(hook) {
			continue
		}
		found = true
		if err = os.Rename(hook+keptSuffix, hook); errors.Is(err, fs.ErrNotExist) {
			err = os.Remove(hook)
		}
		if err != nil {
			return found, "", err
		}
	}
	return found, "", nil
}

func (r *Repository) hooksDir(ctx context.Context) (string, error) {
	dir, err := r.text(ctx, "rev-parse", "--git-path", "hooks")
	return Real(dir), err
}

// Exclude keeps a folder out of git status and git add, in every work tree,
// without a change to any tracked file.
func (r *Repository) Exclude(dir string) error {
	dir = Real(dir)
	for _, root := range []string{r.Root, r.Home()} {
		if !within(root, dir) || within(r.Common, dir) {
			continue
		}
		relative, _ := filepath.Rel(root, dir)
		if relative == "." {
			return errors.New("the data folder cannot be the work tree itself: give --data a folder of its own")
		}
		pattern := "/" + strings.NewReplacer("*", `\*`, "?", `\?`, "[", `\[`).Replace(filepath.ToSlash(relative)) + "/\n"
		file := filepath.Join(r.Common, "info", "exclude")
		text, err := os.ReadFile(file)
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		if bytes.Contains(text, []byte("\n"+pattern)) {
			return nil
		}
		if err := os.MkdirAll(filepath.Dir(file), 0o755); err != nil {
			return err
		}
		return os.WriteFile(file, append(text, "\n"+pattern...), 0o644)
	}
	return nil
}

func within(root, file string) bool {
	relative, err := filepath.Rel(root, file)
	return root != "" && err == nil && filepath.IsLocal(relative)
}
