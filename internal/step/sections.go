package step

import (
	"bytes"
	"context"
	"strings"
)

const (
	startMarker = "ISO-10303-21"
	endMarker   = "END-ISO-10303-21"
)

// walker goes through a file's statements in order.
type walker struct {
	*File
	scanner *scanner
	guesses []guess
	pos     int
}

// keyword passes a statement that is only this word, if that is next.
func (w *walker) keyword(word string) bool {
	if !hasWord(w.data[w.pos:], word) {
		return false
	}
	end := skipBlank(w.data, w.pos+len(word))
	if end == len(w.data) || w.data[end] != ';' {
		return false
	}
	w.moveTo(end)
	return true
}

// moveTo goes to the next statement from pos on, passing empty ones.
func (w *walker) moveTo(pos int) {
	for w.pos = skipBlank(w.data, pos); w.pos < len(w.data) && w.data[w.pos] == ';'; {
		w.pos = skipBlank(w.data, w.pos+1)
	}
}

// entity passes a statement such as FILE_NAME(…); and returns its name in
// capitals and the position of its bracket. The name is empty if none is next.
func (w *walker) entity() (name string, open int, p *problem) {
	end := w.pos
	for end < len(w.data) && (isLetter(w.data[end]) || isDigit(w.data[end]) || w.data[end] == '_' || w.data[end] == '!') {
		end++
	}
	open = skipBlank(w.data, end)
	if end == w.pos || end-w.pos > maxClassNameBytes || open == len(w.data) || w.data[open] != '(' {
		return "", 0, nil
	}
	name = strings.ToUpper(string(w.data[w.pos:end]))
	if end, p = w.scanner.statementEnd(w.pos, open); p == nil {
		w.moveTo(end)
	}
	return name, open, p
}

func (w *walker) header() *problem {
	start := afterByteOrderMarks(w.data)
	if start > 0 {
		w.note(oddByteOrderMark, 0)
	}
	w.moveTo(start)
	if !w.keyword(startMarker) {
		if !hasWord(w.data[w.pos:], "HEADER") {
			if isConflictMarker(w.data[w.pos:]) {
				return w.unexpected(startMarker)
			}
			return problemAt(wholeFile, "%s", notAModel(w.data[w.pos:]))
		}
		w.note(oddNoStartMarker, w.pos)
	}
	if !w.keyword("HEADER") {
		return w.unexpected("HEADER;")
	}
	for !w.keyword("ENDSEC") {
		start := w.pos
		name, open, p := w.entity()
		switch {
		case p != nil:
			return p
		case name == "":
			return w.unexpected("an entry of the header or ENDSEC;")
		case name == "FILE_SCHEMA" && w.SchemaLine == 0:
			w.SchemaLine = w.lineAt(start)
			w.readSchemas(open)
		}
	}
	if w.scanner.strayAt != 0 {
		w.note(oddStrayApostrophe, w.scanner.strayAt)
	}
	if len(w.Schemas) == 0 {
		return problemAt(w.pos, "the header names no schema: FILE_SCHEMA(('IFC4')); or the like is missing")
	}
	return nil
}

func (w *walker) readSchemas(open int) {
	d := NewDecoder(w.File)
	for _, v := range d.split(open, nil) {
		names := []Value{v}
		if v.Kind == List {
			names = d.Items(v, nil)
		}
		for _, name := range names {
			if text := strings.TrimSpace(d.Text(name)); text != "" {
				w.Schemas = append(w.Schemas, text)
			}
		}
	}
}

func (w *walker) sections(ctx context.Context) *problem {
	for sections := 0; ; sections++ {
		start := w.pos
		if !w.keyword("DATA") {
			if !hasWord(w.data[w.pos:], "DATA") {
				if sections == 0 {
					return w.unexpected("DATA;")
				}
				return w.end()
			}
			if name, _, p := w.entity(); p != nil {
				return p
			} else if name != "DATA" {
				w.pos = start
				return w.unexpected("DATA;")
			}
		}
		if p := w.records(ctx); p != nil || ctx.Err() != nil {
			return p
		}
		if w.keyword("ENDSEC") {
			continue
		}
		if !hasWord(w.data[w.pos:], endMarker) {
			return w.unexpected("a record or ENDSEC;")
		}
		w.note(oddNoEndOfSection, w.pos)
		return w.end()
	}
}

// records indexes the records of a data section.
func (w *walker) records(ctx context.Context) *problem {
	for w.pos < len(w.data) && w.data[w.pos] == '#' && ctx.Err() == nil {
		i := w.pos / w.blockBytes
		if g := &w.guesses[i]; g.start == w.pos && g.next > g.start {
			w.take(i, &g.scanned, false)
			w.moveTo(g.next)
			continue
		}
		next, p := w.scanner.records(w.pos, i*w.blockBytes, min((i+1)*w.blockBytes, len(w.data)))
		if p != nil {
			return p
		}
		w.take(i, &w.scanner.found, true)
		w.scanner.found = scanned{entries: w.scanner.found.entries[:0]}
		w.moveTo(next)
	}
	return nil
}

// take adds a run of records to block i. Borrowed entries are copied.
func (w *walker) take(i int, found *scanned, borrowed bool) {
	if b := &w.blocks[i]; borrowed || b.entries != nil {
		b.entries = append(b.entries, found.entries...)
	} else {
		b.entries = found.entries
	}
	w.numbers.add(found.numbers)
	if found.lowerCaseAt != 0 {
		w.note(oddLowerCase, found.lowerCaseAt)
	}
	if found.strayAt != 0 {
		w.note(oddStrayApostrophe, found.strayAt)
	}
}

// end judges what follows the last data section.
func (w *walker) end() *problem {
	rest := w.data[w.pos:]
	if !hasWord(rest, endMarker) {
		if !isCutWord(rest, endMarker) {
			return w.unexpected("DATA; or " + endMarker + ";")
		}
		w.Unterminated = true
		w.note(oddNoEndMarker, w.lastText())
		return nil
	}
	w.moveTo(w.pos + len(endMarker))
	if w.pos == len(w.data) {
		return nil
	}
	if isConflictMarker(w.data[w.pos:]) {
		return problemAt(w.pos, conflict)
	}
	if at := findInstance(w.data, w.pos); at < len(w.data) {
		return problemAt(at, "records follow the end marker, as if two files were joined; give each model by itself")
	}
	w.note(oddTrailingBytes, w.pos)
	return nil
}

// lastText returns an offset on the last line that is not blank.
func (w *walker) lastText() int { return max(0, len(trimPadding(w.data))-1) }

func (w *walker) unexpected(want string) *problem {
	rest := trimPadding(w.data[w.pos:])
	switch {
	case isConflictMarker(rest):
		return problemAt(w.pos, conflict)
	case isComment(rest, 0):
		return problemAt(w.pos, truncated+"it ends inside a comment")
	case bytes.IndexByte(rest, ';') < 0:
		return problemAt(w.lastText(), truncated+"it ends where %s should follow", want)
	}
	return problemAt(w.pos, "expected %s but found %s", want, excerpt(rest))
}
