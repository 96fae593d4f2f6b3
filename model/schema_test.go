package model

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
)

// The end-to-end suite validates real events; this catches a field that none of them has.
func TestTheSchemasNameEveryField(t *testing.T) {
	paths, _ := filepath.Glob("schemas/*.json")
	var schemas strings.Builder
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		schemas.Write(text)
	}
	seen := map[reflect.Type]bool{reflect.TypeFor[Scalar](): true}
	var walk func(reflect.Type)
	walk = func(typ reflect.Type) {
		switch {
		case typ.Kind() == reflect.Pointer || typ.Kind() == reflect.Slice:
			walk(typ.Elem())
		case typ.Kind() == reflect.Struct && !seen[typ]:
			seen[typ] = true
			for field := range typ.Fields() {
				name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
				if !field.Anonymous && !strings.Contains(schemas.String(), `"`+name+`": {`) {
					t.Errorf("%s.%s is in no schema", typ.Name(), field.Name)
				}
				walk(field.Type)
			}
		}
	}
	walk(reflect.TypeFor[Change]())
	walk(reflect.TypeFor[Result]())
}
