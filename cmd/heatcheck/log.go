package main

import (
	"fmt"
	"io"

	"github.com/heatcheck/heatcheck/internal/audit"
)

type logCommand struct {
	Export logExportCommand `cmd:"" help:"Write the changes and the results to standard output, an event a line."`
	Import logImportCommand `cmd:"" help:"Append an export from standard input to the topics."`
}

func (*logCommand) Help() string {
	return `An export is a complete audit file: "heatcheck replay --file" checks it on any machine. After an import, "heatcheck replay --rebuild" makes the database.

Examples:

	heatcheck log export > history.jsonl
	heatcheck log import --brokers kafka:9092 < history.jsonl
	heatcheck replay --rebuild --brokers kafka:9092`
}

type logExportCommand struct{ storage }

func (*logExportCommand) Help() string { return (*logCommand).Help(nil) }

func (c *logExportCommand) Run(e *environment) error {
	s, err := c.open(e.ctx, e.logger, needHistory)
	if err != nil {
		return err
	}
	defer s.close()
	return buffered(e.stdout, func(w io.Writer) error {
		counts, err := audit.Export(e.ctx, s.log, w)
		if counts.Skipped > 0 {
			e.logger.Warn().Msgf("left out %d records that are dead letters or no events", counts.Skipped)
		}
		return err
	})
}

type logImportCommand struct{ storage }

func (*logImportCommand) Help() string { return (*logCommand).Help(nil) }

func (c *logImportCommand) Run(e *environment) error {
	file, done, err := audit.OpenFile("-", e.stdin)
	if err != nil {
		return err
	}
	defer done()
	s, err := c.open(e.ctx, e.logger, needLog)
	if err != nil {
		return err
	}
	defer s.close()
	counts, err := audit.Import(e.ctx, s.log, file)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintf(e.stdout, "Imported %d changes and %d results. Now run heatcheck replay --rebuild with the same flags.\n", counts.Changes, counts.Results)
	return err
}
