// Command heatcheck is continuous integration for building models.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"github.com/heatcheck/heatcheck/internal/report"
)

// commands is the command line: a file for each.
type commands struct {
	globals

	Check      checkCommand      `cmd:"" group:"Models" help:"Check files, and keep nothing."`
	Commit     commitCommand     `cmd:"" group:"Models" help:"Commit files to a model, and show what they opened and resolved."`
	Violations violationsCommand `cmd:"" group:"Models" help:"Show what is open on a model, now or in the past."`
	Results    resultsCommand    `cmd:"" group:"Models" help:"Show the results topic, or one element's history."`
	Events     eventsCommand     `cmd:"" group:"Models" help:"Print a file's change events, and publish nothing."`

	Rules rulesCommand `cmd:"" group:"Requirements" help:"List the rules, or explain one."`
	Hook  hookCommand  `cmd:"" group:"Sources" help:"Commit a Git repository's models with each of its commits."`
	Watch watchCommand `cmd:"" group:"Sources" help:"Commit the models in a folder as they are saved."`

	Policy policyCommand `cmd:"" group:"Requirements" help:"Apply or show a model's policy."`
	Waive  waiveCommand  `cmd:"" group:"Requirements" help:"Accept violations, withdraw a waiver, or list the waivers."`

	Serve        serveCommand        `cmd:"" group:"Operations" help:"Run heatcheck as a service."`
	Destinations destinationsCommand `cmd:"" group:"Operations" help:"Show, test or rehearse the deliveries to trackers, chats and webhooks."`
	Replay       replayCommand       `cmd:"" group:"Operations" help:"Audit the recorded results, or rebuild the database."`
	Log          logCommand          `cmd:"" group:"Operations" help:"Export or import the history."`
	DeadLetters  deadLettersCommand  `cmd:"" group:"Operations" help:"List or resubmit records that could not be processed."`
	Version      versionCommand      `cmd:"" group:"Operations" help:"Print the version and the ruleset."`
}

const description = `Continuous integration for building models: checks the coils, heat exchangers, cooled beams and tube bundles of IFC files, and remembers what it found.

Each flag can also come from the environment, or from heatcheck.yaml. The exit status is 0 for a pass, 1 for findings, and 2 when the job could not be done.`

// exitStatus ends the process without a message: the command has said it all.
type exitStatus int

const (
	exitFindings exitStatus = 1
	exitTrouble  exitStatus = 2
)

func (s exitStatus) Error() string { return fmt.Sprintf("exit status %d", int(s)) }

func main() { os.Exit(run(os.Args[1:])) }

func run(args []string) int {
	// The first signal drains; a second one kills.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop)

	if len(args) == 0 || args[0] == "help" {
		args = append(args[min(len(args), 1):], "--help")
	} else if args[0] == "--version" {
		args = []string{"version"}
	}
	parser, cli := newParser(args[0])
	parsed, err := parser.Parse(args)
	if err == nil {
		err = parsed.Run(cli.environment(ctx))
	} else if !errors.As(err, new(configError)) {
		err = fmt.Errorf("%w (see --help)", err)
	}
	var status exitStatus
	if err != nil && !errors.As(err, &status) {
		if ctx.Err() != nil && errors.Is(err, context.Canceled) {
			err = errors.New("interrupted")
		}
		fmt.Fprintln(os.Stderr, "heatcheck:", report.Plain(err.Error()))
		status = exitTrouble
	}
	return int(status)
}
