package main

import (
	"cmp"

	"github.com/heatcheck/heatcheck/internal/ledger"
	"github.com/heatcheck/heatcheck/internal/report"
)

type violationsCommand struct {
	modelFlag
	At string `placeholder:"WHEN" env:"-" help:"A commit, a revision, a time in RFC 3339, or a date (its end, in UTC)."`
	failOnFlag
	reportFlags
	connection
}

func (*violationsCommand) Help() string {
	return `Examples:

	heatcheck violations --model tower/hvac
	heatcheck violations --model tower/hvac --at 2026-03-02
	heatcheck violations --model tower/hvac --format html --output hvac.html`
}

func (c *violationsCommand) Run(e *environment) error {
	b, done, err := c.connect(e, needHistory)
	if err != nil {
		return err
	}
	defer done()
	l, err := ledger.Read(e.ctx, b, c.name(), c.At)
	if err != nil {
		return err
	}
	r := l.Report()
	r.FailOn = cmp.Or(c.FailOn, r.FailOn)
	if err := c.write(e, []report.Report{r}); err != nil || c.passes(l.Last.Data.Verdict) {
		return err
	}
	return exitFindings
}
