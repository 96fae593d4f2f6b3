// Package report writes violations for people and for other tools. Text from
// a model stays text in every format.
package report

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"strings"
	"time"

	"github.com/heatcheck/heatcheck/model"
)

// Report is the outcome of checking one file, or what is open on one model.
type Report struct {
	// Model and Commit are empty for a file that was checked on its own.
	Model, File, Schema, Commit string
	// Time is in RFC 3339. Formats that need a date take the present without it.
	Time  string
	Scope model.Scope
	// Checked counts the objects checked, and MEPObjects those that the scope
	// mep would check.
	Checked, MEPObjects int
	FailOn              model.Severity
	Violations          []model.Violation
	// Unchecked names the requirements that lie beyond what was read.
	Unchecked []string
	// Older counts the violations that are left out because the revision Since had them.
	Since string
	Older int
	// Err says why the file was refused. The counts and violations are then void.
	Err error
}

// Options adjusts the output. Each format ignores what does not apply to it.
type Options struct {
	// All lists every fault and object in text and HTML, and lifts SARIF's limit on results.
	All   bool
	Color bool
	// BCFVersion is 2.1, the default, or 3.0.
	BCFVersion  string
	ToolVersion string
}

// Formats lists the formats that Write knows.
var Formats = []string{"text", "json", "bcf", "sarif", "junit", "csv", "html"}

// Write writes the reports as one document. It does not change them.
func Write(w io.Writer, format string, reports []Report, options Options) error {
	var write func(*bufio.Writer, []Report, Options) error
	switch format {
	case "text", "":
		write = writeText
	case "json":
		write = writeJSON
	case "bcf":
		write = writeBCF
	case "sarif":
		write = writeSARIF
	case "junit":
		write = writeJUnit
	case "csv":
		write = writeCSV
	case "html":
		write = writeHTML
	default:
		return fmt.Errorf("unknown format %q: use one of %s", format, strings.Join(Formats, ", "))
	}
	// A bufio.Writer keeps its first error for Flush, so writers need not check each call.
	out := bufio.NewWriter(w)
	err := write(out, reports, options)
	if err == nil {
		err = out.Flush()
	}
	if err != nil {
		return fmt.Errorf("write the %s report: %w", cmp.Or(format, "text"), err)
	}
	return nil
}

// Counts counts the violations by severity.
func (r *Report) Counts() model.Counts {
	var counts model.Counts
	for i := range r.Violations {
		counts.Add(r.Violations[i].Severity, 1)
	}
	return counts
}

// Passed reports whether the file was read, every requirement was checked and
// nothing is open at FailOn or above.
func (r *Report) Passed() bool {
	return r.Err == nil && len(r.Unchecked) == 0 && !r.Counts().Fails(r.FailOn)
}

// subject names what the report is about.
func (r *Report) subject() string { return cmp.Or(r.Model, r.File) }

// fileOf returns the file that v's line is in.
func (r *Report) fileOf(v *model.Violation) string {
	if r.Model == "" {
		return cmp.Or(r.File, v.File)
	}
	return cmp.Or(v.File, r.File)
}

// refusal returns the cause of r.Err without the file's name, which every
// format gives beside it.
func (r *Report) refusal() string {
	return strings.TrimPrefix(strings.TrimPrefix(r.Err.Error(), r.File+": "), "open "+r.File+": ")
}

func (r *Report) time() time.Time {
	if t, err := time.Parse(time.RFC3339, r.Time); err == nil {
		return t
	}
	return time.Now()
}
