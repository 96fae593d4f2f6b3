package step

// Decoder reads values. Each goroutine needs its own.
type Decoder struct {
	*File
	refused bool
	scratch []byte
	texts   textCache
}

// NewDecoder returns a decoder for f.
func NewDecoder(f *File) *Decoder { return &Decoder{File: f} }

// Refused reports whether this decoder has met a cause to refuse the file, so
// that further work is wasted.
func (d *Decoder) Refused() bool { return d.refused }

// Refuse makes the read end in a Refusal at the record.
func (d *Decoder) Refuse(r Record, format string, args ...any) {
	d.fail(problemAt(d.offset(r), format, args...))
}

func (d *Decoder) fail(p *problem) {
	d.refused = true
	d.File.fail(p)
}

// Values appends a record's attributes to into. Those of a complex instance are
// its parts, each a Typed value.
func (d *Decoder) Values(r Record, into []Value) []Value {
	values, end := d.list(d.opening(r), into, d.Class(r) == Complex)
	if end >= 0 && d.data[end] != ';' && d.data[skipBlank(d.data, end)] != ';' {
		d.Refuse(r, "the record has more after its closing bracket: %s", excerpt(d.data[end:]))
	}
	return values
}

// opening returns the position of the bracket that a record's values follow.
func (f *File) opening(r Record) int {
	for pos := f.offset(r); ; {
		open := find(f.data, pos, '(')
		comment := find(f.data[:open], pos, '/')
		if comment == open {
			return open
		}
		pos = commentEnd(f.data, comment)
	}
}

// Items appends the items of a List, or what the brackets of a Typed value hold, to into.
func (d *Decoder) Items(v Value, into []Value) []Value {
	switch v.Kind {
	case List:
		return d.split(int(v.start), into)
	case Typed:
		return d.split(d.wordEnd(int(v.start)), into)
	}
	return into
}

func (d *Decoder) split(open int, into []Value) []Value {
	values, _ := d.list(open, into, false)
	return values
}

// list splits the list that opens at pos, and returns the position after it, or
// -1 if it is refused. The index has found the statement's semicolon, so every
// loop here ends at that if not before.
func (d *Decoder) list(open int, into []Value, noCommas bool) ([]Value, int) {
	data, none := d.data, len(into)
	for pos := open + 1; ; {
		if c := data[pos]; c <= ' ' || c == '/' {
			pos = skipBlank(data, pos)
		}
		kind, end := d.value(pos)
		if end < 0 {
			return into[:none], -1
		}
		if end > pos || len(into) > none || data[pos] == ',' {
			into = append(into, Value{kind, uint32(pos), uint32(end)})
		}
		if c := data[end]; c <= ' ' || c == '/' {
			end = skipBlank(data, end)
		}
		switch c := data[end]; {
		case c == ',':
			pos = end + 1
		case c == ')':
			return into, end + 1
		case c == ';':
			d.fail(problemAt(open, unclosed))
			return into[:none], -1
		case noCommas && end > pos:
			pos = end
		default:
			d.fail(problemAt(end, "expected a comma or a closing bracket but found %s", excerpt(data[end:])))
			return into[:none], -1
		}
	}
}

const unclosed = "the record ends before its brackets are closed"

// value returns the kind and the end of the value at pos, or -1 if it is refused.
func (d *Decoder) value(pos int) (Kind, int) {
	data := d.data
	switch c := data[pos]; c {
	case '\'':
		end, _ := stringEnd(data, pos)
		return String, end
	case '(':
		return List, d.listEnd(pos)
	case ',', ')', ';':
		return Unset, pos
	case '$':
		if data[pos+1] == ',' || data[pos+1] == ')' {
			return Unset, pos + 1
		}
	case '#':
		end := pos + 1
		for isDigit(data[end]) {
			end++
		}
		if end > pos+1 && end < pos+20 && (data[end] == ',' || data[end] == ')') {
			return Reference, end
		}
	}
	end := d.wordEnd(pos)
	if data[end] == '(' {
		return Typed, d.listEnd(end)
	}
	return d.kindOf(pos, end), end
}

var structural = [256]bool{',': true, '(': true, ')': true, ';': true, '\'': true, '/': true}

// wordEnd returns the end of a value or type name that is not quoted. Blanks
// and comments within and after it are part of it.
func (d *Decoder) wordEnd(pos int) int {
	for data := d.data; ; {
		for !structural[data[pos]] {
			pos++
		}
		switch {
		case data[pos] != '/':
			return pos
		case isComment(data, pos):
			pos = commentEnd(data, pos)
		default:
			pos++
		}
	}
}

func (d *Decoder) listEnd(open int) int {
	data := d.data
	for pos, depth := open, 1; ; {
		switch pos = d.wordEnd(pos); data[pos] {
		case '(':
			if depth++; depth > MaxDepth {
				d.fail(tooDeep(open))
				return -1
			}
		case ')':
			if depth--; depth == 1 {
				return pos + 1
			}
		case '\'':
			pos, _ = stringEnd(data, pos)
			continue
		case ';':
			d.fail(problemAt(open, unclosed))
			return -1
		}
		pos++
	}
}
