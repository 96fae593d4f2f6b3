package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/heatcheck/heatcheck/internal/backend"
	"github.com/heatcheck/heatcheck/model"
)

type commitCommand struct {
	Files []string `arg:"" name:"file" help:"Revisions of the model, oldest first."`
	modelFlag
	originFlags
	Commit       string `placeholder:"ID" env:"-" help:"The commit's ID, which makes a retry safe (default: a new one)."`
	AllowRemoval bool   `help:"Accept a file that removes more than half of the model."`
	coverageFlags
	failOnFlag
	resultFlags
	waitFlags
	connection
}

func (*commitCommand) Help() string {
	return `Each file is the whole model at one revision. The exit status is that of the last verdict, or 2 if a commit was rejected.

The model's policy comes from the log: see "heatcheck policy apply". --scope and --ids only say how much of the file is sent.

Examples:

	heatcheck commit --model tower/hvac --message "Resize the coils" hvac.ifc
	heatcheck commit --model tower/hvac rev-1.ifc rev-2.ifc rev-3.ifc
	heatcheck commit --model tower/hvac --brokers kafka:9092 --format json hvac.ifc`
}

func (c *commitCommand) Run(e *environment) error {
	files := expandWildcards(c.Files)
	if c.Commit != "" && len(files) > 1 {
		return errors.New("--commit names one commit: give one file with it")
	}
	for _, path := range files {
		if _, err := os.Stat(path); err != nil {
			return err
		}
	}
	policy, _, err := c.policy(e, c.name())
	if err != nil {
		return err
	}
	coverage, err := coverageFor(policy)
	if err != nil {
		return err
	}
	b, done, err := c.connect(e, needLog)
	if err != nil {
		return err
	}
	defer done()

	var status exitStatus
	for i, path := range files {
		if i > 0 && !c.json() && !c.NoWait {
			fmt.Fprintln(e.stdout)
		}
		receipt, err := commitFile(e, b, &c.resultFlags, backend.Request{
			Model: c.name(), Path: path, Commit: c.Commit, Retry: true, Origin: c.origin(filepath.Base(path)),
			Coverage: coverage, AllowRemoval: c.AllowRemoval, NoWait: c.NoWait, Timeout: c.Timeout,
		})
		switch {
		case err != nil:
			return err
		case receipt.Unreadable != nil || (receipt.Outcome != nil && !receipt.Outcome.Applied()):
			status = exitTrouble
		case receipt.Outcome == nil || status == exitTrouble:
		case c.passes(receipt.Outcome.Last().Verdict):
			status = 0
		default:
			status = exitFindings
		}
		if i == len(files)-1 && receipt.Outcome.Applied() {
			c.warnIfNotInForce(e, receipt.Outcome.Last().Verdict)
		}
	}
	return status
}

// warnIfNotInForce tells a user who has written a policy that a commit does not apply it.
func (c *commitCommand) warnIfNotInForce(e *environment, verdict *model.Verdict) {
	written, configured, err := e.config.PolicyFor(c.name(), nil)
	if err == nil && configured && written.Fingerprint() != verdict.Policy {
		e.logger.Warn().Msg("the configuration's policy is not the one in force for this model: run heatcheck policy apply")
	} else if len(c.IDS) > 0 && verdict.Wanted == nil {
		e.logger.Warn().Msg("the IDS files were not checked, as they are not in the model's policy: run heatcheck policy apply --ids")
	}
}

// commitFile commits one file and tells the user what became of it.
func commitFile(e *environment, b backend.Backend, out *resultFlags, request backend.Request) (*backend.Receipt, error) {
	update, clear := e.progress(request.File)
	request.Progress = update
	receipt, err := backend.CommitFile(e.ctx, b, request)
	clear()
	if err != nil {
		return nil, fmt.Errorf("commit %s: %w", request.File, err)
	}
	return receipt, showReceipt(e, out, request, receipt)
}

func showReceipt(e *environment, out *resultFlags, request backend.Request, receipt *backend.Receipt) error {
	if reading := receipt.Reading; reading != nil {
		e.warnOf(request.File, reading.Warnings)
		if len(reading.Data.Upserts) == 0 && reading.MEPObjects > 0 {
			e.logger.Info().Msgf("the file has no coil, heat exchanger, cooled beam or tube bundle; --scope mep would check %d objects", reading.MEPObjects)
		}
		if !out.json() {
			refreshLines(receipt.Outcome, request.File, reading.Data.Upserts)
		}
	}
	if receipt.Repeated {
		e.logger.Info().Msgf("commit %s was submitted before; this is what became of it", receipt.Commit)
	}
	if receipt.Unreadable != nil && (receipt.Outcome == nil || out.json()) {
		e.logger.Error().Str("file", request.File).Err(receipt.Unreadable).Msg("the file cannot be read")
	}
	return out.print(e, request.Model, receipt.Commit, receipt.Outcome)
}

// refreshLines points at the file in hand. An event has the line of the
// revision that last changed its object, which may be an older one.
func refreshLines(outcome backend.Outcome, file string, objects []*model.Object) {
	if len(outcome) < 2 {
		return
	}
	lines := make(map[string]int, len(objects))
	for _, o := range objects {
		if key := o.Key(); lines[key] == 0 {
			lines[key] = o.Line
		} else {
			lines[key] = -1 // objects share the key
		}
	}
	for _, result := range outcome {
		if v := result.Data.Violation; v != nil && lines[v.ObjectKey()] > 0 {
			v.File, v.Line = file, lines[v.ObjectKey()]
		}
	}
}
