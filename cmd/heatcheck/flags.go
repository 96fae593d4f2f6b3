package main

import (
	"cmp"
	"context"
	"fmt"
	"os/user"
	"time"

	"github.com/heatcheck/heatcheck/internal/backend"
	"github.com/heatcheck/heatcheck/model"
	"github.com/heatcheck/heatcheck/pipeline"
	"github.com/heatcheck/heatcheck/producer"
)

// modelName is a flag's value that names a model.
type modelName string

func (m modelName) Validate() error {
	if err := model.ValidateName(string(m)); err != nil && m != "" {
		return fmt.Errorf("the name %w", err)
	}
	return nil
}

type modelFlag struct {
	Model modelName `short:"m" required:"" placeholder:"NAME" help:"The model's name, such as tower/hvac."`
}

func (f *modelFlag) name() string { return string(f.Model) }

// coverageFlags says how much of a file is read.
type coverageFlags struct {
	Scope model.Scope `enum:",thermal,mep,all" default:"" placeholder:"SCOPE" help:"What the rule book sees: thermal (the default: coils, heat exchangers, cooled beams, tube bundles), mep or all."`
	IDS   []string    `name:"ids" placeholder:"FILE" sep:"none" help:"An IDS file with the project's own requirements. May be repeated."`
}

// policy returns the configuration's policy for a model, with the flags over it.
func (f *coverageFlags) policy(e *environment, name string) (policy model.Policy, configured bool, err error) {
	policy, configured, err = e.config.PolicyFor(name, f.IDS)
	policy.Scope = cmp.Or(f.Scope, policy.Scope)
	return policy, configured, err
}

// coverage returns what must be read of a model's files.
func (f *coverageFlags) coverage(e *environment, name string) (model.Coverage, error) {
	policy, _, err := f.policy(e, name)
	if err != nil {
		return model.Coverage{}, err
	}
	return coverageFor(policy)
}

// coverageFor returns what must be read of a file to check it under a policy.
func coverageFor(policy model.Policy) (model.Coverage, error) {
	wanted, err := (&pipeline.Terms{Policy: policy}).Wanted()
	if wanted == nil {
		return model.Coverage{Scope: model.ScopeThermal}, err
	}
	return *wanted, err
}

type failOnFlag struct {
	FailOn model.Severity `enum:",error,warning,info,never" default:"" placeholder:"LEVEL" help:"Lowest severity that gives exit status 1: error, warning, info or never (default: the policy's, or error)."`
}

// passes applies the flag to a verdict.
func (f *failOnFlag) passes(v *model.Verdict) bool {
	if f.FailOn == "" {
		return v.Passed
	}
	return f.FailOn == model.SeverityNever || (!v.Open.Fails(f.FailOn) && len(v.Unchecked) == 0)
}

// originFlags says who makes a commit, and why.
type originFlags struct {
	Author   string `placeholder:"NAME" help:"Who makes the commit (default: the user's login)."`
	Message  string `placeholder:"TEXT" help:"What changed, and why."`
	Revision string `placeholder:"LABEL" help:"The revision's own label, such as P03 or a Git hash."`
}

func (f *originFlags) origin(file string) model.Origin {
	return model.Origin{Author: cmp.Or(f.Author, login()), Message: f.Message, Revision: f.Revision, File: file}
}

func login() string {
	if u, err := user.Current(); err == nil {
		return u.Username
	}
	return ""
}

// waitFlags says how long to wait for a verdict.
type waitFlags struct {
	NoWait  bool          `help:"Return once the commit is in the log, without its verdict."`
	Timeout time.Duration `default:"2m" help:"How long to wait for the log and the verdict."`
}

// submit publishes a change that is no file, and prints its outcome.
func (f *waitFlags) submit(e *environment, b backend.Backend, out *resultFlags, eventType, name string, data model.ChangeData) error {
	ctx, cancel := context.WithTimeout(e.ctx, f.Timeout)
	defer cancel()
	change := producer.NewChange(eventType, name, data)
	outcome, err := b.Submit(ctx, change, !f.NoWait)
	if err != nil {
		return err
	}
	if err := out.print(e, name, change.Data.Commit, outcome); err != nil {
		return err
	}
	if outcome != nil && !outcome.Applied() {
		return exitTrouble
	}
	return nil
}
