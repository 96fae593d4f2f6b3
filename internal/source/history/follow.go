package history

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/backend"
	"github.com/heatcheck/heatcheck/internal/clip"
	"github.com/heatcheck/heatcheck/internal/source"
	"github.com/heatcheck/heatcheck/model"
)

const (
	// A branch that has moved further than this is taken in one step.
	longestWalk = 100
	// AllowRemoval in a commit's message does what --allow-removal does.
	AllowRemoval = "[allow-removal]"
)

// Follower keeps a branch's models in step with it. A change is first noted as
// owed and then submitted, so it is lost at no point and may be tried again.
type Follower struct {
	Repository Repository
	// Prefix is the repository's name in the models' names, and Name the branch's.
	Prefix, Name string
	// Main says that the branch has all of its files as models, not only those that it changes.
	Main   bool
	Branch *Branch
	// Save stores Branch.
	Save func() error
	// Submit passes a change to source.Submit.
	Submit func(source.Change) (*backend.Receipt, error)
	// Settled, if set, is called at the head and after each commit that changed a
	// model, once all that can have a verdict has one.
	Settled func() error
}

// ModelName returns the whole name for a key of Branch.Models.
func (f *Follower) ModelName(key string) string {
	// The branch is what follows the last @.
	return f.Prefix + "/" + key + "@" + source.Shorten(source.Escape(strings.ReplaceAll(f.Name, "@", "%40")), 140)
}

// Begin takes up a branch that has not been followed, and submits nothing. One
// that left trunk begins there and owes only what it goes on to change, unless
// it is a main branch. Any other owes all of its models as they are at head.
func (f *Follower) Begin(ctx context.Context, head string, trunk *Branch) error {
	_, fork, err := parting(ctx, f.Repository, trunk, head)
	if err != nil {
		return err
	}
	if fork == "" || f.Main {
		return f.jump(ctx, head, trunk, nil)
	}
	n, err := namesAt(ctx, f.Repository, fork, trunk)
	if err != nil {
		return err
	}
	return f.move(Commit{ID: fork}, n, nil)
}

// Sync submits what is owed and all that has changed up to head. A file that is
// missing stays owed, with its Trouble, and is no error.
func (f *Follower) Sync(ctx context.Context, head string) error {
	if err := f.settle(ctx, f.Branch.Head == head); err != nil || f.Branch.Head == head {
		return err
	}
	line, err := f.Repository.Line(ctx, f.Branch.Head, head)
	if unlessMissing(err) != nil {
		return err
	}
	if len(line) == 0 || len(line) > longestWalk || line[0].Parent != f.Branch.Head {
		if err := f.jump(ctx, head, f.Branch, line); err != nil {
			return err
		}
		return f.settle(ctx, true)
	}
	for _, commit := range line {
		n := f.Branch.names()
		d, err := n.step(ctx, f.Repository, commit)
		if err != nil {
			return err
		}
		changed := map[string]Commit{}
		for _, path := range slices.Concat(sorted(d.Added), sorted(d.Modified)) {
			changed[path] = commit
		}
		if err := f.move(commit, n, changed); err != nil {
			return err
		}
		if err := f.settle(ctx, commit.ID == head); err != nil {
			return err
		}
	}
	return nil
}

// End closes the violations of a branch that has been deleted.
func (f *Follower) End(ctx context.Context) error {
	if f.Branch.Head != "" {
		last := Commit{ID: f.Branch.Head, Author: "heatcheck", Message: "The branch " + f.Name + " was deleted"}
		f.remove(last, nil)
		f.Branch.Head = ""
		if err := f.Save(); err != nil {
			return err
		}
	}
	return f.settle(ctx, false)
}

// jump goes to head in one step. To go back to where the history was rewritten
// and forward again would close issues only to reopen them.
func (f *Follower) jump(ctx context.Context, head string, near *Branch, line []Commit) error {
	n, err := namesAt(ctx, f.Repository, head, near)
	if err != nil {
		return err
	}
	after, err := f.Repository.Files(ctx, head)
	if err != nil {
		return err
	}
	var before Files
	if f.Branch.Head != "" {
		if before, err = f.Repository.Files(ctx, f.Branch.Head); unlessMissing(err) != nil {
			return err
		}
	}
	changed := map[string]Commit{}
	for path, name := range n {
		blob, there := after[path]
		if !there {
			delete(n, path) // a link, which a forge's diff does not tell from a file
			continue
		}
		last, err := f.Repository.LastChange(ctx, head, path)
		if err != nil {
			return err
		}
		m := f.Branch.Models[name]
		if m == nil || m.Deleted || m.Owed != nil || string(m.Path) != path || before[path] != blob ||
			slices.ContainsFunc(line, func(c Commit) bool { return c.ID == last.ID }) {
			changed[path] = last
		}
	}
	tip, err := f.Repository.LastChange(ctx, head, "")
	if err != nil {
		return err
	}
	return f.move(tip, n, changed)
}

// move puts the branch at a commit that has these files, of which some changed.
func (f *Follower) move(to Commit, n names, changed map[string]Commit) error {
	f.remove(to, n)
	if f.Branch.Models == nil {
		f.Branch.Models = map[string]*Model{}
	}
	for path, name := range n {
		m := f.Branch.Models[name]
		if m == nil {
			m = &Model{}
			f.Branch.Models[name] = m
		}
		m.Path, m.Deleted = Path(path), false
		if by, is := changed[path]; is {
			m.Owed, m.Trouble = &by, ""
		}
	}
	f.Branch.Head = to.ID
	return f.Save()
}

// remove marks the models that are not among those kept as deleted by a commit.
func (f *Follower) remove(by Commit, kept names) {
	alive := map[string]bool{}
	for _, name := range kept {
		alive[name] = true
	}
	for name, m := range f.Branch.Models {
		switch {
		case alive[name] || m.Deleted:
		case m.Seq == 0 && (m.Owed == nil || m.Trouble != ""):
			delete(f.Branch.Models, name) // nothing of it can be in the log
		default:
			m.Deleted, m.Owed, m.Trouble = true, &by, ""
		}
	}
}

func (f *Follower) settle(ctx context.Context, atHead bool) error {
	tell := atHead
	for _, key := range sorted(f.Branch.Models) {
		m := f.Branch.Models[key]
		if m.Owed == nil {
			continue
		}
		tell = true
		receipt, err := f.Submit(f.change(ctx, key, m))
		switch {
		case errors.Is(err, ErrMissing):
			m.Trouble = err.Error()
		case err != nil:
			return err
		default:
			m.Owed, m.Trouble, m.Seq = nil, "", receipt.Outcome.Last().Seq
		}
		if err := f.Save(); err != nil {
			return err
		}
	}
	if tell && f.Settled != nil && f.Branch.Head != "" {
		return f.Settled()
	}
	return nil
}

func (f *Follower) change(ctx context.Context, key string, m *Model) source.Change {
	by := m.Owed
	id := by.ID[:min(len(by.ID), 12)]
	if m.Deleted {
		id += "-deleted"
	}
	return source.Change{After: m.Seq, Fetch: At(ctx, f.Repository, by.ID)(string(m.Path)), Request: backend.Request{
		Model: f.ModelName(key), Commit: id, Deleted: m.Deleted, AllowRemoval: strings.Contains(strings.ToLower(by.Message), AllowRemoval),
		Origin: model.Origin{Author: by.Author, Message: clip.Bytes(by.Message, 4000), Revision: by.ID, File: source.Escape(string(m.Path))},
	}}
}
