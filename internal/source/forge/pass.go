package forge

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"

	"github.com/heatcheck/heatcheck/internal/backend"
	"github.com/heatcheck/heatcheck/internal/glob"
	"github.com/heatcheck/heatcheck/internal/httpclient"
	"github.com/heatcheck/heatcheck/internal/source"
	"github.com/heatcheck/heatcheck/internal/source/history"
)

// branch is what the database keeps of one.
type branch struct {
	history.Branch
	// Last is the newest status, and Unset those that the forge does not have yet.
	Last  status   `json:"last,omitzero"`
	Unset []status `json:"unset,omitempty"`
}

// pass is one catching up with a repository.
type pass struct {
	*repository
	lease    *lease
	heads    map[string]string
	mains    []string
	branches map[string]*branch
	// statusErr is why statuses are not tried again in this pass. It holds up no check.
	statusErr error
}

func (p *pass) catchUp(ctx context.Context) (failure error) {
	var err error
	if p.heads, err = p.remote.heads(ctx); err != nil {
		return err
	}
	if len(p.heads) == 0 {
		// No forge lets the last branch be deleted, so this closes nothing.
		return p.lease.noteEmpty(ctx)
	}
	if p.branches, err = p.lease.branches(ctx); err != nil {
		return err
	}
	deleted, err := p.deleted(ctx)
	if err != nil {
		return err
	}
	// The main branch goes first, since the others begin where they leave it.
	names := slices.Sorted(maps.Keys(p.heads))
	if p.mains = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !history.IsMain(name) }); len(p.mains) == 0 {
		name, err := p.remote.defaultBranch(ctx)
		if err != nil {
			return err
		} else if p.heads[name] != "" {
			p.mains = []string{name}
		}
	}
	for _, name := range slices.Concat(p.mains, slices.DeleteFunc(names, p.isMain), deleted) {
		if !glob.Selects(p.Branches, name) {
			continue
		}
		if err := p.follow(ctx, name); err != nil {
			err = fmt.Errorf("branch %s: %w", name, err)
			if ctx.Err() != nil || errors.Is(err, errTakenOver) || httpclient.Verdict(err).Kind == httpclient.RateLimited {
				return err
			}
			failure = cmp.Or(failure, err)
		}
	}
	return cmp.Or(failure, p.statusErr)
}

func (p *pass) isMain(name string) bool { return slices.Contains(p.mains, name) }

// deleted returns the branches that are gone and have something left to close.
// It asks twice, since a list that changes between two pages can miss one.
func (p *pass) deleted(ctx context.Context) (names []string, err error) {
	for name, b := range p.branches {
		owes := slices.ContainsFunc(slices.Collect(maps.Values(b.Models)), func(m *history.Model) bool { return m.Owed != nil })
		if p.heads[name] == "" && (b.Head != "" || owes) && glob.Selects(p.Branches, name) {
			names = append(names, name)
		}
	}
	if len(names) == 0 {
		return nil, nil
	}
	again, err := p.remote.heads(ctx)
	return slices.DeleteFunc(names, func(name string) bool { return len(again) == 0 || again[name] != "" }), err
}

func (p *pass) follow(ctx context.Context, name string) error {
	head, b := p.heads[name], cmp.Or(p.branches[name], &branch{})
	save := func() error { return p.lease.save(ctx, name, b) }
	f := &history.Follower{Repository: p.remote, Prefix: p.name(), Name: name, Main: p.isMain(name), Branch: &b.Branch, Save: save}
	f.Submit = func(change source.Change) (*backend.Receipt, error) { return p.submit(ctx, change) }
	if head == "" {
		b.Unset = nil
		return f.End(ctx)
	}
	if b.Head == "" {
		if err := p.begin(ctx, f, b, head); err != nil {
			return err
		}
	}
	p.branches[name] = b
	f.Settled = func() error {
		s, err := p.service.statusOf(ctx, f)
		if err != nil {
			return err
		}
		// A status belongs to the commit, and there the main branch has the say.
		if s != b.Last && (f.Main || !slices.ContainsFunc(p.mains, func(main string) bool { return p.heads[main] == s.Commit })) {
			b.Last, b.Unset = s, append(b.Unset, s)
			if err := save(); err != nil {
				return err
			}
			if s.State == stateError {
				p.logger.Warn().Str("branch", name).Str("revision", s.Commit).Msg(s.Description)
			}
		}
		return p.setStatuses(ctx, name, b)
	}
	return f.Sync(ctx, head)
}

func (p *pass) begin(ctx context.Context, f *history.Follower, b *branch, head string) (err error) {
	followed := map[string]*history.Branch{}
	for name, other := range p.branches {
		followed[name] = &other.Branch
	}
	trunk := history.Trunk(followed, p.mains...)
	if trunk == nil && p.lease.wasEmpty {
		return nil // every commit since the root is news
	}
	if err := f.Begin(ctx, head, trunk); err != nil {
		return err
	}
	// A branch with no commit of its own has nothing to say of another's.
	if s, err := p.service.statusOf(ctx, f); err == nil && trunk != nil && b.Head == head && !f.Main {
		b.Last = s
		return f.Save()
	}
	return nil
}

func (p *pass) submit(ctx context.Context, change source.Change) (receipt *backend.Receipt, err error) {
	if change.Coverage, err = p.service.Coverage(change.Model); err != nil {
		return nil, err
	}
	change.Timeout = source.ServiceTimeout
	if receipt, err = source.Submit(ctx, p.service.Backend, change); err == nil && !receipt.Repeated {
		p.logger.Info().Str("model", change.Model).Str("commit", receipt.Commit).Bool("applied", receipt.Outcome.Applied()).Msg("committed")
	}
	return receipt, err
}

func (p *pass) setStatuses(ctx context.Context, name string, b *branch) error {
	for len(b.Unset) > 0 && p.statusErr == nil {
		err := p.remote.setStatus(ctx, name, b.Unset[0])
		switch v := httpclient.Verdict(err); {
		case err == nil:
		case v.Kind == httpclient.RateLimited:
			return err
		case v.Kind == httpclient.Rejected && v.Status != http.StatusConflict, v.Kind == httpclient.Denied && len(b.Unset) > 1:
			// The commit may be gone. A token that may set none keeps the newest waiting.
			p.logger.Warn().Err(err).Str("revision", b.Unset[0].Commit).Msg("this commit gets no status")
		default:
			p.statusErr = err
			return nil
		}
		b.Unset = b.Unset[1:]
		if err := p.lease.save(ctx, name, b); err != nil {
			return err
		}
	}
	return nil
}
