package main

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/heatcheck/heatcheck/internal/audit"
	"github.com/heatcheck/heatcheck/internal/report"
	"github.com/heatcheck/heatcheck/rules"
)

type replayCommand struct {
	File    string    `env:"-" placeholder:"FILE" help:"Audit an export, or - for standard input, in place of the topics."`
	Model   modelName `short:"m" env:"-" placeholder:"NAME" help:"Audit one model (default: all)."`
	Rebuild bool      `env:"-" help:"Make the database anew from the topics. Stop serve first."`
	Format  string    `short:"f" enum:"text,json" default:"text" help:"text or json."`
	storage
}

func (*replayCommand) Help() string {
	return `Runs the changes again, and compares with the recorded results and their hash chain. An audit writes nothing, and tells no tracker. The exit status is 1 if a record is missing or altered.

Examples:

	heatcheck replay
	heatcheck replay --file history.jsonl
	heatcheck replay --rebuild --brokers kafka:9092 --database-file secrets/postgres`
}

func (c *replayCommand) Run(e *environment) error {
	summary, err := c.replay(e)
	if err != nil {
		return err
	}
	err = buffered(e.stdout, func(w io.Writer) error {
		if c.Format == "json" {
			return writeJSON(w, summary)
		}
		c.describe(w, summary)
		return nil
	})
	if err == nil && len(summary.Differences) > 0 {
		return exitFindings
	}
	return err
}

func (c *replayCommand) replay(e *environment) (*audit.Summary, error) {
	if c.Rebuild && (c.File != "" || c.Model != "") {
		return nil, errors.New("--rebuild reads all models from the topics; put a file there first, with heatcheck log import")
	}
	if c.File != "" {
		file, done, err := audit.OpenFile(c.File, e.stdin)
		if err != nil {
			return nil, err
		}
		defer done()
		return audit.ReplayFile(e.ctx, file, string(c.Model))
	}
	n := needHistory
	if c.Rebuild && len(c.Kafka.Brokers) > 0 {
		n = needState
	}
	s, err := c.open(e.ctx, e.logger, n)
	if err != nil {
		return nil, err
	}
	defer s.close()
	if c.Rebuild {
		return audit.Rebuild(e.ctx, s.log, s.db)
	}
	return audit.Replay(e.ctx, s.log, string(c.Model))
}

func (c *replayCommand) describe(w io.Writer, s *audit.Summary) {
	for _, d := range s.Differences {
		fmt.Fprintf(w, "differs: %s\n", report.Plain(d.String()))
		if d.Recorded != "" {
			fmt.Fprintf(w, "  recorded: %s\n  replayed: %s\n", report.Plain(d.Recorded), report.Plain(d.Replayed))
		}
	}
	fmt.Fprintf(w, "Models: %d. Results whose chain holds: %d. Commits recomputed byte for byte: %d.\n", s.Models, s.Results, s.Recomputed)
	for _, name := range slices.Sorted(maps.Keys(s.NotRecomputed)) {
		for _, span := range s.NotRecomputed[name] {
			fmt.Fprintf(w, "Not recomputed: %s, %d commits from %s to %s, which have ruleset %d where this release has %d.\n",
				report.Plain(name), span.Commits, report.Plain(span.First), report.Plain(span.Last), span.Ruleset, rules.Ruleset)
		}
	}
	switch {
	case len(s.Differences) > 0 && c.Rebuild:
		fmt.Fprintln(w, "The history is not whole, so the database was not rebuilt.")
	case len(s.Differences) > 0:
		fmt.Fprintln(w, "The replay differs. Each model is compared up to its first difference.")
	case c.Rebuild:
		fmt.Fprintf(w, "The database is rebuilt. Commits checked for the first time: %d.\n", s.New)
	default:
		fmt.Fprintln(w, "The replay is identical.")
	}
}
