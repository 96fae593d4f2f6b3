// Package stepwrite writes ISO 10303-21 files record by record, for generators
// of IFC models. It knows the syntax and nothing of any schema.
package stepwrite

import (
	"bufio"
	"crypto/sha256"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode/utf16"
)

// An attribute is nil for unset, a string, int, float64 or bool, a []any or
// []Ref, or one of these types.
type (
	// Ref is an instance number. The zero Ref is unset.
	Ref int
	// Enum is an enumeration's member. The empty Enum is unset.
	Enum string
	// Unset stands for that many unset attributes in a row.
	Unset int
	// Derived is an attribute that a subtype derives.
	Derived struct{}
	// Typed is a value with its data type: IfcLabel('x').
	Typed struct {
		Type  string
		Value any
	}
)

// Header is what a file says of itself. Time is in ISO 8601.
type Header struct {
	Schema, View, Name, Time, Application string
}

// Writer streams a file. It keeps its first error for Close.
type Writer struct {
	out    *bufio.Writer
	last   Ref
	shared map[string]Ref
	record []byte
	err    error
}

// New writes the header and opens the data section.
func New(out io.Writer, h Header) *Writer {
	w := &Writer{out: bufio.NewWriter(out), shared: map[string]Ref{}}
	w.put([]byte("ISO-10303-21;\nHEADER;\n"))
	w.put(w.encode("FILE_DESCRIPTION", []any{[]any{"ViewDefinition [" + h.View + "]"}, "2;1"}))
	w.put(w.encode("FILE_NAME", []any{h.Name, h.Time, []any{""}, []any{""}, h.Application, h.Application, ""}))
	w.put(w.encode("FILE_SCHEMA", []any{[]any{h.Schema}}))
	w.put([]byte("ENDSEC;\nDATA;\n"))
	return w
}

// Add writes a record and returns its number.
func (w *Writer) Add(class string, attributes ...any) Ref {
	return w.write(w.encode(class, attributes))
}

// Shared is Add, but returns the earlier record if Shared has written an equal
// one. It keeps each in memory, so it suits directions and units.
func (w *Writer) Shared(class string, attributes ...any) Ref {
	record := w.encode(class, attributes)
	ref, ok := w.shared[string(record)]
	if !ok {
		ref = w.write(record)
		w.shared[string(record)] = ref
	}
	return ref
}

// Close ends the file. It does not close the underlying writer.
func (w *Writer) Close() error {
	w.put([]byte("ENDSEC;\nEND-ISO-10303-21;\n"))
	if err := w.out.Flush(); err != nil {
		return fmt.Errorf("write the STEP file: %w", err)
	}
	return w.err
}

// put leaves a failure for Flush to report.
func (w *Writer) put(data []byte) { _, _ = w.out.Write(data) }

func (w *Writer) write(record []byte) Ref {
	w.last++
	w.put(append(strconv.AppendInt(append(w.out.AvailableBuffer(), '#'), int64(w.last), 10), '='))
	w.put(record)
	return w.last
}

// encode returns bytes that are valid until its next call.
func (w *Writer) encode(class string, attributes []any) []byte {
	w.record = append(w.record[:0], strings.ToUpper(class)...)
	w.record = append(appendList(w, w.record, attributes), ";\n"...)
	return w.record
}

func appendList[T any](w *Writer, b []byte, items []T) []byte {
	b = append(b, '(')
	for i, item := range items {
		if i > 0 {
			b = append(b, ',')
		}
		b = w.appendValue(b, item)
	}
	return append(b, ')')
}

func (w *Writer) appendValue(b []byte, value any) []byte {
	if value == nil || value == Ref(0) || value == Enum("") {
		return append(b, '$')
	}
	switch v := value.(type) {
	case Unset:
		if v > 0 {
			return append(b, strings.Repeat(",$", int(v))[1:]...)
		}
	case Derived:
		return append(b, '*')
	case Ref:
		return strconv.AppendInt(append(b, '#'), int64(v), 10)
	case Enum:
		return append(append(append(b, '.'), v...), '.')
	case Typed:
		return appendList(w, append(b, strings.ToUpper(v.Type)...), []any{v.Value})
	case bool:
		if v {
			return append(b, ".T."...)
		}
		return append(b, ".F."...)
	case int:
		return strconv.AppendInt(b, int64(v), 10)
	case float64:
		if !math.IsNaN(v) && !math.IsInf(v, 0) {
			return appendReal(b, v)
		}
	case string:
		return appendText(b, v)
	case []any:
		return appendList(w, b, v)
	case []Ref:
		return appendList(w, b, v)
	}
	if w.err == nil {
		w.err = fmt.Errorf("write record #%d: STEP cannot hold the %T %v", w.last+1, value, value)
	}
	return b
}

// appendReal writes the point that STEP requires even of a whole number.
func appendReal(b []byte, v float64) []byte {
	b = strconv.AppendFloat(b, v, 'f', -1, 64)
	if v == math.Trunc(v) {
		b = append(b, '.')
	}
	return b
}

func appendText(b []byte, text string) []byte {
	b = append(b, '\'')
	for _, r := range text {
		switch {
		case r == '\'' || r == '\\':
			b = append(b, byte(r), byte(r))
		case r >= ' ' && r <= '~':
			b = append(b, byte(r))
		case utf16.RuneLen(r) == 1:
			b = fmt.Appendf(b, `\X2\%04X\X0\`, r)
		default:
			b = fmt.Appendf(b, `\X4\%08X\X0\`, r)
		}
	}
	return append(b, '\'')
}

// GlobalID returns a valid IFC GlobalId that depends on name alone, so that an
// object keeps it from one revision to the next.
func GlobalID(name string) string {
	const alphabet = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz_$"
	sum := sha256.Sum256([]byte(name))
	var id [22]byte
	for i := range id {
		id[i] = alphabet[sum[i]%64]
	}
	// The first character holds only the top two of 128 bits.
	id[0] = alphabet[sum[0]%4]
	return string(id[:])
}
