package main

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/alecthomas/kong"

	"github.com/heatcheck/heatcheck/internal/config"
	"github.com/heatcheck/heatcheck/internal/report"
)

// globals is the flags that every command has.
type globals struct {
	Config    string `placeholder:"FILE" help:"Configuration file (default: heatcheck.yaml, if there is one)."`
	LogLevel  string `enum:"debug,info,warn,error" default:"info" help:"Lowest level to log: ${enum}."`
	LogFormat string `enum:"auto,text,json" default:"auto" help:"Format of the log: ${enum}. Auto is JSON for a service that is not on a terminal."`

	file *config.File
}

type configError struct{ error }

func flagVars() kong.Vars {
	return kong.Vars{"report_formats": strings.Join(report.Formats, ",")}
}

// BeforeResolve puts the configuration file behind the flags and the environment.
func (g *globals) BeforeResolve(parsed *kong.Context) (err error) {
	path := os.Getenv("HEATCHECK_CONFIG")
	for _, flag := range parsed.Flags() {
		if flag.Name == "config" {
			path = cmp.Or(parsed.FlagValue(flag).(string), path)
		}
	}
	if g.file, err = config.Load(path, sync.OnceValue(flagNames)); err != nil {
		return configError{err}
	}
	parsed.AddResolver(kong.ResolverFunc(g.resolve))
	return nil
}

func (g *globals) resolve(parsed *kong.Context, _ *kong.Path, flag *kong.Flag) (any, error) {
	values := g.file.Flag(flag.Name)
	if len(values) == 0 || parsed.Command() == hookRun || slices.ContainsFunc(flag.Envs, func(name string) bool { return os.Getenv(name) != "" }) {
		return nil, nil
	}
	list := make([]any, len(values))
	for i, value := range values {
		if list[i] = value; flag.PlaceHolder == "FILE" || flag.PlaceHolder == "DIR" {
			list[i] = g.file.Path(value)
		}
	}
	switch {
	case len(list) == 1:
		return list[0], nil
	case flag.IsSlice():
		return list, nil
	}
	return nil, fmt.Errorf("the configuration gives it %d values; it takes one", len(list))
}
