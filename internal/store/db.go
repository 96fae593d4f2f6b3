// Package store keeps heatcheck's state in SQLite or PostgreSQL.
//
// One SQL text serves both: placeholders are written ?, and flags are integers.
// Other packages may keep tables of their own, through Query and Write and a
// file in migrations/. Those files are written for SQLite; for PostgreSQL, BLOB
// becomes BYTEA, TEXT sorts by bytes and WITHOUT ROWID is dropped. Text from
// outside goes into a BLOB, or through Text.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"

	"github.com/heatcheck/heatcheck/model"
)

// DB is safe for concurrent use, by several processes too.
type DB struct {
	// With SQLite the writer is one connection; with PostgreSQL it is the readers' pool.
	readers, writer *sql.DB
	postgres        bool
	// statements holds SQLite's prepared reads. pgx keeps its own.
	statements sync.Map
}

// Row is the current row of a query.
type Row interface{ Scan(dest ...any) error }

// Postgres reports whether the database is PostgreSQL.
func (db *DB) Postgres() bool { return db.postgres }

// Close waits for queries that are under way.
func (db *DB) Close() error { return errors.Join(db.readers.Close(), db.writer.Close()) }

// Ping reports whether the database answers.
func (db *DB) Ping(ctx context.Context) error { return db.readers.PingContext(ctx) }

// Query calls visit for each row. The query must come from a bounded set of
// texts, since each is kept prepared, and visit must not query in turn.
func (db *DB) Query(ctx context.Context, query string, args []any, visit func(Row) error) error {
	if db.postgres {
		rows, err := db.readers.QueryContext(ctx, db.bind(query), args...)
		return visitRows(rows, err, visit)
	}
	cached, ok := db.statements.Load(query)
	if !ok {
		prepared, err := db.readers.PrepareContext(ctx, query)
		if err != nil {
			return fmt.Errorf("read the database: %w", err)
		}
		if cached, ok = db.statements.LoadOrStore(query, prepared); ok {
			_ = prepared.Close()
		}
	}
	rows, err := cached.(*sql.Stmt).QueryContext(ctx, args...)
	return visitRows(rows, err, visit)
}

// Get scans a query's only row into dest, and reports whether there was one.
func (db *DB) Get(ctx context.Context, query string, args []any, dest ...any) (found bool, err error) {
	err = db.Query(ctx, query, args, func(row Row) error {
		found = true
		return row.Scan(dest...)
	})
	return found, err
}

func visitRows(rows *sql.Rows, err error, visit func(Row) error) error {
	if err != nil {
		return fmt.Errorf("read the database: %w", err)
	}
	defer rows.Close()
	for rows.Next() {
		if err := visit(rows); err != nil {
			return err
		}
	}
	if err := rows.Err(); err != nil {
		return fmt.Errorf("read the database: %w", err)
	}
	return nil
}

// In returns a condition that a column is one of the values, and its one argument.
func (db *DB) In(column string, values []string) (condition string, arg any) {
	switch {
	case len(values) == 1:
		return column + " = ?", values[0]
	case db.postgres:
		return column + " = ANY(?)", values
	}
	list, _ := model.Marshal(values) // a list of strings always encodes
	return column + " IN (SELECT value FROM json_each(?))", string(list)
}

func (db *DB) bind(query string) string {
	if !db.postgres {
		return query
	}
	var bound strings.Builder
	for i, piece := range strings.Split(query, "?") {
		if i > 0 {
			bound.WriteString("$" + strconv.Itoa(i))
		}
		bound.WriteString(piece)
	}
	return bound.String()
}

// Text makes any bytes fit for a TEXT column.
func Text(s string) string {
	return strings.ReplaceAll(strings.ToValidUTF8(s, "\uFFFD"), "\x00", "\uFFFD")
}

// Flag returns a truth value as it is stored.
func Flag(set bool) int {
	if set {
		return 1
	}
	return 0
}
