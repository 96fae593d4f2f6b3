// Package folder commits the models in a folder as they are saved. It polls,
// since shares and synced drives tell of changes late or not at all.
package folder

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/text/unicode/norm"

	"github.com/heatcheck/heatcheck/internal/backend"
	"github.com/heatcheck/heatcheck/internal/source"
	"github.com/heatcheck/heatcheck/model"
)

// Watcher follows one folder.
type Watcher struct {
	Dir, Prefix string
	// Quiet is how long a whole file must stand still. Patience is how long a
	// broken one must, and how long a file must be gone.
	Interval, Quiet, Patience time.Duration
	// Author, if set, overrides a file's owner. User stands in where there is none.
	Author, User string
	Logger       zerolog.Logger
	// Files is what has been committed, by the path in the model's name. Save stores it.
	Files map[string]*Committed
	Save  func() error
	// Submit passes a change to source.Submit, on Backend.
	Submit  func(source.Change) (*backend.Receipt, error)
	Backend backend.Backend

	changing  map[string]*changing
	goneSince map[string]time.Time
	// troubles holds what was last logged of each file, and of the folder under "".
	troubles map[string]string
}

// Committed is a model's last commit from this folder.
type Committed struct {
	Stamp stamp `json:"stamp"`
	// Hash is of the content. It is empty while a commit's fate is not known.
	Hash string `json:"hash"`
	Seq  int64  `json:"seq"`
}

const deleted = "deleted"

// changing is a file that differs from its last commit.
type changing struct {
	stamp stamp
	// read is its last copy, if any was made.
	read *copied
	// since is when it last changed, by this machine's clock: a share's may be
	// wrong. next is when it is worth reading.
	since, next time.Time
}

// Escape makes a path part of a model's name. An @ there would read as a branch.
func Escape(path string) string {
	return source.Escape(strings.ReplaceAll(norm.NFC.String(path), "@", "%40"))
}

// Run watches until ctx ends. It waits out every failure.
func (w *Watcher) Run(ctx context.Context) {
	for {
		w.poll(ctx, time.Now)
		select {
		case <-ctx.Done():
			return
		case <-time.After(w.Interval):
		}
	}
}

func (w *Watcher) poll(ctx context.Context, now func() time.Time) {
	if w.changing == nil {
		w.changing, w.goneSince, w.troubles = map[string]*changing{}, map[string]time.Time{}, map[string]string{}
	}
	if w.Files == nil {
		w.Files = map[string]*Committed{}
	}
	found, err := scan(w.Dir)
	w.report(ctx, "", "cannot read all of the folder; nothing there counts as deleted", err)
	maps.DeleteFunc(w.changing, func(name string, _ *changing) bool { return found.files[name] == nil })
	for _, name := range slices.Sorted(maps.Keys(found.files)) {
		if ctx.Err() != nil {
			return
		}
		w.consider(ctx, name, found.files[name], now)
	}
	for _, name := range slices.Sorted(maps.Keys(w.Files)) {
		switch since, known := w.goneSince[name]; {
		case w.Files[name].Hash == deleted || !found.lacks(name):
			delete(w.goneSince, name)
		case !known:
			w.goneSince[name] = now()
		case now().Sub(since) >= w.Patience:
			origin := model.Origin{Author: cmp.Or(w.Author, w.User), Message: "The file was deleted", Revision: revision(since), File: name}
			w.report(ctx, name, "cannot commit; trying again", w.commit(ctx, name, Committed{Hash: deleted}, backend.Request{Deleted: true, Origin: origin}))
		}
	}
}

