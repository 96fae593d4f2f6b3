package ledger

import (
	"errors"
	"time"

	"github.com/heatcheck/heatcheck/internal/report"
)

// Report returns what is open, for writing in any format.
func (l *Ledger) Report() report.Report {
	d := &l.Last.Data
	return report.Report{
		Model: l.Last.Subject, File: d.File, Schema: d.Schema, Commit: d.Commit, Time: l.Last.Time,
		Checked: d.Objects.Total, FailOn: d.FailOn, Violations: l.Open(), Unchecked: d.Unchecked,
	}
}

// WaiverEnd reads a waiver's last day or its exact end, and returns the end in
// RFC 3339. The empty text is no end.
func WaiverEnd(text string, now time.Time) (string, error) {
	if text == "" {
		return "", nil
	}
	end, ok := parseMoment(text)
	if !ok {
		return "", errors.New("write a date such as 2027-06-30, or a time such as 2027-06-30T17:00:00Z")
	}
	if !end.After(now) {
		return "", errors.New("that is in the past")
	}
	return end.UTC().Format(time.RFC3339), nil
}
