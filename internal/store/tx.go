package store

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
)

// Tx is a write transaction. With SQLite it is the only one; with PostgreSQL it
// reads what is committed, so guard a write by a condition in its WHERE.
type Tx struct {
	ctx  context.Context
	db   *DB
	conn *sql.Conn
	tx   *sql.Tx
}

// Write runs work in a transaction, which is durable once Write returns nil.
// work should only write: PostgreSQL ends a transaction that idles for seconds.
func (db *DB) Write(ctx context.Context, work func(*Tx) error) error {
	conn, err := db.writer.Conn(ctx)
	if err != nil {
		return writeError(err)
	}
	defer conn.Close()
	if !db.postgres {
		// SQLite's driver pays a goroutine for each statement that can be cancelled.
		ctx = context.WithoutCancel(ctx)
	}
	tx, err := conn.BeginTx(ctx, nil)
	if err != nil {
		return writeError(err)
	}
	defer func() { _ = tx.Rollback() }()
	if err := work(&Tx{ctx, db, conn, tx}); err != nil {
		return err
	}
	return writeError(tx.Commit())
}

// Exec runs a statement and returns how many rows it touched.
func (t *Tx) Exec(query string, args ...any) (int64, error) {
	result, err := t.tx.ExecContext(t.ctx, t.db.bind(query), args...)
	if err != nil {
		return 0, writeError(err)
	}
	return result.RowsAffected()
}

// Each runs a statement once for each list of arguments, in one round trip.
func (t *Tx) Each(query string, rows [][]any) error {
	if len(rows) == 0 {
		return nil
	}
	if t.db.postgres {
		return t.send(query, rows, 1)
	}
	statement, err := t.tx.PrepareContext(t.ctx, query)
	if err != nil {
		return writeError(err)
	}
	defer statement.Close()
	for _, args := range rows {
		if _, err := statement.ExecContext(t.ctx, args...); err != nil {
			return writeError(err)
		}
	}
	return nil
}

// rowsPerInsert saves PostgreSQL most of its work for each statement.
const rowsPerInsert = 50

// eachDistinct is Each for rows that share no primary key, which lets one INSERT take many.
func (t *Tx) eachDistinct(query string, rows [][]any) error {
	if t.db.postgres && len(rows) >= rowsPerInsert && strings.HasPrefix(query, "INSERT") {
		return t.send(query, rows, rowsPerInsert)
	}
	return t.Each(query, rows)
}

// send pipelines the rows to PostgreSQL, so many to a statement and the rest singly.
func (t *Tx) send(query string, rows [][]any, together int) error {
	batch, single := &pgx.Batch{}, t.db.bind(query)
	if together > 1 {
		tuple := "(" + strings.Repeat("?, ", len(rows[0])-1) + "?)"
		many := t.db.bind(strings.Replace(query, tuple, strings.Repeat(tuple+", ", together-1)+tuple, 1))
		for ; len(rows) >= together; rows = rows[together:] {
			batch.Queue(many, slices.Concat(rows[:together]...)...)
		}
	}
	for _, args := range rows {
		batch.Queue(single, args...)
	}
	return writeError(t.conn.Raw(func(conn any) error {
		return conn.(*stdlib.Conn).Conn().SendBatch(t.ctx, batch).Close()
	}))
}

// Query calls visit for each row, as the transaction sees them.
func (t *Tx) Query(query string, args []any, visit func(Row) error) error {
	rows, err := t.tx.QueryContext(t.ctx, t.db.bind(query), args...)
	return visitRows(rows, err, visit)
}

func writeError(err error) error {
	if err != nil {
		return fmt.Errorf("write the database: %w", err)
	}
	return nil
}
