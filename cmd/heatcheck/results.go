package main

import (
	"fmt"

	"github.com/heatcheck/heatcheck/internal/backend"
	"github.com/heatcheck/heatcheck/model"
)

type resultsCommand struct {
	Model   modelName `short:"m" placeholder:"NAME" help:"The model's name (default: all models)."`
	Follow  bool      `env:"-" help:"Go on showing results as they come."`
	Element string    `placeholder:"ELEMENT" env:"-" help:"Show only the history of the element with this GlobalId or name: its violations, and the commits that opened, changed or resolved them."`
	resultFlags
	connection
}

func (*resultsCommand) Help() string {
	return `Records that the topic holds twice are shown once. A gap in a model's results is an error.

Examples:

	heatcheck results --model tower/hvac
	heatcheck results --model tower/hvac --element '2xMmP_nBMyQC8xTyOLkCxB'
	heatcheck results --brokers kafka:9092 --follow --format json`
}

func (c *resultsCommand) Run(e *environment) error {
	n := needHistory
	if c.Follow {
		n = needLog
	}
	b, done, err := c.connect(e, n)
	if err != nil {
		return err
	}
	defer done()
	commits, shown := map[string]backend.Outcome{}, 0
	err = b.Results(e.ctx, string(c.Model), c.Follow, func(r model.Recorded) error {
		if v := r.Data.Violation; v != nil && c.Element != "" && v.GlobalID != c.Element && v.Key != c.Element && v.Name != c.Element {
			return nil
		}
		if c.json() && c.Element == "" {
			shown++
			return writeLine(e.stdout, r.Value)
		}
		commit := append(commits[r.Subject], r)
		if commits[r.Subject] = commit; !r.EndsCommit() {
			return nil
		}
		delete(commits, r.Subject)
		if c.Element != "" && len(commit) == 1 {
			return nil
		}
		if shown++; shown > 1 && !c.json() {
			fmt.Fprintln(e.stdout)
		}
		return c.print(e, r.Subject, r.Data.Commit, commit)
	})
	if c.Follow && e.ctx.Err() != nil {
		return nil
	}
	if err == nil && shown == 0 {
		e.logger.Info().Msg("there are no such results; if you expected some, check the spelling of --model and --element")
	}
	return err
}
