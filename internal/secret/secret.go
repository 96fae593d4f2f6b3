// Package secret holds tokens, passwords and secret URLs so that they cannot be
// printed by accident.
package secret

import (
	"fmt"
	"os"
	"strings"

	"github.com/goccy/go-yaml/ast"
)

// Mask stands in for a secret wherever one is printed.
const Mask = "<secret>"

// Value is a secret. It prints and marshals as Mask, or as nothing when unset,
// and is filled from text by kong, YAML and JSON. The zero Value is unset.
type Value struct {
	// A pointer, because fmt calls no method on an unexported field of another
	// struct: there it prints this address.
	text *string
}

// New wraps text.
func New(text string) Value {
	if text == "" {
		return Value{}
	}
	return Value{&text}
}

// Reveal returns the secret itself.
func (v Value) Reveal() string {
	if v.text == nil {
		return ""
	}
	return *v.text
}

// IsZero reports whether the secret is unset.
func (v Value) IsZero() bool { return v.text == nil }

// Equal compares the secrets themselves; == compares their addresses.
func (v Value) Equal(other Value) bool { return v.Reveal() == other.Reveal() }

func (v Value) String() string {
	if v.IsZero() {
		return ""
	}
	return Mask
}

// Format masks the secret under every verb.
func (v Value) Format(state fmt.State, _ rune) { fmt.Fprint(state, v.String()) }

// MarshalText masks the secret in JSON, YAML and logs.
func (v Value) MarshalText() ([]byte, error) { return []byte(v.String()), nil }

// UnmarshalText takes the text as it is.
func (v *Value) UnmarshalText(text []byte) error {
	*v = New(string(text))
	return nil
}

// UnmarshalYAML takes a scalar as it is written, so that 007123 is not read as
// an octal number.
func (v *Value) UnmarshalYAML(node ast.Node) error {
	switch node := node.(type) {
	case *ast.AnchorNode:
		return v.UnmarshalYAML(node.Value)
	case *ast.TagNode:
		return v.UnmarshalYAML(node.Value)
	case *ast.NullNode:
		*v = Value{}
	case *ast.LiteralNode:
		*v = New(strings.TrimRight(node.Value.Value, "\n"))
	case *ast.StringNode, *ast.IntegerNode, *ast.FloatNode, *ast.BoolNode:
		*v = New(node.GetToken().Value)
	default:
		return fmt.Errorf("line %d: a secret must be text: put it in quotes", node.GetToken().Position.Line)
	}
	return nil
}

// Resolve returns value, or else the content of file without its final line
// break. With neither set it returns the zero Value; with both, an error. name
// is the setting as the user wrote it: "token" or "--sasl-password".
func Resolve(name string, value Value, file string) (Value, error) {
	if file == "" {
		return value, nil
	}
	fileName := name + "_file"
	if strings.HasPrefix(name, "--") {
		fileName = name + "-file"
	}
	if !value.IsZero() {
		return Value{}, fmt.Errorf("%s and %s are both set: keep one", name, fileName)
	}
	content, err := os.ReadFile(file)
	if err != nil {
		return Value{}, fmt.Errorf("read %s: %w", fileName, err)
	}
	// Windows editors begin a file with a byte-order mark.
	text := strings.TrimRight(strings.TrimPrefix(string(content), "\ufeff"), "\r\n")
	if text == "" {
		return Value{}, fmt.Errorf("read %s: %s is empty", fileName, file)
	}
	return New(text), nil
}
