package report

import (
	"bufio"
	"bytes"
	"fmt"
	"runtime"
	"slices"
	"unicode"
	"unicode/utf8"

	"golang.org/x/sync/errgroup"

	"github.com/heatcheck/heatcheck/model"
)

type jsonReport struct {
	Model     string        `json:"model,omitzero"`
	Commit    string        `json:"commit,omitzero"`
	File      string        `json:"file"`
	Schema    string        `json:"schema"`
	Checked   int           `json:"checked"`
	Findings  []jsonFinding `json:"findings"`
	Unchecked []string      `json:"unchecked,omitempty"`
}

// jsonFinding has a line even where that is 0.
type jsonFinding struct {
	*model.Violation
	Line int `json:"line"`
}

type jsonRefusal struct {
	Model string `json:"model,omitzero"`
	File  string `json:"file"`
	Error string `json:"error"`
}

func writeJSON(out *bufio.Writer, reports []Report, _ Options) error {
	for i := range reports {
		if err := writeJSONReport(out, &reports[i]); err != nil {
			return err
		}
	}
	return nil
}

func writeJSONReport(out *bufio.Writer, r *Report) error {
	if r.Err != nil {
		return writeJSONLine(out, jsonRefusal{Model: r.Model, File: r.File, Error: r.Err.Error()})
	}
	frame, err := marshalSafely(jsonReport{r.Model, r.Commit, r.File, r.Schema, r.Checked, nil, r.Unchecked})
	if err != nil {
		return err
	}
	// No string can hold this, as its quotation marks would be escaped.
	const opening = `,"findings":[`
	inside := bytes.Index(frame, []byte(opening)) + len(opening)
	_, _ = out.Write(frame[:inside]) // Flush reports a failure.
	if err := writeFindings(out, sorted(r.Violations)); err != nil {
		return err
	}
	_, err = out.Write(append(frame[inside:], '\n'))
	return err
}

// writeFindings encodes pieces of the list on all processors, as a large model's
// may take a hundred megabytes.
func writeFindings(out *bufio.Writer, violations []*model.Violation) error {
	const perPiece = 256
	pieces := slices.Collect(slices.Chunk(violations, perPiece))
	separator := ""
	for round := range slices.Chunk(pieces, 4*runtime.GOMAXPROCS(0)) {
		lists := make([][]byte, len(round))
		var encoders errgroup.Group
		for i, piece := range round {
			encoders.Go(func() (err error) {
				findings := make([]jsonFinding, len(piece))
				for j, v := range piece {
					findings[j] = jsonFinding{v, v.Line}
				}
				lists[i], err = marshalSafely(findings)
				return err
			})
		}
		if err := encoders.Wait(); err != nil {
			return err
		}
		for _, list := range lists {
			_, _ = out.WriteString(separator)
			_, _ = out.Write(list[1 : len(list)-1])
			separator = ","
		}
	}
	return nil
}

func writeJSONLine(out *bufio.Writer, value any) error {
	data, err := marshalSafely(value)
	if err == nil {
		_, err = out.Write(append(data, '\n'))
	}
	return err
}

// marshalSafely also escapes the characters that JSON allows raw but a
// terminal acts on, and those that some readers take for the end of a line.
func marshalSafely(value any) ([]byte, error) {
	data, err := model.Marshal(value)
	if err != nil {
		return nil, err
	}
	var escaped []byte
	start := 0
	for i := 0; i < len(data); {
		if data[i] <= '~' {
			i++
			continue
		}
		r, size := utf8.DecodeRune(data[i:])
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			escaped, start = fmt.Appendf(escaped, `%s\u%04x`, data[start:i], r), i+size
		}
		i += size
	}
	if escaped == nil {
		return data, nil
	}
	return append(escaped, data[start:]...), nil
}
