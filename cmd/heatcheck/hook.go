package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/heatcheck/heatcheck/internal/backend"
	"github.com/heatcheck/heatcheck/internal/report"
	"github.com/heatcheck/heatcheck/internal/source"
	"github.com/heatcheck/heatcheck/internal/source/git"
	"github.com/heatcheck/heatcheck/internal/source/history"
	"github.com/heatcheck/heatcheck/model"
)

type hookCommand struct {
	Install   hookInstallCommand   `cmd:"" help:"Have this Git repository commit its models after each of its own commits."`
	Uninstall hookUninstallCommand `cmd:"" help:"Take the hook out, and put back the one that was there."`
	CatchUp   hookRunCommand       `cmd:"" name:"run" hidden:"" help:"Commit what has changed on the branch since the last run. The hook runs this."`
}

func (*hookCommand) Help() string {
	return `Each IFC file is the model repository/path@branch. The flags of install are remembered in the repository's own Git configuration, where "git heatcheck" runs them again.

Examples:

	heatcheck hook install
	heatcheck hook install --brokers kafka:9092 --scope mep`
}

// hookFlags is what install remembers and run is given.
type hookFlags struct {
	Repository modelName     `placeholder:"NAME" env:"-" help:"The start of the models' names (default: the last part of origin's address, or else the folder's name)."`
	Timeout    time.Duration `default:"30s" help:"How long to wait for the log and each verdict."`
	coverageFlags
	resultFlags
	connection
}

// hookSession is a repository, and how far its branches have been followed.
type hookSession struct {
	*git.Repository
	prefix   string
	branches map[string]*history.Branch
	notes    *source.Notes
}

func (f *hookFlags) begin(e *environment) (s *hookSession, err error) {
	s = &hookSession{prefix: string(f.Repository), branches: map[string]*history.Branch{}}
	if s.Repository, err = git.Open(e.ctx); err != nil {
		return nil, err
	}
	if s.Root == "" {
		return nil, errors.New("the hook needs a work tree; a bare repository can run heatcheck check --since in its pre-receive hook")
	}
	if s.prefix == "" {
		s.prefix = source.Escape(s.Name(e.ctx))
	}
	// All work trees share one history.
	if !filepath.IsAbs(f.Data) {
		f.Data = filepath.Join(s.Home(), f.Data)
	}
	if err := s.Exclude(f.Data); err != nil {
		return nil, err
	}
	// Clones may share a data folder; one that has its own may be moved with it.
	clone, err := filepath.Rel(git.Real(f.Data), s.Common)
	if err != nil {
		clone = s.Common
	}
	key := strings.Join([]string{"git", clone, s.prefix, f.target()}, "\n")
	s.notes, err = source.OpenNotes(e.ctx, f.Data, key, &s.branches, func() { e.logger.Info().Msg("waiting for an earlier run of the hook") })
	return s, err
}

// follow returns the follower of the branch that is checked out, and its head,
// which is empty before the first commit.
func (s *hookSession) follow(e *environment) (f *history.Follower, head string, err error) {
	if head, err = s.Resolve(e.ctx, "HEAD"); err != nil && !errors.Is(err, history.ErrMissing) {
		return nil, "", err
	}
	f = &history.Follower{Repository: s.Repository, Prefix: s.prefix, Name: s.Branch(e.ctx), Save: func() error { return s.notes.Save(s.branches) }}
	if f.Branch = s.branches[f.Name]; f.Branch != nil {
		return f, head, nil
	}
	trunk := history.Trunk(s.branches)
	f.Branch, f.Main = &history.Branch{}, history.IsMain(f.Name)
	if s.branches[f.Name] = f.Branch; head == "" {
		return f, "", f.Save()
	}
	return f, head, f.Begin(e.ctx, head, trunk)
}

// hookRun names the command that takes no flag from heatcheck.yaml: a pull may
// replace that file, and must not be able to send models or tokens elsewhere.
const hookRun = "hook run"

type hookRunCommand struct{ hookFlags }

func (c *hookRunCommand) Run(e *environment) error {
	s, err := c.begin(e)
	if err != nil {
		return err
	}
	defer s.notes.Close()
	if s.Rebasing() && s.Branch(e.ctx) == "HEAD" {
		return nil // it runs again when the rebase is done
	}
	f, head, err := s.follow(e)
	if err != nil || head == "" {
		return err
	}

	// A commit that touches no model waits for no server.
	var b backend.Backend
	done, printed := func() {}, false
	defer func() { done() }()
	f.Submit = func(change source.Change) (receipt *backend.Receipt, err error) {
		if b == nil {
			connected, disconnect, err := c.connect(e, needLog)
			if err != nil {
				return nil, err
			}
			b, done = connected, disconnect
		}
		if change.Coverage, err = c.coverage(e, change.Model); err != nil {
			return nil, err
		}
		change.Timeout = c.Timeout
		if receipt, err = source.Submit(e.ctx, b, change); err != nil {
			return nil, err
		}
		if printed && !c.json() {
			fmt.Fprintln(e.stdout)
		}
		printed = true
		if err := showReceipt(e, &c.resultFlags, change.Request, receipt); err != nil {
			return nil, err
		}
		if receipt.Outcome.Last().Code == model.CodeMassRemoval {
			e.logger.Info().Msg("if the removal is meant, put " + history.AllowRemoval + " in the message with git commit --amend")
		}
		return receipt, nil
	}
	if err := f.Sync(e.ctx, head); err != nil {
		return fmt.Errorf("%w; Git has the commit, and the next one (or git heatcheck) catches up", err)
	}
	var status exitStatus
	for _, m := range f.Branch.Models {
		if m.Trouble != "" {
			e.logger.Error().Msg(report.Plain(string(m.Path) + " is not checked yet: " + m.Trouble))
			status = exitTrouble
		}
	}
	return status
}
