package main

import (
	"cmp"
	"errors"
	"path/filepath"

	"github.com/heatcheck/heatcheck/internal/report"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
	"github.com/heatcheck/heatcheck/producer"
)

type checkCommand struct {
	Files []string  `arg:"" optional:"" name:"file" help:"IFC files, plain or zipped."`
	Model modelName `short:"m" placeholder:"NAME" help:"The model whose policy in heatcheck.yaml applies (default: the file's path)."`
	coverageFlags
	failOnFlag
	reportFlags
	revisionFlags
}

func (*checkCommand) Help() string {
	return `Examples:

	heatcheck check plant.ifc
	heatcheck check --scope mep --fail-on warning *.ifc
	heatcheck check --since origin/main
	heatcheck check --ids handover.ids --format bcf --output issues.bcf plant.ifc`
}

func (c *checkCommand) Run(e *environment) error {
	collectRarely()
	reports, err := c.checkAll(e)
	if err != nil {
		return err
	}
	var status exitStatus
	for _, r := range reports {
		if r.Err != nil {
			status = exitTrouble
		} else if !r.Passed() {
			status = max(status, exitFindings)
		}
	}
	if err := c.write(e, reports); err != nil {
		return err
	}
	for _, r := range reports {
		// The cause of the status must not lie hidden in a report.
		if r.Err != nil && (c.Output != "" || (c.Format != "text" && c.Format != "json")) {
			e.logger.Error().Msg(report.Plain(r.File + ": " + r.Err.Error()))
		}
	}
	return status
}

func (c *checkCommand) checkAll(e *environment) (reports []report.Report, err error) {
	if c.Since != "" || c.Revision != "" {
		return c.checkInGit(e)
	}
	if len(c.Files) == 0 {
		return nil, errors.New("name a file to check, or a revision with --since (see --help)")
	}
	for _, path := range expandWildcards(c.Files) {
		r, err := c.check(e, path, path)
		if err != nil {
			return nil, err
		}
		reports = append(reports, r)
	}
	return reports, nil
}

// check reads the file at path and calls it name. A file that cannot be read is
// a report with Err; an error is a fault of the policy, or an interruption.
func (c *checkCommand) check(e *environment, path, name string) (report.Report, error) {
	subject := cmp.Or(string(c.Model), filepath.ToSlash(filepath.Clean(name)))
	policy, _, err := c.policy(e, subject)
	if err != nil {
		return report.Report{}, err
	}
	policy.FailOn = cmp.Or(c.FailOn, policy.FailOn, model.SeverityError)
	coverage, err := coverageFor(policy)
	if err != nil {
		return report.Report{}, err
	}
	// The reader has applied the scope.
	policy.Scope = ""

	r := report.Report{File: name, Scope: coverage.Scope, FailOn: policy.FailOn}
	update, clear := e.progress(name)
	defer clear()
	reading, err := producer.Read(e.ctx, path, coverage, update)
	if r.Err = err; err != nil {
		return r, e.ctx.Err()
	}
	reading.Data.File = name
	var verdict *model.Verdict
	if r.Violations, verdict, r.Err = pipeline.Check(producer.NewChange(model.TypeModelChanged, subject, reading.Data), policy); r.Err == nil {
		r.Schema, r.Checked, r.MEPObjects, r.Unchecked = verdict.Schema, len(reading.Data.Upserts), reading.MEPObjects, verdict.Unchecked
	}
	clear()
	e.warnOf(name, reading.Warnings)
	return r, nil
}