func (w *Watcher) consider(ctx context.Context, name string, f *file, now func() time.Time) {
	c := w.changing[name]
	switch last := w.Files[name]; {
	case last != nil && last.Stamp == f.stamp:
		delete(w.changing, name)
		return
	case c == nil || c.stamp != f.stamp:
		w.changing[name] = &changing{stamp: f.stamp, since: now(), next: now().Add(w.Quiet)}
		return
	case now().Before(c.next):
		return
	}
	err := w.attempt(ctx, name, f, c, now)
	if wait, unfinished := errors.AsType[unfinished](err); unfinished {
		w.report(ctx, name, "waiting for the file to be finished", wait)
	} else {
		w.report(ctx, name, "cannot commit; trying again", err)
	}
	// A large file is not copied from a share again and again.
	still := now().Sub(c.since)
	c.next = now().Add(max(w.Quiet, min(still/2, time.Minute, (w.Patience-still).Abs())))
}

// attempt commits a private copy, which no writer can change between the test
// that it is whole and the commit.
func (w *Watcher) attempt(ctx context.Context, name string, f *file, c *changing, now func() time.Time) error {
	copied, err := f.copy()
	if err != nil {
		return err
	}
	defer copied.remove()
	if last := w.Files[name]; last != nil && last.Hash == copied.hash {
		last.Stamp = f.stamp
		return w.Save()
	}
	// Whoever fills a file that has its full size may leave its time alone.
	if c.read != nil && c.read.progress != copied.progress {
		c.since = now()
	}
	c.read = copied
	patient := now().Sub(c.since) < w.Patience
	fault := copied.fault(ctx)
	switch _, broken := errors.AsType[unfinished](fault); {
	case fault != nil && (!broken || patient || copied.open):
		return fault
	case copied.open && patient:
		return unfinished("a program has it open for writing")
	}
	return w.commit(ctx, name, Committed{Stamp: f.stamp, Hash: copied.hash}, backend.Request{Path: copied.path, Origin: model.Origin{
		Author: cmp.Or(w.Author, ownerOf(f.info), w.User), Message: "Saved in " + w.Dir, Revision: revision(f.info.ModTime()), File: name,
	}})
}

func revision(t time.Time) string { return t.UTC().Format(time.RFC3339) }

func (w *Watcher) commit(ctx context.Context, name string, next Committed, request backend.Request) (err error) {
	request.Model, request.Commit = w.Prefix+"/"+name, "f-"+next.Hash[:min(len(next.Hash), 12)]
	last := w.Files[name]
	if last == nil {
		last = &Committed{}
		if last.Seq, err = w.beforeHead(ctx, request.Model); err != nil {
			return err
		}
	}
	// If this fails, the model may be at either file, so neither may be passed over.
	w.Files[name] = &Committed{Seq: last.Seq}
	if err := w.Save(); err != nil {
		return err
	}
	receipt, err := w.Submit(source.Change{Request: request, After: last.Seq})
	if err != nil {
		return err
	}
	next.Seq = receipt.Outcome.Last().Seq
	w.Files[name] = &next
	return w.Save()
}

// beforeHead is for a model that has a history and no notes: only its last file
// counts as heard of.
func (w *Watcher) beforeHead(ctx context.Context, modelName string) (seq int64, err error) {
	err = w.Backend.Results(ctx, modelName, false, func(r model.Recorded) error {
		isFile := r.Data.Change == model.TypeModelChanged || r.Data.Change == model.TypeModelUnreadable
		if isFile && !strings.HasSuffix(r.Data.Commit, "+covered") {
			seq = r.Data.Seq - 1
		}
		return nil
	})
	if err != nil {
		return 0, fmt.Errorf("read the model's history: %w", err)
	}
	return seq, nil
}

// report logs a trouble when it is new.
func (w *Watcher) report(ctx context.Context, name, message string, err error) {
	if err == nil {
		if name == "" && w.troubles[name] != "" {
			w.Logger.Info().Msg("the folder can be read again")
		}
		delete(w.troubles, name)
	} else if ctx.Err() == nil && w.troubles[name] != err.Error() {
		w.troubles[name] = err.Error()
		w.Logger.Warn().Str("file", cmp.Or(name, w.Dir)).Err(err).Msg(message)
	}
}
