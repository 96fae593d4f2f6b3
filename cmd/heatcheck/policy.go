package main

import (
	"cmp"
	"fmt"

	"github.com/heatcheck/heatcheck/model"
)

type policyCommand struct {
	Apply policyApplyCommand `cmd:"" help:"Put the policy of heatcheck.yaml in the log, and check the model again."`
	Show  policyShowCommand  `cmd:"" help:"Print the policy that apply would put in the log, as JSON."`
}

func (*policyCommand) Help() string {
	return `A policy says what a model requires: its scope, rules that are off or at another severity, thresholds, IDS files, and what fails a commit. Once applied it lasts until another replaces it.

Examples:

	heatcheck policy apply --model tower/hvac
	heatcheck policy apply --model tower/hvac --ids handover.ids --fail-on warning
	heatcheck policy apply --model tower/hvac --reset`
}

// policyFlags makes a policy of the configuration and the flags.
type policyFlags struct {
	modelFlag
	coverageFlags
	FailOn model.Severity `enum:",error,warning,info,never" default:"" placeholder:"LEVEL" help:"Lowest severity that fails a commit: error (the default), warning, info or never."`
}

func (f *policyFlags) compose(e *environment) (model.Policy, error) {
	policy, configured, err := f.policy(e, f.name())
	if err == nil && !configured && f.Scope == "" && f.FailOn == "" && len(f.IDS) == 0 {
		err = fmt.Errorf("the configuration has no policy for model %q; --reset applies the rule book as it stands", f.name())
	}
	policy.FailOn = cmp.Or(f.FailOn, policy.FailOn)
	return policy, err
}

type policyApplyCommand struct {
	policyFlags
	Reset bool `env:"-" help:"Apply the empty policy: the rule book as it stands."`
	originFlags
	resultFlags
	waitFlags
	connection
}

func (*policyApplyCommand) Help() string { return (*policyCommand).Help(nil) }

func (c *policyApplyCommand) Run(e *environment) (err error) {
	var policy model.Policy
	if !c.Reset {
		if policy, err = c.compose(e); err != nil {
			return err
		}
	}
	b, done, err := c.connect(e, needLog)
	if err != nil {
		return err
	}
	defer done()
	return c.submit(e, b, &c.resultFlags, model.TypePolicyApplied, c.name(), model.ChangeData{Origin: c.origin(""), Policy: &policy})
}

type policyShowCommand struct{ policyFlags }

func (c *policyShowCommand) Run(e *environment) error {
	policy, err := c.compose(e)
	if err != nil {
		return err
	}
	return writeJSON(e.stdout, policy)
}
