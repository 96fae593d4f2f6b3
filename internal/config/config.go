// Package config reads heatcheck.yaml. A key is either a section, or the name
// of a flag, with hyphens or underscores.
package config

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/parser"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/heatcheck/heatcheck/internal/access"
	"github.com/heatcheck/heatcheck/internal/delivery"
	"github.com/heatcheck/heatcheck/internal/source/forge"
	"github.com/heatcheck/heatcheck/internal/suggest"
)

// DefaultPath is read if it exists and no other file is named.
const DefaultPath = "heatcheck.yaml"

// File is a configuration. The zero File is an empty one.
type File struct {
	Sections
	path  string
	flags map[string][]string
}

// Sections is the settings that have no flag.
type Sections struct {
	Policy       Policies               `yaml:"policy"`
	Destinations []delivery.Destination `yaml:"destinations"`
	Tokens       access.Tokens          `yaml:"tokens"`
	Repositories forge.Configs          `yaml:"repositories"`
}

// Load reads the file at path, or with "" the default one if there is any.
// flags returns the names of all commands' flags; any other key is an error.
func Load(path string, flags func() []string) (*File, error) {
	f := &File{path: path, flags: map[string][]string{}}
	if path == "" {
		f.path = DefaultPath
	}
	text, err := os.ReadFile(f.path)
	if path == "" && errors.Is(err, fs.ErrNotExist) {
		return f, nil
	} else if err != nil {
		return nil, fmt.Errorf("read the configuration: %w", err)
	}
	if err := f.parse(text, flags); err != nil {
		// The source is left out of the message: it may hold a token.
		return nil, fmt.Errorf("%s: %s", f.path, yaml.FormatError(err, false, false))
	}
	return f, nil
}

func (f *File) parse(text []byte, flags func() []string) error {
	// Notepad and PowerShell write byte-order marks and UTF-16.
	text, _, err := transform.Bytes(unicode.BOMOverride(transform.Nop), text)
	if err != nil {
		return err
	}
	tree, err := parser.ParseBytes([]byte(strings.ReplaceAll(string(text), "\r\n", "\n")), 0)
	if err != nil {
		return err
	}
	documents := slices.DeleteFunc(tree.Docs, func(d *ast.DocumentNode) bool { return d.Body == nil })
	if len(documents) == 0 {
		return nil
	}
	root, ok := documents[0].Body.(*ast.MappingNode)
	if !ok || len(documents) > 1 {
		return errors.New("it must be one YAML document of keys and values")
	}
	sections, decoder := f.sections(), yaml.NewDecoder(strings.NewReader(""), yaml.Strict())
	for _, entry := range root.Values {
		key, line := entry.Key.GetToken().Value, entry.Key.GetToken().Position.Line
		flag := strings.ReplaceAll(key, "_", "-")
		switch {
		case sections[key] != nil:
			err = decoder.DecodeFromNode(entry.Value, sections[key])
		case slices.Contains(flags(), flag):
			if f.flags[flag], ok = scalars(entry.Value); !ok {
				err = fmt.Errorf("line %d: %s takes a value or a list of values", line, key)
			}
		default:
			err = unknownKey(line, key, append(slices.Sorted(maps.Keys(sections)), flags()...))
		}
		if err != nil {
			return err
		}
	}
	for i := range f.Destinations {
		f.Destinations[i].ResolveFiles(f.Path)
	}
	for i := range f.Tokens {
		f.Tokens[i].TokenFile = f.Path(f.Tokens[i].TokenFile)
	}
	return cmp.Or(f.Policy.validate(), delivery.Validate(f.Destinations), f.Tokens.Validate(), f.Repositories.Prepare(f.Path))
}

func (f *File) sections() map[string]any {
	sections := map[string]any{}
	for field, value := range reflect.ValueOf(&f.Sections).Elem().Fields() {
		sections[field.Tag.Get("yaml")] = value.Addr().Interface()
	}
	return sections
}

// scalars takes values as they are written, so that a password of digits stays text.
func scalars(node ast.Node) (values []string, ok bool) {
	switch n := node.(type) {
	case *ast.NullNode:
		return nil, true
	case *ast.LiteralNode:
		return []string{strings.TrimRight(n.Value.Value, "\n")}, true
	case *ast.SequenceNode:
		for _, item := range n.Values {
			more, ok := scalars(item)
			if !ok {
				return nil, false
			}
			values = append(values, more...)
		}
		return values, true
	case *ast.AnchorNode, *ast.AliasNode, *ast.TagNode:
		return nil, false
	case ast.ScalarNode:
		return []string{n.GetToken().Value}, true
	}
	return nil, false
}

func unknownKey(line int, key string, known []string) error {
	if meant := suggest.Nearest(strings.ReplaceAll(key, "_", "-"), known); meant != "" {
		return fmt.Errorf("line %d: unknown key %q; did you mean %s?", line, key, strings.ReplaceAll(meant, "-", "_"))
	}
	return fmt.Errorf("line %d: unknown key %q", line, key)
}

// Flag returns the values that the file gives a flag, or nil.
func (f *File) Flag(name string) []string { return f.flags[name] }

// Path resolves a path in the file, which is relative to the file's folder.
func (f *File) Path(path string) string {
	if path == "" || filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(f.path), path)
}
