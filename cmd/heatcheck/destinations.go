package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"text/tabwriter"
	"time"

	"github.com/rs/zerolog"

	"github.com/heatcheck/heatcheck/internal/delivery"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/report"
)

type destinationsCommand struct {
	List   destinationsListCommand   `cmd:"" default:"withargs" help:"Show each destination's health. The exit status is 1 if one is failing or degraded."`
	Test   destinationsTestCommand   `cmd:"" help:"Try credentials and settings. A chat or a webhook gets a test message; a tracker is only read."`
	DryRun destinationsDryRunCommand `cmd:"" help:"Print what would be sent now. It calls no service and records nothing."`
}

func (*destinationsCommand) Help() string {
	return `Destinations are set in heatcheck.yaml, and "heatcheck serve" delivers to them.

Examples:

	heatcheck destinations
	heatcheck destinations test tracker
	heatcheck destinations dry-run --history chat`
}

type publicURLFlag struct {
	PublicURL delivery.PublicURL `name:"public-url" placeholder:"URL" help:"Where people reach the pages, for links in issues and messages."`
}

func (f *publicURLFlag) deliveryOptions(s *site, logger zerolog.Logger) delivery.Options {
	return delivery.Options{DB: s.db, Log: s.log, PublicURL: f.PublicURL, Logger: logger}
}

type destinationNames struct {
	Names []string `arg:"" optional:"" name:"name" help:"Destinations (default: all)."`
}

func (a *destinationNames) chosen(e *environment) (chosen []delivery.Destination, err error) {
	all := e.config.Destinations
	if len(all) == 0 {
		return nil, errors.New("no destination is set: list them under destinations in heatcheck.yaml, or name that file with --config")
	}
	for _, name := range a.Names {
		i := slices.IndexFunc(all, func(d delivery.Destination) bool { return d.Name == name })
		if i < 0 {
			return nil, fmt.Errorf("no destination is named %q; heatcheck destinations lists them", name)
		}
		chosen = append(chosen, all[i])
	}
	if chosen == nil {
		return all, nil
	}
	return chosen, nil
}

type destinationsListCommand struct {
	Format string `short:"f" enum:"text,json" default:"text" help:"text, or json for one destination a line."`
	storage
}

// standing is a destination's health, with the results that it has yet to read.
type standing struct {
	delivery.Health
	Unread int64 `json:"unread"`
}

func (c *destinationsListCommand) Run(e *environment) error {
	all, err := c.read(e)
	if err != nil {
		return err
	}
	err = buffered(e.stdout, func(w io.Writer) error {
		if c.Format == "text" {
			return writeStandings(w, all)
		}
		for _, s := range all {
			if err := writeJSON(w, s); err != nil {
				return err
			}
		}
		return nil
	})
	if err == nil && slices.ContainsFunc(all, func(s standing) bool { return s.State == delivery.StateFailing || s.State == delivery.StateDegraded }) {
		return exitFindings
	}
	return err
}

// read returns the destinations that are set here or, if none is, all that the database knows.
func (c *destinationsListCommand) read(e *environment) (all []standing, err error) {
	s, err := c.open(e.ctx, e.logger, needState)
	if err != nil {
		return nil, err
	}
	defer s.close()
	recorded, err := delivery.ReadHealth(e.ctx, s.db, time.Now())
	if err != nil {
		return nil, err
	}
	ends, err := s.log.Ends(e.ctx, eventlog.Results)
	var total int64
	for _, end := range ends {
		total += end
	}
	shown := recorded
	if len(e.config.Destinations) > 0 {
		shown = nil
	}
	for _, d := range e.config.Destinations {
		health := delivery.Health{Name: d.Name, Kind: d.Kind, State: "new"}
		if i := slices.IndexFunc(recorded, func(h delivery.Health) bool { return h.Name == d.Name }); i >= 0 {
			health = recorded[i]
		}
		shown = append(shown, health)
	}
	for _, health := range shown {
		all = append(all, standing{health, max(total-health.Read, 0)})
	}
	return all, err
}

func writeStandings(w io.Writer, all []standing) error {
	if len(all) == 0 {
		return writeLine(w, []byte("No destinations: list them under destinations in heatcheck.yaml."))
	}
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "NAME\tKIND\tSTATE\tSINCE\tUNREAD\tBACKLOG\tDELIVERED\tFAILED\tDROPPED")
	notes := ""
	for _, s := range all {
		state, since := string(s.State), "-"
		if !s.Running {
			state += ", not served"
		}
		if !s.Since.IsZero() {
			since = s.Since.Local().Format(time.DateTime)
		}
		fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%d\t%d\t%d\t%d\t%d\n", s.Name, s.Kind, state, since, s.Unread, s.Backlog, s.Delivered, s.Failed, s.Dropped)
		if s.LastError != "" && (s.State != delivery.StateOK || s.Dropped > 0) {
			notes += "\n" + s.Name + ": " + report.Plain(s.LastError)
		}
	}
	if err := table.Flush(); err != nil || notes == "" {
		return err
	}
	return writeLine(w, []byte(notes))
}

type destinationsTestCommand struct{ destinationNames }

func (c *destinationsTestCommand) Run(e *environment) error {
	chosen, err := c.chosen(e)
	if err != nil {
		return err
	}
	var failed error
	for _, d := range chosen {
		found, err := d.Test(e.ctx)
		verdict := "ok"
		if e.ctx.Err() != nil {
			return e.ctx.Err()
		} else if err != nil {
			verdict, found, failed = "FAILED", err.Error(), exitFindings
		}
		if _, err := fmt.Fprintf(e.stdout, "%-6s  %s (%s): %s\n", verdict, d.Name, d.Kind, report.Plain(found)); err != nil {
			return err
		}
	}
	return failed
}

type destinationsDryRunCommand struct {
	destinationNames
	History bool `env:"-" help:"Take no notice of what has been sent: show every open issue, and a message for every past commit."`
	publicURLFlag
	storage
}

func (c *destinationsDryRunCommand) Run(e *environment) error {
	chosen, err := c.chosen(e)
	if err != nil {
		return err
	}
	s, err := c.open(e.ctx, e.logger, needState)
	if err != nil {
		return err
	}
	defer s.close()
	hint := map[bool]string{false: " (--history shows what the past commits would give)"}[c.History]
	return buffered(e.stdout, func(w io.Writer) error {
		for _, d := range chosen {
			items, err := delivery.DryRun(e.ctx, d, c.deliveryOptions(s, e.logger), c.History, w)
			if items == 0 {
				err = cmp.Or(err, writeLine(w, []byte(d.Name+": nothing to send"+hint+"\n")))
			}
			if err != nil {
				return fmt.Errorf("destination %s: %w", d.Name, err)
			}
		}
		return nil
	})
}
