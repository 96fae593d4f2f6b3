package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/backend"
	"github.com/heatcheck/heatcheck/internal/report"
	"github.com/heatcheck/heatcheck/model"
)

// reportFlags says how violations are written.
type reportFlags struct {
	Format     string `short:"f" enum:"${report_formats}" default:"text" help:"One of ${enum}."`
	Output     string `short:"o" placeholder:"FILE" help:"Write to a file in place of standard output."`
	All        bool   `env:"-" help:"List every fault and every object, with nothing folded."`
	BCFVersion string `name:"bcf-version" enum:"2.1,3.0" default:"2.1" help:"Version for --format bcf: ${enum}."`
}

func (f *reportFlags) write(e *environment, reports []report.Report) (err error) {
	w := e.stdout
	if f.Output != "" && f.Output != "-" {
		if err := f.checkOutput(e); err != nil {
			return err
		}
		file, failed := os.Create(f.Output)
		if failed != nil {
			return failed
		}
		defer func() { err = errors.Join(err, file.Close()) }()
		w = file
	} else if f.Format == "bcf" && isTerminal(w) {
		return errors.New("BCF is a zip file: name one with --output")
	}
	options := report.Options{All: f.All, Color: inColour(w), BCFVersion: f.BCFVersion, ToolVersion: version()}
	return buffered(w, func(w io.Writer) error { return report.Write(w, f.Format, reports, options) })
}

// checkOutput catches a forgotten name, as in --output *.ifc, and a forgotten format.
func (f *reportFlags) checkOutput(e *environment) error {
	ending := strings.ToLower(strings.TrimPrefix(filepath.Ext(f.Output), "."))
	if strings.HasPrefix(ending, "ifc") || ending == "ids" || strings.HasSuffix(strings.ToLower(f.Output), ".ifc.gz") {
		return fmt.Errorf("--output %s would put the report in place of a model or its requirements: name another file", f.Output)
	}
	if f.Format == "text" && slices.Contains(report.Formats, ending) && ending != "text" {
		e.logger.Warn().Msgf("%s gets plain text: did you mean --format %s?", report.Plain(f.Output), ending)
	}
	return nil
}

// resultFlags says how results are written.
type resultFlags struct {
	Format string `short:"f" enum:"text,json" default:"text" help:"text, or json for one JSON value a line."`
	All    bool   `env:"-" help:"List every fault and every object, with nothing folded."`
}

func (f *resultFlags) json() bool { return f.Format == "json" }

// print writes a commit's outcome, which is nil if nobody waited for it.
func (f *resultFlags) print(e *environment, name, commit string, outcome backend.Outcome) error {
	if outcome == nil {
		e.logger.Info().Msgf("commit %s of %s is in the log", commit, name)
		return nil
	}
	return buffered(e.stdout, func(w io.Writer) error {
		if !f.json() {
			return report.WriteCommit(w, outcome.Results(), report.Options{All: f.All, Color: inColour(e.stdout)})
		}
		for _, result := range outcome {
			if err := writeLine(w, result.Value); err != nil {
				return err
			}
		}
		return nil
	})
}

func buffered(w io.Writer, write func(io.Writer) error) error {
	buffer := bufio.NewWriterSize(w, 64<<10)
	err := write(buffer)
	if flushed := buffer.Flush(); err == nil {
		err = flushed
	}
	return err
}

func writeLine(w io.Writer, line []byte) error {
	_, err := fmt.Fprintf(w, "%s\n", line)
	return err
}

func writeJSON(w io.Writer, value any) error {
	line, err := model.Marshal(value)
	if err != nil {
		return err
	}
	return writeLine(w, line)
}
