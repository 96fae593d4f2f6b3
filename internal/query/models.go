package query

import (
	"context"
	"slices"

	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
)

// Model is how a model stands.
type Model struct {
	Name string `json:"name"`
	// Seq is its last result.
	Seq int64 `json:"seq"`
	// Verdict is the last commit that was checked, if any was. Rejected is the
	// last commit of all, if that was rejected.
	Verdict  *Commit `json:"verdict,omitzero"`
	Rejected *Commit `json:"rejected,omitzero"`
}

// Models is a page of the models, by name.
type Models struct {
	List[*Model]
	// Version grows with each result of any model that is visible.
	Version int64 `json:"version"`
}

// Models lists the models whose names are visible.
func (r *Reader) Models(ctx context.Context, visible func(name string) bool, page Page) (all Models, err error) {
	var after string
	if err := page.place(&after); err != nil {
		return all, err
	}
	var names []string
	all.Version, err = r.eachModel(ctx, visible, func(name string) {
		if name > after {
			names = append(names, name)
		}
	})
	if err != nil {
		return all, err
	}
	slices.Sort(names)
	shown := cut(names, page, func(name string) any { return name })
	all.Next = shown.Next
	if len(shown.Items) > 0 {
		all.Items, err = r.models(ctx, shown.Items)
	}
	return all, err
}

// Version returns the Version of Models, for waiting until it changes.
func (r *Reader) Version(ctx context.Context, visible func(name string) bool) (int64, error) {
	return r.eachModel(ctx, visible, func(string) {})
}

func (r *Reader) eachModel(ctx context.Context, visible func(string) bool, visit func(string)) (version int64, err error) {
	err = r.db.Query(ctx, "SELECT name, seq FROM models WHERE seq > 0", nil, func(row store.Row) error {
		var name string
		var seq int64
		err := row.Scan(&name, &seq)
		if err == nil && visible(name) {
			version += seq
			visit(name)
		}
		return err
	})
	return version, err
}

// Model returns one model.
func (r *Reader) Model(ctx context.Context, name string) (*Model, error) {
	found, err := r.models(ctx, []string{name})
	if err != nil {
		return nil, err
	} else if len(found) == 0 {
		return nil, noModel(name)
	}
	return found[0], nil
}

func (r *Reader) models(ctx context.Context, names []string) (models []*Model, err error) {
	named, arg := r.db.In("m.name", names)
	err = r.db.Query(ctx, `SELECT c.first_seq, r.value FROM models m
		JOIN commits c ON c.model = m.name AND c.seq IN (m.seq, m.verdict_seq)
		JOIN results r ON r.model = c.model AND r.seq = c.seq WHERE `+named+` ORDER BY m.name`, []any{arg}, func(row store.Row) error {
		c, err := scanCommit(row)
		if err != nil {
			return err
		}
		if len(models) == 0 || models[len(models)-1].Name != c.Model {
			models = append(models, &Model{Name: c.Model})
		}
		m := models[len(models)-1]
		if m.Seq = max(m.Seq, c.Seq); c.Verdict != nil {
			m.Verdict = c
		} else {
			m.Rejected = c
		}
		return nil
	})
	return models, err
}

// Seq returns a model's last result, or 0 if it has none.
func (r *Reader) Seq(ctx context.Context, name string) (seq int64, err error) {
	_, err = r.db.Get(ctx, "SELECT seq FROM models WHERE name = ?", []any{name}, &seq)
	return seq, err
}

func (r *Reader) exists(ctx context.Context, name string) error {
	seq, err := r.Seq(ctx, name)
	if err == nil && seq == 0 {
		return noModel(name)
	}
	return err
}

// Policy returns the policy that is in force.
func (r *Reader) Policy(ctx context.Context, name string) (model.Policy, error) {
	head, err := r.db.State(ctx, name).Head()
	if err == nil && head.Seq == 0 {
		err = noModel(name)
	}
	if err != nil || head.Terms == nil {
		return model.Policy{}, err
	}
	return head.Terms.Policy, nil
}
