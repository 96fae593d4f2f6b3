package main

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/heatcheck/heatcheck/rules"
)

type versionCommand struct{}

func (*versionCommand) Help() string {
	return `The ruleset is raised whenever any result could change.

Example:

	heatcheck version`
}

func (*versionCommand) Run(e *environment) error {
	_, err := fmt.Fprintf(e.stdout, "heatcheck %s, ruleset %d, %s %s/%s\n", version(), rules.Ruleset, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	return err
}

// version is what Go stamped into the binary from the clone's tag or commit.
func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "devel"
}
