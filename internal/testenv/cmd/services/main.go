// Command services runs one Kafka broker and one PostgreSQL on loopback,
// without Docker, for the tests of all packages to share.
//
//	go run ./internal/testenv/cmd/services                   # prints the environment, and waits
//	go run ./internal/testenv/cmd/services -- go test ./...  # runs a command in it
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"syscall"
	"time"

	"github.com/heatcheck/heatcheck/internal/testenv/local"
)

func main() {
	if err := run(); err != nil {
		fmt.Fprintln(os.Stderr, "services:", err)
		if exit, ok := errors.AsType[*exec.ExitError](err); ok && exit.Exited() {
			os.Exit(exit.ExitCode())
		}
		os.Exit(2)
	}
}

func run() error {
	var kafka local.KafkaOptions
	var postgres local.PostgresOptions
	bound := flag.Duration("for", time.Hour, "stop after this long; 0 waits for a signal")
	only := flag.String("only", "", "start only kafka or postgres")
	data := flag.String("data", "", "keep the data in this `folder` (default: throw it away)")
	flag.IntVar(&kafka.Port, "kafka-port", 0, "Kafka's port (default: any)")
	flag.IntVar(&postgres.Port, "postgres-port", 0, "PostgreSQL's port (default: any)")
	flag.Parse()
	if *only != "" && *only != "kafka" && *only != "postgres" {
		return fmt.Errorf("-only is kafka or postgres, not %q", *only)
	}
	if *data != "" {
		kafka.Data, postgres.Data = filepath.Join(*data, "kafka"), filepath.Join(*data, "postgres")
	}

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if *bound > 0 {
		ctx, stop = context.WithTimeout(ctx, *bound)
		defer stop()
	}
	var env []string
	if *only != "kafka" {
		server, err := local.StartPostgres(ctx, postgres)
		if err != nil {
			return err
		}
		defer server.Close()
		env = append(env, "HEATCHECK_TEST_DATABASE="+server.URL)
	}
	if *only != "postgres" {
		server, err := local.StartKafka(ctx, kafka)
		if err != nil {
			return err
		}
		defer server.Close()
		env = append(env, "HEATCHECK_TEST_BROKERS="+server.Brokers[0])
	}

	if flag.NArg() == 0 {
		for _, setting := range env {
			fmt.Printf("export '%s'\n", setting)
		}
		<-ctx.Done()
		return nil
	}
	cmd := exec.CommandContext(ctx, flag.Arg(0), flag.Args()[1:]...)
	cmd.Env, cmd.Stdin, cmd.Stdout, cmd.Stderr = append(os.Environ(), env...), os.Stdin, os.Stdout, os.Stderr
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) }
	cmd.WaitDelay = 30 * time.Second
	return cmd.Run()
}
