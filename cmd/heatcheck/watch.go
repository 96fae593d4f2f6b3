package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/heatcheck/heatcheck/internal/backend"
	"github.com/heatcheck/heatcheck/internal/source"
	"github.com/heatcheck/heatcheck/internal/source/folder"
)

type watchCommand struct {
	Dir          string        `arg:"" help:"The folder. Its sub-folders are watched too."`
	Prefix       modelName     `placeholder:"NAME" env:"-" help:"The start of the models' names (default: the folder's name)."`
	Interval     time.Duration `default:"2s" help:"How often the folder is read."`
	Quiet        time.Duration `name:"quiet-period" default:"5s" help:"How long a whole file must stay as it is before it is committed."`
	Patience     time.Duration `default:"10m" help:"How long a file may stay broken before it is a rejected commit, or stay away before it counts as deleted."`
	Author       string        `placeholder:"NAME" help:"The commits' author (default: the file's owner, or else the user's login)."`
	AllowRemoval bool          `help:"Accept a file that removes more than half of its model."`
	coverageFlags
	resultFlags
	connection
}

func (*watchCommand) Help() string {
	return `Each IFC file is the model prefix/path. It is committed once whoever writes it has finished, and at the start if it changed while nobody watched.

Examples:

	heatcheck watch exports
	heatcheck watch --prefix tower --brokers kafka:9092 /mnt/projects/tower/ifc`
}

func (c *watchCommand) Run(e *environment) error {
	if c.Interval <= 0 || c.Quiet <= 0 || c.Patience < c.Quiet {
		return errors.New("--interval and --quiet-period must be more than zero, and --patience no less than --quiet-period")
	}
	dir, err := filepath.Abs(c.Dir)
	if err != nil {
		return err
	}
	name := strings.Trim(filepath.Base(dir), `/\`)
	w := &folder.Watcher{
		Dir: dir, Prefix: cmp.Or(strings.TrimRight(string(c.Prefix), "/"), folder.Escape(name), "models"),
		Interval: c.Interval, Quiet: c.Quiet, Patience: c.Patience, Author: c.Author, User: login(), Logger: e.serviceLogger,
	}
	notes, err := source.OpenNotes(e.ctx, c.Data, strings.Join([]string{"folder", dir, w.Prefix, c.target()}, "\n"), &w.Files, func() {
		w.Logger.Warn().Msg("another heatcheck watches this folder; this one takes over when it stops")
	})
	if err != nil {
		return err
	}
	defer notes.Close()
	// A share that has been watched before may only be late to mount.
	if _, err := os.ReadDir(dir); err != nil && len(w.Files) == 0 {
		return fmt.Errorf("watch a folder: %w", err)
	}
	if _, err := c.coverage(e, ""); err != nil {
		return err
	}
	service := *e
	service.logger = e.serviceLogger
	b, done, err := c.connect(&service, needLog)
	if err != nil {
		return err
	}
	defer done()

	w.Backend, w.Save = b, func() error { return notes.Save(w.Files) }
	w.Submit = func(change source.Change) (receipt *backend.Receipt, err error) {
		if change.Coverage, err = c.coverage(e, change.Model); err != nil {
			return nil, err
		}
		change.AllowRemoval, change.Timeout = c.AllowRemoval, source.ServiceTimeout
		if receipt, err = source.Submit(e.ctx, b, change); err != nil || receipt.Repeated {
			return receipt, err
		}
		if err = showReceipt(&service, &c.resultFlags, change.Request, receipt); err == nil && !c.json() {
			fmt.Fprintln(e.stdout)
		}
		return receipt, err
	}
	w.Logger.Info().Str("folder", dir).Str("models", w.Prefix+"/*").Msg("watching")
	w.Run(e.ctx)
	return nil
}
