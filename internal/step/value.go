package step

import (
	"bytes"
	"math"
	"strconv"
)

// Kind is the form of a value.
type Kind uint8

// The forms of value. Unset is $ or nothing at all, Derived is *, Typed is as
// IFCLABEL('a'), and Unreadable is a word that is none of the others.
const (
	Unset Kind = iota
	Derived
	Reference
	Numeric
	String
	Enumeration
	Binary
	List
	Typed
	Unreadable
)

// Value is the place of a value in a File. The zero Value is unset.
type Value struct {
	Kind       Kind
	start, end uint32
}

// Decoder reads values. Each goroutine needs its own.
type Decoder struct {
	*File
	lastBlock   int
	ambiguousAt Record
	scratch     []byte
	texts       textCache
}

// NewDecoder returns a decoder for f.
func NewDecoder(f *File) *Decoder { return &Decoder{File: f} }

// Values appends a record's attributes to into. Those of a complex instance are
// its parts, each a Typed value.
func (d *Decoder) Values(r Record, into []Value) []Value {
	pos := d.offset(r)
	for d.data[pos] != '(' {
		if d.data[pos] == '/' {
			pos = commentEnd(d.data, pos)
		} else {
			pos++
		}
	}
	values, end := d.list(pos, into, d.Class(r) == Complex)
	if end >= 0 && d.data[end] != ';' && d.data[skipBlank(d.data, end)] != ';' {
		d.Refuse(r, "the record has more after its closing bracket: %s", excerpt(d.data[end:]))
	}
	return values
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

// word returns an unquoted value without comments, line breaks and outer
// blanks. It is valid until the decoder is next used.
func (d *Decoder) word(start, end int) []byte {
	text := d.data[start:end]
	for _, c := range text {
		if c > ' ' && c != '/' {
			continue
		}
		d.scratch = d.scratch[:0]
		for pos := start; pos < end; pos++ {
			if isComment(d.data, pos) {
				pos = commentEnd(d.data, pos) - 1
			} else if !isLineBreak(d.data[pos]) {
				d.scratch = append(d.scratch, d.data[pos])
			}
		}
		return bytes.TrimSpace(d.scratch)
	}
	return text
}

func (d *Decoder) kindOf(start, end int) Kind {
	word := d.word(start, end)
	if len(word) == 0 {
		return Unreadable
	}
	switch first, last := word[0], word[len(word)-1]; {
	case first == '$' && len(word) == 1:
		return Unset
	case first == '*' && len(word) == 1:
		return Derived
	case first == '#':
		if _, n, ok := readNumber(word, 0); ok && n == len(word) {
			return Reference
		}
	case first == '"' && last == '"' && len(word) > 1:
		return Binary
	case first == '.' && last == '.' && len(word) > 2:
		return Enumeration
	case isDigit(first) || first == '-' || first == '+' || first == '.':
		return Numeric
	}
	return Unreadable
}

// Target returns the instance number of a Reference. If different records have
// that number, the file is refused.
func (d *Decoder) Target(v Value) (number uint64, ok bool) {
	if v.Kind != Reference {
		return 0, false
	}
	text := d.data[v.start:v.end]
	for _, c := range text[1:] {
		if !isDigit(c) {
			number, _, _ = readNumber(d.word(int(v.start), int(v.end)), 0)
			break
		}
		number = number*10 + uint64(c-'0')
	}
	if d.numbers.ambiguous != nil {
		d.checkUnambiguous(number)
	}
	return number, true
}

// Follow returns the record that v refers to, or 0 if v is no Reference or the
// record is missing.
func (d *Decoder) Follow(v Value) Record {
	if number, ok := d.Target(v); ok {
		return d.Find(number)
	}
	return 0
}

// Float returns a Numeric value. It is not ok for any other, nor for such as
// -1.#IND and 1e999.
func (d *Decoder) Float(v Value) (f float64, ok bool) {
	if v.Kind != Numeric {
		return 0, false
	}
	word := d.word(int(v.start), int(v.end))
	f, err := strconv.ParseFloat(string(word), 64)
	if err != nil || math.IsInf(f, 0) || math.IsNaN(f) || bytes.ContainsAny(word, "xX_") {
		return 0, false
	}
	return f, true
}

// Quote returns the start of a value as it is written, quoted for a message.
func (d *Decoder) Quote(v Value) string { return excerpt(d.data[v.start:v.end]) }
