package model

import (
	"errors"
	"math"
	"strconv"

	"github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// Scalar is one value: unset (the zero Scalar), text, a finite number, a truth
// value, or Opaque. Scalars are comparable with ==. A logical UNKNOWN is that text.
type Scalar struct {
	Kind   ScalarKind
	Bool   bool
	Number float64
	Text   string
}

// ScalarKind says which field of a Scalar holds its value.
type ScalarKind uint8

// The kinds of scalar. In JSON they are null, a string, a number, a boolean and {}.
const (
	KindUnset ScalarKind = iota
	KindText
	KindNumber
	KindBool
	KindOpaque
)

// Text returns a text scalar.
func Text(s string) Scalar { return Scalar{Kind: KindText, Text: s} }

// Bool returns a truth value.
func Bool(b bool) Scalar { return Scalar{Kind: KindBool, Bool: b} }

// Opaque returns the scalar for something that is present but not carried.
func Opaque() Scalar { return Scalar{Kind: KindOpaque} }

// Number returns a number, or the unset scalar if f is not finite.
func Number(f float64) Scalar {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return Scalar{}
	}
	if f == 0 {
		f = 0 // -0 would give other bytes for the same value
	}
	return Scalar{Kind: KindNumber, Number: f}
}

// String returns the value as a person would read it, and "" if it is unset.
func (s Scalar) String() string {
	switch s.Kind {
	case KindNumber:
		return strconv.FormatFloat(s.Number, 'g', 12, 64)
	case KindBool:
		return strconv.FormatBool(s.Bool)
	case KindOpaque:
		return "(set)"
	default:
		return s.Text
	}
}

// MarshalJSONTo writes the bare JSON value.
func (s Scalar) MarshalJSONTo(enc *jsontext.Encoder) error {
	switch s.Kind {
	case KindText:
		return enc.WriteToken(jsontext.String(s.Text))
	case KindNumber:
		return enc.WriteToken(jsontext.Float(s.Number))
	case KindBool:
		return enc.WriteToken(jsontext.Bool(s.Bool))
	case KindOpaque:
		return enc.WriteValue(jsontext.Value("{}"))
	default:
		return enc.WriteToken(jsontext.Null)
	}
}

// UnmarshalJSONFrom reads any JSON value; an object or an array is Opaque.
func (s *Scalar) UnmarshalJSONFrom(dec *jsontext.Decoder) error {
	switch dec.PeekKind() {
	case '{', '[':
		*s = Opaque()
		return dec.SkipValue()
	case '0':
		raw, err := dec.ReadValue()
		if err != nil {
			return err
		}
		f, err := strconv.ParseFloat(string(raw), 64)
		if err != nil {
			return errors.New("number is out of range")
		}
		*s = Number(f)
		return nil
	}
	token, err := dec.ReadToken()
	if err != nil {
		return err
	}
	switch token.Kind() {
	case '"':
		*s = Text(token.String())
	case 't', 'f':
		*s = Bool(token.Bool())
	default:
		*s = Scalar{}
	}
	return nil
}

// MarshalJSON serves encoding/json.
func (s Scalar) MarshalJSON() ([]byte, error) { return json.Marshal(s, writeOptions) }

// UnmarshalJSON serves encoding/json.
func (s *Scalar) UnmarshalJSON(data []byte) error { return json.Unmarshal(data, s, readOptions) }
