package services

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/local"
)

var sharedPostgres = sync.OnceValues(func() (string, error) {
	if address := os.Getenv("HEATCHECK_TEST_DATABASE"); address != "" {
		return address, nil
	}
	if useDocker() {
		return postgresContainer(context.Background())
	}
	server, err := local.StartPostgres(context.Background(), local.PostgresOptions{})
	if err != nil {
		return "", fmt.Errorf("needs HEATCHECK_TEST_DATABASE, Docker, or PostgreSQL's server: %w", err)
	}
	return server.URL, nil
})

// Postgres returns the URL of a new database on the shared server. The
// database is dropped when the test ends.
func Postgres(t testing.TB) string {
	t.Helper()
	server, err := sharedPostgres()
	must(t, err)
	address, err := url.Parse(server)
	if err != nil || address.Scheme == "" {
		t.Fatal("HEATCHECK_TEST_DATABASE must be a postgres:// URL")
	}
	name := uniqueName()
	must(t, execute(server, "CREATE DATABASE "+name))
	t.Cleanup(func() {
		if err := execute(server, "DROP DATABASE "+name+" WITH (FORCE)"); err != nil {
			t.Log(err)
		}
	})
	address.Path = "/" + name
	return address.String()
}

func execute(server, statement string) error {
	ctx, cancel := context.WithTimeout(context.Background(), testenv.Patience)
	defer cancel()
	conn, err := pgconn.Connect(ctx, server)
	if err == nil {
		defer conn.Close(ctx)
		err = conn.Exec(ctx, statement).Close()
	}
	if err != nil {
		return fmt.Errorf("%s: %w", statement, err)
	}
	return nil
}

// Database is a test's private PostgreSQL.
type Database struct {
	URL    string
	server *local.Postgres
}

// PrivatePostgres starts a server, which ends with the test.
func PrivatePostgres(t testing.TB) *Database {
	t.Helper()
	server, err := local.StartPostgres(t.Context(), local.PostgresOptions{})
	must(t, err)
	t.Cleanup(server.Close)
	return &Database{server.URL, server}
}

// Kill ends the server as a crash would.
func (d *Database) Kill() { d.server.Stop() }

// Restart kills the server if it runs, starts it again and waits until it is ready.
func (d *Database) Restart(t testing.TB) {
	t.Helper()
	d.Kill()
	must(t, d.server.Start(t.Context()))
}
