package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/heatcheck/heatcheck/internal/report"
	"github.com/heatcheck/heatcheck/internal/secret"
	"github.com/heatcheck/heatcheck/internal/source/git"
)

type hookInstallCommand struct{ hookFlags }

func (c *hookInstallCommand) Run(e *environment, parsed *kong.Context) error {
	flags, err := flagsToRemember(e, parsed)
	if err != nil {
		return err
	}
	if _, err := c.coverage(e, ""); err != nil {
		return err
	}
	if c.Server != "" {
		// This calls nobody, and finds a wrong address or token file.
		if _, err := c.remote(e.logger); err != nil {
			return err
		}
	}
	if c.Data != defaultData {
		c.Data = git.Real(c.Data)
	}
	s, err := c.begin(e)
	if err != nil {
		return err
	}
	defer s.notes.Close()
	program, err := ownPath()
	if err != nil {
		return err
	}
	// From here on no commit is missed, even if the hook cannot run.
	f, _, err := s.follow(e)
	if err != nil {
		return err
	}
	dir, kept, err := s.Install(e.ctx, append([]string{program, "hook", "run", "--repository=" + s.prefix}, flags...))
	if err != nil {
		return err
	}
	fmt.Fprintf(e.stdout, "Installed in %s. Each IFC file is the model %s.\n", report.Plain(dir), report.Plain(f.ModelName("PATH")))
	if len(kept) > 0 {
		fmt.Fprintf(e.stdout, "What was there still runs first: %s.\n", strings.Join(kept, ", "))
	}
	for _, m := range f.Branch.Models {
		if m.Owed != nil {
			fmt.Fprintln(e.stdout, `The models that are already here are checked with the next commit, or now by "git heatcheck".`)
			break
		}
	}
	return nil
}

// flagsToRemember returns the flags that have a value from the command line, the
// environment or heatcheck.yaml: a Git client may run the hook with none of those.
func flagsToRemember(e *environment, parsed *kong.Context) (args []string, err error) {
	for _, flag := range parsed.Flags() {
		given := slices.ContainsFunc(parsed.Path, func(p *kong.Path) bool { return p.Flag == flag })
		inEnvironment := slices.ContainsFunc(flag.Envs, func(name string) bool { return os.Getenv(name) != "" })
		if (!given && !inEnvironment) || flag.Name == "repository" || flag.Target.IsZero() {
			continue
		}
		values := []reflect.Value{flag.Target}
		if flag.IsSlice() {
			values = values[:0]
			for _, value := range flag.Target.Seq2() {
				values = append(values, value)
			}
		}
		for _, value := range values {
			text := fmt.Sprint(value.Interface())
			_, isSecret := value.Interface().(secret.Value)
			switch {
			case isSecret && given:
				return nil, fmt.Errorf("the hook keeps no secret: give --%s-file, or set %s wherever Git runs", flag.Name, flag.Envs[0])
			case isSecret:
				e.logger.Warn().Msgf("the hook keeps no secret, so it needs %s wherever Git runs; --%s-file would be remembered", flag.Envs[0], flag.Name)
				continue
			case flag.PlaceHolder == "URL" && strings.Contains(text, "@"):
				return nil, fmt.Errorf("the hook keeps no secret: take the user and the password out of --%s", flag.Name)
			case flag.PlaceHolder == "FILE" || (flag.PlaceHolder == "DIR" && text != defaultData):
				if text, err = filepath.Abs(text); err != nil {
					return nil, err
				}
			}
			args = append(args, "--"+flag.Name+"="+text)
		}
	}
	return args, nil
}

// ownPath prefers the path on the PATH, which outlasts an upgrade. Git for
// Windows' shell takes it with forward slashes.
func ownPath() (string, error) {
	program, err := os.Executable()
	if err != nil {
		return "", fmt.Errorf("find this program: %w", err)
	}
	if onPath, err := exec.LookPath("heatcheck"); err == nil && git.Real(onPath) == git.Real(program) {
		program = onPath
	}
	return filepath.ToSlash(program), nil
}

type hookUninstallCommand struct{}

func (*hookUninstallCommand) Run(e *environment) error {
	repository, err := git.Open(e.ctx)
	if err != nil {
		return err
	}
	found, shared, err := repository.Uninstall(e.ctx)
	switch {
	case err != nil:
		return err
	case !found:
		fmt.Fprintln(e.stdout, "The hook is not installed here.")
	case shared != "":
		fmt.Fprintf(e.stdout, "Uninstalled. The scripts in %s stay, as other repositories may use them.\n", report.Plain(shared))
	default:
		fmt.Fprintln(e.stdout, "Uninstalled. The models' history is kept.")
	}
	return nil
}
