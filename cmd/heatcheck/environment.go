package main

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/rs/zerolog"
	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/heatcheck/heatcheck/internal/config"
	"github.com/heatcheck/heatcheck/internal/report"
)

// environment is what a command has besides its flags.
type environment struct {
	// ctx ends on SIGINT or SIGTERM.
	ctx            context.Context
	stdin          io.Reader
	stdout, stderr io.Writer
	config         *config.File
	// logger is for a person at a command; serviceLogger for a process that runs on.
	logger, serviceLogger zerolog.Logger
}

func (g *globals) environment(ctx context.Context) *environment {
	level, _ := zerolog.ParseLevel(g.LogLevel) // kong has checked it
	asJSON := zerolog.New(os.Stderr).Level(level).With().Timestamp().Logger()
	console := zerolog.ConsoleWriter{Out: os.Stderr, NoColor: !inColour(os.Stderr), TimeFormat: time.DateTime}
	e := &environment{ctx: ctx, stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr, config: g.file, logger: asJSON, serviceLogger: asJSON}
	if g.LogFormat == "text" || (g.LogFormat == "auto" && isTerminal(os.Stderr)) {
		e.serviceLogger = asJSON.Output(console)
	}
	if g.LogFormat != "json" {
		console.PartsExclude = []string{zerolog.TimestampFieldName}
		e.logger = asJSON.Output(console)
	}
	return e
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func inColour(w io.Writer) bool {
	return isTerminal(w) && os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb" && showsEscapes(w)
}

// warnOf logs a file's oddities.
func (e *environment) warnOf(path string, warnings []string) {
	for _, warning := range warnings {
		e.logger.Warn().Msg(report.Plain(path + ": " + warning))
	}
}

// progress returns a callback that draws a bar on a terminal once reading has
// taken long enough to wonder about, and a function that clears it.
func (e *environment) progress(path string) (update func(done, total int64), clear func()) {
	if !isTerminal(e.stderr) {
		return nil, func() {}
	}
	const patience = 150 * time.Millisecond
	var (
		mu  sync.Mutex
		bar *progressbar.ProgressBar
	)
	began := time.Now()
	update = func(done, total int64) {
		mu.Lock()
		defer mu.Unlock()
		if total <= 0 || time.Since(began) < patience {
			return
		}
		if bar == nil {
			bar = progressbar.NewOptions(1000, progressbar.OptionSetWriter(e.stderr), progressbar.OptionSetDescription(report.Plain(filepath.Base(path))),
				progressbar.OptionThrottle(50*time.Millisecond), progressbar.OptionClearOnFinish(), progressbar.OptionSetPredictTime(false))
		}
		_ = bar.Set(int(min(999, 1000*done/total)))
	}
	return update, func() {
		mu.Lock()
		defer mu.Unlock()
		if bar != nil {
			_ = bar.Finish()
			bar = nil
		}
	}
}
