package report

import (
	"bufio"
	"fmt"
	"unicode"
	"unicode/utf8"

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
		if err := writeJSONLine(out, jsonOf(&reports[i])); err != nil {
			return err
		}
	}
	return nil
}

func jsonOf(r *Report) any {
	if r.Err != nil {
		return jsonRefusal{Model: r.Model, File: r.File, Error: r.Err.Error()}
	}
	findings := make([]jsonFinding, len(r.Violations))
	for i, v := range sorted(r.Violations) {
		findings[i] = jsonFinding{v, v.Line}
	}
	return jsonReport{r.Model, r.Commit, r.File, r.Schema, r.Checked, findings, r.Unchecked}
}

// writeJSONLine also escapes the characters that JSON allows raw but a
// terminal acts on, and those that some readers take for the end of a line.
func writeJSONLine(out *bufio.Writer, value any) error {
	data, err := model.Marshal(value)
	if err != nil {
		return err
	}
	start := 0
	for i := 0; i < len(data); {
		if data[i] <= '~' {
			i++
			continue
		}
		r, size := utf8.DecodeRune(data[i:])
		if unicode.In(r, unicode.Cc, unicode.Bidi_Control, unicode.Zl, unicode.Zp) {
			fmt.Fprintf(out, `%s\u%04x`, data[start:i], r)
			start = i + size
		}
		i += size
	}
	_, err = out.Write(append(data[start:], '\n'))
	return err
}
