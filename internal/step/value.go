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
