package vectors

import (
	"go/ast"
	"go/parser"
	"go/token"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/schema"
	"github.com/heatcheck/heatcheck/internal/scope"
	"github.com/heatcheck/heatcheck/model"
)

// What a publisher must know of the schemas beyond their classes and attributes.
func TestSchemaFacts(t *testing.T) {
	facts := map[string]any{}
	for _, name := range schema.Names() {
		s, _ := schema.Lookup(name)
		units, required, thermal, suspect := map[string]string{}, map[string]string{}, []string{}, []string{}
		for _, d := range s.DataTypes() {
			if d.UnitType != "" {
				units[d.Name] = d.UnitType
			}
		}
		for _, c := range s.Class("IfcObjectDefinition").Family() {
			if c.RequiredType != nil {
				required[c.Name] = c.RequiredType.Name
			}
			if scope.Of(s, &model.Object{Class: c.Name}, nil) == model.ScopeThermal {
				thermal = append(thermal, c.Name)
			} else if scope.MayBeSuspect(c) {
				suspect = append(suspect, c.Name)
			}
		}
		facts[name] = map[string]any{"unitTypes": units, "requiredTypes": required, "thermal": thermal, "judgedByName": suspect}
	}
	hold(t, "schemas.json", facts)
}

// The tables of words are read from the source, as no example could show that one has gained a word.
func TestWords(t *testing.T) {
	const suspects, symbols = "../../internal/scope/suspect.go", "../../internal/ifc/symbol.go"
	hold(t, "words.json", map[string][]string{
		"terms":       wordsOf(t, suspects, "terms"),
		"accessories": wordsOf(t, suspects, "namesAccessory"),
		"prefixes":    wordsOf(t, symbols, "siPrefixes"),
		"siNames":     wordsOf(t, symbols, "siNames"),
		"namedUnits":  wordsOf(t, symbols, "namedUnits"),
		"coherent":    wordsOf(t, symbols, "coherentSymbol"),
	})
}

// wordsOf returns the distinct texts within a variable or a function.
func wordsOf(t *testing.T, path, name string) (words []string) {
	t.Helper()
	file := must(parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution))
	ast.Inspect(file, func(n ast.Node) bool {
		switch n := n.(type) {
		case *ast.ImportSpec, *ast.TypeSpec:
			return false
		case *ast.FuncDecl:
			return n.Name.Name == name
		case *ast.ValueSpec:
			return n.Names[0].Name == name
		case *ast.BasicLit:
			if strings.HasPrefix(n.Value, `"`) && n.Value != `""` {
				words = append(words, must(strconv.Unquote(n.Value)))
			}
		}
		return true
	})
	if len(words) == 0 {
		t.Fatalf("%s has no %s with words in it", path, name)
	}
	slices.Sort(words)
	return slices.Compact(words)
}
