// Bench measures heatcheck beside its peers and beside plain Kafka, checks the
// findings of every run, and prints the table of docs/performance.md.
//
//	go run ./internal/bench -repeat export.ifc
//	go run ./internal/bench -rows large,small -stores sqlite -profile profiles
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

// options is the command line.
type options struct {
	rows, stores, peers             string
	repeat, binary, cache, profiles string
	repeats, elements               int
	megabytes                       float64
	largeCommits, models, commits   int
	samples, objects                int
	limit                           time.Duration
}

// bench is one invocation.
type bench struct {
	options
	ctx      context.Context
	progress io.Writer
	scratch  string
	table    table
	// cleanups run in reverse at the end.
	cleanups []func()
	servers  servers
	template *template
}

type experiment struct {
	name string
	run  func(*bench) error
}

func experiments() []experiment {
	return []experiment{
		{"start", (*bench).startUp}, {"check", (*bench).checkAgainstPeers}, {"scale", (*bench).tenfold},
		{"large", (*bench).largeCommitRate}, {"small", (*bench).smallCommitRate}, {"latency", (*bench).latency},
		{"size", (*bench).modelSize}, {"growth", (*bench).logGrowth},
	}
}

func main() {
	launchIfAsked()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	err := run(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(2)
	}
}

func parse(args []string, stderr io.Writer) (o options, err error) {
	var rows []string
	for _, e := range experiments() {
		rows = append(rows, e.name)
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = os.TempDir()
	}
	f := flag.NewFlagSet("bench", flag.ContinueOnError)
	f.SetOutput(stderr)
	f.StringVar(&o.rows, "rows", strings.Join(rows, ","), "what to measure")
	f.StringVar(&o.stores, "stores", "sqlite,postgres", "the validator's databases")
	f.StringVar(&o.peers, "peers", strings.Join(peerNames(), ","), "the peers; empty for none")
	f.StringVar(&o.repeat, "repeat", "", "an IFC `file` to build the models of (default: a generated one)")
	f.StringVar(&o.binary, "binary", "", "the heatcheck `file` to measure (default: build one)")
	f.StringVar(&o.cache, "cache", filepath.Join(cache, "heatcheck-test", "bench"), "`folder` that keeps the peers and the models, never a result")
	f.StringVar(&o.profiles, "profile", "", "run the validator in this process, and write a CPU profile of each row to this `folder`")
	f.IntVar(&o.repeats, "repeats", 3, "runs of each measurement, whose median counts")
	f.Float64Var(&o.megabytes, "mb", 100, "size of the model; scale uses ten times as much too")
	f.IntVar(&o.elements, "elements", 2000, "thermal elements in the model, and in a large commit")
	f.IntVar(&o.largeCommits, "large-commits", 48, "large: commits in a run")
	f.IntVar(&o.models, "models", 1000, "small, latency: models")
	f.IntVar(&o.commits, "commits", 15000, "small: commits in a run")
	f.IntVar(&o.samples, "samples", 400, "latency, size: commits in a run")
	f.IntVar(&o.objects, "objects", 100_000, "size: objects of the larger model; the smaller has a hundredth")
	f.DurationVar(&o.limit, "limit", 30*time.Minute, "give up after this long")
	if err := f.Parse(args); err != nil {
		return o, err
	}
	if f.NArg() > 0 {
		return o, fmt.Errorf("unexpected %q: name a file with -repeat", f.Arg(0))
	}
	if min(o.repeats, o.elements, o.largeCommits, o.models, o.commits, o.samples, o.objects) < 1 || o.megabytes <= 0 {
		return o, errors.New("counts and sizes must be above 0")
	}
	return o, errors.Join(among("-rows", o.rows, rows), among("-stores", o.stores, []string{"sqlite", "postgres"}), among("-peers", o.peers, peerNames()))
}

func list(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == ',' })
}

func among(flagName, given string, known []string) error {
	for _, name := range list(given) {
		if !slices.Contains(known, name) {
			return fmt.Errorf("%s takes any of %s, not %q", flagName, strings.Join(known, ", "), name)
		}
	}
	return nil
}

// run fails on a wrong finding, not on a missed target. It prints the rows that it finished.
func run(ctx context.Context, args []string, stdout, stderr io.Writer) (err error) {
	b := &bench{progress: stderr}
	if b.options, err = parse(args, stderr); err != nil {
		return err
	}
	var cancel context.CancelFunc
	b.ctx, cancel = context.WithTimeout(ctx, b.limit)
	defer cancel()
	if b.scratch, err = os.MkdirTemp("", "heatcheck-bench-"); err != nil {
		return err
	}
	defer os.RemoveAll(b.scratch)
	defer b.cleanUp(0)
	if err := b.build(); err != nil {
		return err
	}
	b.table.note("%s/%s, %d cores, %s. Medians of %d interleaved runs.", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version(), b.repeats)
	defer b.table.write(stdout)
	for _, e := range experiments() {
		if slices.Contains(list(b.rows), e.name) {
			began := time.Now()
			if err := e.run(b); err != nil {
				return fmt.Errorf("%s: %w", e.name, err)
			}
			b.say("%s took %.0f s", e.name, time.Since(began).Seconds())
		}
	}
	return nil
}

func (b *bench) build() (err error) {
	if b.cache, err = filepath.Abs(b.cache); err != nil {
		return err
	}
	if b.binary != "" {
		b.binary, err = filepath.Abs(b.binary)
		return err
	}
	b.binary = filepath.Join(b.scratch, "heatcheck.exe")
	b.say("building heatcheck")
	build := exec.CommandContext(b.ctx, "go", "build", "-o", b.binary, "github.com/heatcheck/heatcheck/cmd/heatcheck")
	build.Env = append(os.Environ(), "CGO_ENABLED=0")
	return quietly(build)
}

func (b *bench) say(format string, args ...any) { fmt.Fprintf(b.progress, format+"\n", args...) }

// cleanUp undoes all but the first few things that were set up.
func (b *bench) cleanUp(keep int) {
	for _, undo := range slices.Backward(b.cleanups[keep:]) {
		undo()
	}
	b.cleanups = b.cleanups[:keep]
}
