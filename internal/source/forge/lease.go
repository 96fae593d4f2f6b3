package forge

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"github.com/heatcheck/heatcheck/internal/store"
	"github.com/heatcheck/heatcheck/model"
)

// leaseTime is how long an instance that has died keeps a repository.
const leaseTime = 8 * time.Second

var errTakenOver = errors.New("another instance has taken the repository over")

// lease is the right to follow a repository. Once it has passed on, its writes fail.
type lease struct {
	db          *store.DB
	name, owner string
	// pushed says that a push or a start made the repository due.
	pushed, wasEmpty bool
}

func in(d time.Duration) int64 { return time.Now().Add(d).UnixMilli() }

func (r *repository) makeDue(ctx context.Context) error {
	return r.service.DB.Write(ctx, func(tx *store.Tx) error {
		_, err := tx.Exec("INSERT INTO forge_repositories (name) VALUES (?) ON CONFLICT (name) DO UPDATE SET due_at = 0", r.name())
		return err
	})
}

// claim returns nil if the repository is not due, or is held. One whose owner
// did not finish is due.
func (r *repository) claim(ctx context.Context) (*lease, error) {
	const free = " WHERE name = ? AND held_until <= ? AND (due_at <= ? OR owner <> '')"
	l := &lease{db: r.service.DB, name: r.name(), owner: rand.Text()}
	var dueAt, wasEmpty, claimed int64
	now := in(0)
	if due, err := l.db.Get(ctx, "SELECT due_at, was_empty FROM forge_repositories"+free, []any{l.name, now, now}, &dueAt, &wasEmpty); !due || err != nil {
		return nil, err
	}
	l.pushed, l.wasEmpty = dueAt == 0, wasEmpty != 0
	err := l.db.Write(ctx, func(tx *store.Tx) (err error) {
		claimed, err = tx.Exec("UPDATE forge_repositories SET owner = ?, held_until = ?, due_at = ?"+free, l.owner, in(leaseTime), now, l.name, now, now)
		return err
	})
	if err != nil || claimed == 0 {
		return nil, err
	}
	return l, nil
}

// write renews the lease and, in the same transaction, runs a statement if there is one.
func (l *lease) write(ctx context.Context, statement string, args ...any) error {
	return l.db.Write(ctx, func(tx *store.Tx) error {
		held, err := tx.Exec("UPDATE forge_repositories SET held_until = ? WHERE name = ? AND owner = ?", in(leaseTime), l.name, l.owner)
		if err == nil && held == 0 {
			return errTakenOver
		}
		if err == nil && statement != "" {
			_, err = tx.Exec(statement, args...)
		}
		return err
	})
}

// during keeps the lease while work runs, and stops the work if it is lost.
func (l *lease) during(ctx context.Context, work func(context.Context) error) error {
	ctx, stop := context.WithCancelCause(ctx)
	renewing := make(chan struct{})
	go func() {
		defer close(renewing)
		for {
			select {
			case <-ctx.Done():
				return
			case <-time.After(leaseTime / 4):
				if err := l.write(ctx, ""); errors.Is(err, errTakenOver) {
					stop(err)
				}
			}
		}
	}()
	err := work(ctx)
	if errors.Is(context.Cause(ctx), errTakenOver) {
		err = errTakenOver
	}
	stop(nil)
	<-renewing
	return err
}

// release leaves the repository due if a push has come meanwhile. Nobody takes
// it while the forge has asked to be left alone.
func (l *lease) release(ctx context.Context, dueIn, leaveAlone time.Duration) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), leaseTime/2)
	defer cancel()
	return l.write(ctx, "UPDATE forge_repositories SET owner = '', held_until = ?, due_at = CASE WHEN due_at = 0 THEN due_at ELSE ? END WHERE name = ?",
		in(leaveAlone), in(dueIn), l.name)
}

func (l *lease) noteEmpty(ctx context.Context) error {
	return l.write(ctx, "UPDATE forge_repositories SET was_empty = 1 WHERE name = ?", l.name)
}

func (l *lease) branches(ctx context.Context) (map[string]*branch, error) {
	branches := map[string]*branch{}
	return branches, l.db.Query(ctx, "SELECT name, body FROM forge_branches WHERE repository = ?", []any{l.name}, func(row store.Row) error {
		var name string
		var body []byte
		if err := row.Scan(&name, &body); err != nil {
			return err
		}
		branches[name] = &branch{}
		return model.Unmarshal(body, branches[name])
	})
}

func (l *lease) save(ctx context.Context, name string, b *branch) error {
	body, err := model.Marshal(b)
	if err != nil {
		return err
	}
	return l.write(ctx, "INSERT INTO forge_branches (repository, name, body) VALUES (?, ?, ?) ON CONFLICT (repository, name) DO UPDATE SET body = excluded.body",
		l.name, store.Text(name), body)
}
