package local

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// PostgresOptions describes a server. The zero value is a throw-away one.
type PostgresOptions struct {
	Port int    // default any
	Data string // a folder to keep the data in
}

// Postgres is a PostgreSQL server on loopback that asks for no password.
type Postgres struct {
	URL     string
	folder  *folder
	command []string
	process *process
}

// StartPostgres returns once the server is ready.
func StartPostgres(ctx context.Context, options PostgresOptions) (*Postgres, error) {
	bin, err := postgresBinaries()
	if err != nil {
		return nil, err
	}
	folder, err := openFolder(options.Data)
	if err != nil {
		return nil, err
	}
	p := &Postgres{folder: folder}
	if err = p.configure(ctx, bin, options); err == nil {
		err = p.Start(ctx)
	}
	if err != nil {
		p.Close()
		return nil, err
	}
	return p, nil
}

func (p *Postgres) configure(ctx context.Context, bin string, options PostgresOptions) error {
	port, err := portOrFree(options.Port)
	if err != nil {
		return err
	}
	asOwner, err := dropRoot(p.folder.path)
	if err != nil {
		return err
	}
	data := filepath.Join(p.folder.path, "data")
	p.URL = fmt.Sprintf("postgres://postgres@127.0.0.1:%d/postgres?sslmode=disable", port)
	p.command = slices.Concat(asOwner, []string{filepath.Join(bin, "postgres"), "-D", data, "-h", "127.0.0.1", "-p", strconv.Itoa(port),
		"-c", "unix_socket_directories=", "-c", "max_connections=300", "-c", "lc_messages=C"})
	if options.Data == "" {
		// Commits still survive a crash of the server, though not of the machine.
		p.command = append(p.command, "-c", "fsync=off")
	}
	if _, err := os.Stat(data); err == nil {
		return nil
	}
	initdb := slices.Concat(asOwner, []string{filepath.Join(bin, "initdb"), "-D", data, "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync"})
	cmd := exec.CommandContext(ctx, initdb[0], initdb[1:]...)
	cmd.Dir = p.folder.path
	if err := run(cmd); err != nil {
		return fmt.Errorf("initdb: %w", err)
	}
	return nil
}

func postgresBinaries() (string, error) {
	candidates := []string{"initdb"}
	if out, err := exec.Command("pg_config", "--bindir").Output(); err == nil {
		candidates = append(candidates, filepath.Join(strings.TrimSpace(string(out)), "initdb"))
	}
	debian, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb")
	for _, candidate := range append(candidates, debian...) {
		if path, err := exec.LookPath(candidate); err == nil {
			return filepath.Dir(path), nil
		}
	}
	return "", fmt.Errorf("PostgreSQL's initdb: %w", ErrAbsent)
}

// dropRoot hands dir to the postgres user if we are root, whom PostgreSQL
// refuses, and returns the words that run a command as dir's owner.
func dropRoot(dir string) ([]string, error) {
	if os.Geteuid() != 0 {
		return nil, nil
	}
	owner, err := user.Lookup("postgres")
	if err != nil {
		return nil, fmt.Errorf("the postgres user: %w", ErrAbsent)
	}
	if _, err := exec.LookPath("setpriv"); err != nil {
		return nil, fmt.Errorf("setpriv, to run PostgreSQL as its own user: %w", ErrAbsent)
	}
	uid, _ := strconv.Atoi(owner.Uid)
	return []string{"setpriv", "--reuid", owner.Uid, "--regid", owner.Gid, "--clear-groups"}, os.Chown(dir, uid, -1)
}

// Start starts the stopped server on its old port and data, and waits for it.
func (p *Postgres) Start(ctx context.Context) (err error) {
	log := filepath.Join(p.folder.path, "log")
	p.process, err = supervise(p.folder.path, log, "QUIT", p.command...)
	if err == nil {
		err = p.process.awaitLine(ctx, log, "ready to accept connections")
	}
	if err != nil {
		return fmt.Errorf("start PostgreSQL: %w", err)
	}
	return nil
}

// Stop ends the server as a crash would: it recovers at its next start.
func (p *Postgres) Stop() { p.process.stop() }

// Close stops the server and removes throw-away data.
func (p *Postgres) Close() {
	p.Stop()
	p.folder.close()
}
