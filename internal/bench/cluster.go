package main

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/segmentio/kafka-go"

	"github.com/heatcheck/heatcheck/internal/eventlog"
	"github.com/heatcheck/heatcheck/internal/eventlog/kafkalog"
	"github.com/heatcheck/heatcheck/internal/testenv/local"
)

// patience is how long anything may make no progress.
const patience = 2 * time.Minute

// servers is where Kafka and PostgreSQL are, once they have been needed.
type servers struct {
	brokers  []string
	postgres string
	client   *kafka.Client
}

// connect finds or starts Kafka, and PostgreSQL if it is among the stores.
func (b *bench) connect() error {
	if b.servers.client != nil {
		return nil
	}
	s := servers{brokers: list(os.Getenv("HEATCHECK_TEST_BROKERS")), postgres: os.Getenv("HEATCHECK_TEST_DATABASE")}
	if len(s.brokers) == 0 {
		b.say("starting Kafka")
		server, err := local.StartKafka(b.ctx, local.KafkaOptions{})
		if err != nil {
			return err
		}
		s.brokers, b.cleanups = server.Brokers, append(b.cleanups, server.Close)
	}
	if s.postgres == "" && strings.Contains(b.stores, "postgres") {
		// With a folder of its own, it waits for the disk as SQLite does.
		data, err := os.MkdirTemp("", "heatcheck-bench-")
		if err != nil {
			return err
		}
		b.cleanups = append(b.cleanups, func() { _ = os.RemoveAll(data) })
		server, err := local.StartPostgres(b.ctx, local.PostgresOptions{Data: data})
		if err != nil {
			return err
		}
		s.postgres, b.cleanups = server.URL, append(b.cleanups, server.Close)
	}
	s.client = &kafka.Client{Addr: kafka.TCP(s.brokers...), Timeout: patience}
	if b.servers = s; !strings.Contains(b.stores, "postgres") {
		return nil
	}
	settings, err := b.execute("SHOW server_version; SHOW fsync")
	if err == nil {
		b.table.note("PostgreSQL %s, with fsync %s.", strings.Fields(string(settings[0].Rows[0][0]))[0], settings[1].Rows[0][0])
	}
	return err
}

// eachStore measures with each database, and removes the topics and databases that it leaves.
func (b *bench) eachStore(measure func(store string) error) error {
	if err := b.connect(); err != nil {
		return err
	}
	keep := len(b.cleanups)
	for _, store := range list(b.stores) {
		if err := measure(store); err != nil {
			return fmt.Errorf("%s: %w", store, err)
		}
		b.cleanUp(keep)
	}
	return nil
}

func storeName(store string) string {
	if store == "postgres" {
		return "PostgreSQL"
	}
	return "SQLite"
}

// site is a fresh set of topics, as heatcheck creates them.
type site struct {
	*bench
	log    *kafkalog.Log
	prefix string
}

func (b *bench) newSite() (s *site, err error) {
	s = &site{bench: b, prefix: "bench_" + strings.ToLower(rand.Text()[:10])}
	if s.log, err = kafkalog.Open(b.ctx, s.config()); err != nil {
		return nil, err
	}
	b.cleanups = append(b.cleanups, func() {
		_ = s.log.Close()
		topics := []string{s.topic(eventlog.Changes), s.topic(eventlog.Results), s.topic(eventlog.DeadLetters)}
		_, _ = b.servers.client.DeleteTopics(context.Background(), &kafka.DeleteTopicsRequest{Topics: topics})
		_ = os.RemoveAll(s.data())
	})
	return s, nil
}

func (s *site) config() kafkalog.Config {
	return kafkalog.Config{Brokers: s.servers.brokers, TopicPrefix: s.prefix + "-", SessionTimeout: 30 * time.Second}
}

func (s *site) flags() []string {
	return []string{"--brokers", strings.Join(s.servers.brokers, ","), "--topic-prefix", s.prefix + "-"}
}

func (s *site) topic(name eventlog.Topic) string { return s.prefix + "-" + string(name) }
func (s *site) data() string                     { return filepath.Join(s.scratch, s.prefix) }

// newDatabase returns the URL of an empty PostgreSQL database.
func (s *site) newDatabase() (string, error) {
	address, err := url.Parse(s.servers.postgres)
	if err != nil || address.Scheme == "" {
		return "", errors.New("HEATCHECK_TEST_DATABASE must be a postgres:// URL")
	}
	if _, err := s.execute("CREATE DATABASE " + s.prefix); err != nil {
		return "", err
	}
	s.cleanups = append(s.cleanups, func() { _, _ = s.execute("DROP DATABASE " + s.prefix + " WITH (FORCE)") })
	address.Path = "/" + s.prefix
	return address.String(), nil
}

func (b *bench) execute(statement string) ([]*pgconn.Result, error) {
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	conn, err := pgconn.Connect(ctx, b.servers.postgres)
	if err != nil {
		return nil, err
	}
	defer conn.Close(ctx)
	return conn.Exec(ctx, statement).ReadAll()
}

// awaitGroup returns the moment at which a group has been given its partitions.
func (s *site) awaitGroup(ctx context.Context, group string) (time.Time, error) {
	err := await(ctx, 2*time.Millisecond, "group "+group, func() (int64, bool, error) {
		response, err := s.servers.client.DescribeGroups(ctx, &kafka.DescribeGroupsRequest{GroupIDs: []string{group}})
		// A new broker has no coordinator at first.
		return 0, err == nil && len(response.Groups) == 1 && response.Groups[0].GroupState == "Stable", nil
	})
	return time.Now(), err
}

// awaitResults waits until the results topic holds so many records. It reads
// none of them, to leave the cores to what is measured.
func (s *site) awaitResults(ctx context.Context, count int64) error {
	return await(ctx, 25*time.Millisecond, fmt.Sprint(count, " results"), func() (total int64, done bool, err error) {
		ends, err := s.log.Ends(ctx, eventlog.Results)
		for _, end := range ends {
			total += end
		}
		return total, total >= count, err
	})
}

func await(ctx context.Context, interval time.Duration, what string, look func() (progress int64, done bool, err error)) error {
	var last int64
	for moved := time.Now(); ; time.Sleep(interval) {
		progress, done, err := look()
		switch {
		case ctx.Err() != nil:
			return context.Cause(ctx)
		case done || err != nil:
			return err
		case progress != last:
			last, moved = progress, time.Now()
		case time.Since(moved) > patience:
			return fmt.Errorf("gave up waiting for %s, at %d", what, progress)
		}
	}
}
