package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/pprof"
	"strconv"
	"sync"
	"time"

	"github.com/heatcheck/heatcheck/consumer"
	"github.com/heatcheck/heatcheck/internal/eventlog/kafkalog"
	"github.com/heatcheck/heatcheck/internal/store"
)

// worker is a validator or a passthrough that has joined its group.
type worker struct {
	// ctx ends, with the cause, if the worker does.
	ctx    context.Context
	joined time.Time
	stop   func()
	// cpu is set by stop, for a process of its own.
	cpu time.Duration
}

func (s *site) startWorker(group string, work func(context.Context, *worker) error) (w *worker, err error) {
	ctx, cancel := context.WithCancelCause(s.ctx)
	var running sync.WaitGroup
	w = &worker{ctx: ctx, stop: func() { cancel(nil); running.Wait() }}
	running.Go(func() { cancel(errors.Join(fmt.Errorf("%s has stopped", group), work(ctx, w))) })
	s.cleanups = append(s.cleanups, w.stop)
	w.joined, err = s.awaitGroup(ctx, group)
	return w, err
}

// startValidator runs heatcheck serve on an empty database.
func (s *site) startValidator(storeKind string) (_ *worker, err error) {
	var database string
	if storeKind == "postgres" {
		if database, err = s.newDatabase(); err != nil {
			return nil, err
		}
	}
	return s.startWorker(s.prefix+"-validator", func(ctx context.Context, w *worker) error {
		if s.profiles != "" {
			return s.validateHere(ctx, database)
		}
		var stderr bytes.Buffer
		args := []string{"serve", "--roles", "validator", "--listen", "127.0.0.1:0", "--data", s.data(), "--session-timeout", "30s"}
		cmd := s.command(s.binary, append(args, s.flags()...)...)
		cmd.Env, cmd.Stderr = append(cmd.Env, "HEATCHECK_DATABASE="+database), &stderr
		if err := cmd.Start(); err != nil {
			return err
		}
		defer context.AfterFunc(ctx, func() {
			if cmd.Process.Signal(os.Interrupt) != nil {
				_ = cmd.Process.Kill()
			}
		})()
		_ = cmd.Wait()
		w.cpu = cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
		return fmt.Errorf("%s\n%s", cmd.ProcessState, &stderr)
	})
}

func (s *site) validateHere(ctx context.Context, database string) error {
	log, err := kafkalog.Open(ctx, s.config())
	if err != nil {
		return err
	}
	defer log.Close()
	validator := &consumer.Validator{Log: log}
	if database != "" {
		validator.DB, err = store.OpenPostgres(ctx, database)
	} else {
		validator.DB, err = store.OpenSQLite(ctx, filepath.Join(s.data(), "state.db"))
	}
	if err != nil {
		return err
	}
	defer validator.DB.Close()
	if err := validator.Verify(ctx); err != nil {
		return err
	}
	return validator.Run(ctx)
}

// profiled runs a measured span, under the CPU profiler if that is asked for.
func (b *bench) profiled(name string, span func() error) error {
	if b.profiles == "" {
		return span()
	}
	if err := os.MkdirAll(b.profiles, 0o755); err != nil {
		return err
	}
	out, err := os.Create(filepath.Join(b.profiles, name+".pprof"))
	if err != nil {
		return err
	}
	defer out.Close()
	if err := pprof.StartCPUProfile(out); err != nil {
		return err
	}
	defer pprof.StopCPUProfile()
	return span()
}

// stateBytes returns the size of the validator's database.
func (s *site) stateBytes(storeKind string) (size int64, err error) {
	if storeKind == "postgres" {
		results, err := s.execute("SELECT pg_database_size('" + s.prefix + "')")
		if err != nil {
			return 0, err
		}
		return strconv.ParseInt(string(results[0].Rows[0][0]), 10, 64)
	}
	entries, err := os.ReadDir(s.data())
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil {
			size += info.Size()
		}
	}
	return size, err
}
