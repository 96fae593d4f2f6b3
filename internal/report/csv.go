package report

import (
	"bufio"
	"encoding/csv"
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// maxCellRunes keeps a cell within Excel's 32,767 UTF-16 units.
const maxCellRunes = 16_000

func writeCSV(out *bufio.Writer, reports []Report, _ Options) error {
	// Excel reads UTF-8 only after a byte-order mark.
	fmt.Fprint(out, "\uFEFF")
	w := csv.NewWriter(out)
	w.UseCRLF = true
	header := []string{
		"severity", "rule", "class", "name", "globalId", "type", "occurrences", "storey",
		"path", "message", "help", "file", "line", "model", "commit", "id", "cause",
	}
	if err := w.Write(header); err != nil {
		return err
	}
	for i := range reports {
		r := &reports[i]
		for _, v := range sorted(findingsOf(r)) {
			typeName := ""
			if v.Type != nil {
				typeName = v.Type.Name
			}
			row := []string{
				string(v.Severity), v.Rule, v.Class, v.Name, v.GlobalID, typeName, blankIfZero(v.Occurrences), v.Storey,
				v.Path, v.Message, v.Help, r.fileOf(v), blankIfZero(v.Line), r.Model, r.Commit, v.ID, v.Cause,
			}
			for j := range row {
				row[j] = cell(row[j])
			}
			if err := w.Write(row); err != nil {
				return err
			}
		}
	}
	w.Flush()
	return w.Error()
}

func blankIfZero(n int) string {
	if n == 0 {
		return ""
	}
	return strconv.Itoa(n)
}

// cell puts an apostrophe before whatever a spreadsheet would run as a formula:
// at the start, and after a semicolon, where Excel splits cells in much of Europe.
func cell(text string) string {
	text = Plain(clip(text, maxCellRunes))
	var guarded strings.Builder
	for {
		if startsFormula(text) {
			guarded.WriteByte('\'')
		}
		before, after, found := strings.Cut(text, ";")
		if !found {
			if guarded.Len() == 0 {
				return text
			}
			return guarded.String() + text
		}
		guarded.WriteString(before + ";")
		text = after
	}
}

func startsFormula(text string) bool {
	for _, r := range text {
		if !unicode.IsSpace(r) && r != '"' {
			return strings.ContainsRune("=+-@＝＋－＠", r)
		}
	}
	return false
}
