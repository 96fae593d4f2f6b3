package step

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
)

func TestMain(m *testing.M) {
	// The command line, which is parsed later, can still choose another seed.
	_ = flag.Set("rapid.seed", "1")
	_ = flag.Set("rapid.nofailfile", "true")
	os.Exit(m.Run())
}

const (
	header = "ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('IFC4'));\nENDSEC;\nDATA;\n" // five lines
	footer = "\nENDSEC;\nEND-ISO-10303-21;\n"
)

// dump is all that a file says: a line for each record, as "6 #1=A(…)".
type dump struct {
	Records, Warnings []string
	Unterminated      bool
}

func (out *dump) take(f *File) error {
	groups, err := f.Select(context.Background(), append([]uint8{0}, slices.Repeat([]uint8{1}, maxClasses)...))
	if err != nil {
		return err
	}
	d := NewDecoder(f)
	var lines Lines
	for _, r := range groups[1] {
		if found := f.Find(f.Number(r)); found == 0 || found > r || f.Number(found) != f.Number(r) {
			return fmt.Errorf("#%d is not found by its number", f.Number(r))
		}
		out.Records = append(out.Records, fmt.Sprintf("%d #%d=%s(%s)",
			lines.Of(f, r), f.Number(r), f.ClassNames()[f.Class(r)], spell(d, d.Values(r, nil))))
	}
	out.Warnings, out.Unterminated = f.Warnings(), f.Unterminated
	return f.Err()
}

func spell(d *Decoder, values []Value) string {
	words := make([]string, len(values))
	for i, v := range values {
		switch v.Kind {
		case Unset:
			words[i] = "$"
		case Derived:
			words[i] = "*"
		case Reference:
			number, _ := d.Target(v)
			words[i] = fmt.Sprint("#", number)
		case String:
			words[i] = "«" + d.Text(v) + "»"
		case Enumeration, Binary:
			words[i] = "." + d.Name(v) + "."
		case List, Typed:
			words[i] = d.Name(v) + "(" + spell(d, d.Items(v, nil)) + ")"
		default:
			words[i] = "?"
			if f, ok := d.Float(v); ok {
				words[i] = fmt.Sprint(f)
			}
		}
	}
	return strings.Join(words, ",")
}

func dumpOf(text string) (dump, error) {
	var out dump
	err := Read(context.Background(), strings.NewReader(text), int64(len(text)), nil, out.take)
	return out, err
}

func dumpInBlocks(text string, size int) (dump, error) {
	var out dump
	f := newFile([]byte(text), size)
	if err := f.index(context.Background(), nil); err != nil {
		return out, err
	}
	err := out.take(f)
	return out, err
}

func wantRefusal(t *testing.T, err error, line int, words string) {
	t.Helper()
	refusal, ok := errors.AsType[*Refusal](err)
	if !ok || refusal.Line != line || !strings.Contains(refusal.Reason, words) {
		t.Errorf("got %.300v, want a refusal at line %d that says %q", err, line, words)
	}
}
