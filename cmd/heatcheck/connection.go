package main

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"

	"github.com/rs/zerolog"

	"github.com/heatcheck/heatcheck/consumer"
	"github.com/heatcheck/heatcheck/internal/access"
	"github.com/heatcheck/heatcheck/internal/backend"
	"github.com/heatcheck/heatcheck/internal/backend/remote"
	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/eventlog/embeddedlog"
	"github.com/heatcheck/heatcheck/internal/eventlog/kafkalog"
	"github.com/heatcheck/heatcheck/internal/secret"
	"github.com/heatcheck/heatcheck/internal/store"
)

const defaultData = ".heatcheck"

// storage is the flags that say where the log and the state are.
type storage struct {
	Data         string       `group:"Storage" placeholder:"DIR" default:".heatcheck" help:"Folder of the SQLite file and the embedded log (default: ${default})."`
	Database     secret.Value `group:"Storage" placeholder:"URL" help:"PostgreSQL for the state, in place of SQLite. Needs --brokers."`
	DatabaseFile string       `group:"Storage" placeholder:"FILE" help:"File that holds the URL for --database."`

	Kafka kafkalog.Config `embed:"" group:"Kafka"`
}

// need says what a command must have.
type need int

const (
	// needHistory is the log as it is: an embedded one is not created.
	needHistory need = iota
	// needLog is a log to write to, and the validator's database only if it is at hand.
	needLog
	// needState is a log and a database, which are created if need be.
	needState
)

// site is an open log and, but for a client of Kafka, its database.
type site struct {
	log      eventlog.Log
	db       *store.DB
	dir      string
	embedded bool
}

func (s *storage) open(ctx context.Context, logger zerolog.Logger, n need) (opened *site, err error) {
	address, err := secret.Resolve("--database", s.Database, s.DatabaseFile)
	if err != nil {
		return nil, err
	}
	opened = &site{dir: s.Data, embedded: strings.Join(s.Kafka.Brokers, "") == ""}
	if opened.embedded && !address.IsZero() {
		return nil, errors.New("--database needs --brokers: the embedded log keeps its state in SQLite, in --data")
	}
	if opened.embedded {
		err = s.openEmbedded(ctx, opened, n)
	} else {
		err = s.openKafka(ctx, logger, opened, address, n)
	}
	if err != nil {
		opened.close()
		return nil, err
	}
	return opened, nil
}

func (s *storage) openEmbedded(ctx context.Context, into *site, n need) (err error) {
	path := filepath.Join(s.Data, "heatcheck.db")
	if _, err := os.Stat(path); n == needHistory && errors.Is(err, os.ErrNotExist) {
		return fmt.Errorf("%s holds no history: run this where the commits were made, or say where they are with --data, --brokers or --server", s.Data)
	}
	if into.db, err = store.OpenSQLite(ctx, path); err != nil {
		return err
	}
	log, err := embeddedlog.Open(ctx, into.db, s.Data, s.Kafka.Partitions)
	if err == nil {
		into.log = log
	}
	return err
}

func (s *storage) openKafka(ctx context.Context, logger zerolog.Logger, into *site, address secret.Value, n need) error {
	s.Kafka.Logger = logger
	log, err := kafkalog.Open(ctx, s.Kafka)
	if err != nil {
		return err
	}
	into.log = log
	// A file for each prefix, so that one folder can serve the embedded log and several sets of topics.
	path := filepath.Join(s.Data, "state-"+strings.TrimSuffix(s.Kafka.TopicPrefix, ".")+".db")
	switch {
	case n == needHistory:
	case !address.IsZero():
		into.db, err = store.OpenPostgres(ctx, address.Reveal())
	case n == needState:
		into.db, err = store.OpenSQLite(ctx, path)
	}
	if n == needLog && into.db != nil {
		var bound bool
		if bound, err = into.db.BoundTo(ctx, log.ID()); !bound {
			_ = into.db.Close()
			into.db = nil
		}
	}
	return err
}

func (s *site) close() {
	if s.log != nil {
		_ = s.log.Close()
	}
	if s.db != nil {
		_ = s.db.Close()
	}
}

func (s *site) validator(logger zerolog.Logger) *consumer.Validator {
	return &consumer.Validator{Log: s.log, DB: s.db, Logger: logger}
}

// backend is for a process that may be alone: on the embedded log it runs the validator itself.
func (s *site) backend(logger zerolog.Logger) *backend.Direct {
	b := &backend.Direct{Log: s.log, DB: s.db, NotesDir: filepath.Join(s.dir, "sent")}
	if s.embedded {
		b.Validate = s.validator(logger).Drain
	}
	return b
}

// connection is the flags of a command that talks to the validator.
type connection struct {
	Server    string       `group:"Server" placeholder:"URL" help:"Work through the API of a heatcheck serve, in place of --data and --brokers."`
	Token     secret.Value `group:"Server" placeholder:"TEXT" help:"The token for --server. Prefer the file or the environment."`
	TokenFile string       `group:"Server" placeholder:"FILE" help:"File that holds the token for --server."`
	storage
}

// target tells apart the logs that one data folder may have written to.
func (c *connection) target() string {
	if c.Server != "" || len(c.Kafka.Brokers) == 0 {
		return c.Server
	}
	return c.Kafka.TopicPrefix
}

func (c *connection) remote(logger zerolog.Logger) (backend.Backend, error) {
	token, err := secret.Resolve("--token", c.Token, c.TokenFile)
	if err != nil {
		return nil, err
	}
	b, err := remote.New(c.Server, token)
	if err != nil {
		return nil, fmt.Errorf("--server: %w", err)
	}
	if u, _ := url.Parse(c.Server); u.Scheme == "http" && !token.IsZero() && !access.IsLoopback(u.Host) {
		logger.Warn().Msg("--server is http, so the token crosses the network in the clear")
	}
	return b, nil
}

func (c *connection) connect(e *environment, n need) (b backend.Backend, done func(), err error) {
	if c.Server != "" {
		b, err = c.remote(e.logger)
		return b, func() {}, err
	}
	s, err := c.open(e.ctx, e.logger, n)
	if err != nil {
		return nil, nil, err
	}
	if s.embedded && n != needHistory {
		if err := s.validator(e.logger).Verify(e.ctx); err != nil {
			s.close()
			return nil, nil, err
		}
	}
	return s.backend(e.logger), s.close, nil
}
