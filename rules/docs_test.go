package rules

import (
	"cmp"
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"text/template"

	"github.com/heatcheck/heatcheck/internal/layout"
)

var update = flag.Bool("update", false, "rewrite docs/rules.md")

type docTheme struct {
	Name  string
	Rules []Rule
}

func docThemes() []docTheme {
	var themes []docTheme
	for _, rule := range All() {
		if len(themes) == 0 || themes[len(themes)-1].Name != rule.Theme {
			themes = append(themes, docTheme{Name: rule.Theme})
		}
		last := &themes[len(themes)-1]
		last.Rules = append(last.Rules, rule)
	}
	return themes
}

func docLayouts() [][]string {
	var rows [][]string
	add := func(element string, places []layout.Place) {
		for i := 0; i < len(places); i += 2 {
			rows = append(rows, []string{element, places[i].Name, places[i+1].Name, cmp.Or(list(places[i].Systems, "or"), "any")})
		}
	}
	add("DXCOOLINGCOIL", layout.DXCoil[:2])
	add("WATERCOOLINGCOIL", layout.CoolingCoil[:2])
	add("WATERHEATINGCOIL", layout.HeatingCoil[:2])
	add("Each of these coils, also", layout.DXCoil[2:])
	add("Cooled beam", layout.Beam)
	add("Heat exchanger", layout.Exchanger)
	add("Tube bundle", layout.Bundle)
	return rows
}

func TestDocsAreCurrent(t *testing.T) {
	page := template.Must(template.New("rules.md.tmpl").Funcs(template.FuncMap{
		"join":  strings.Join,
		"plain": strings.NewReplacer("$", `\$`, "_ ", `\_ `, "_,", `\_,`, "_.", `\_.`, "|", `\|`, "*", `\*`).Replace,
	}).ParseFiles(filepath.Join("testdata", "rules.md.tmpl")))
	var want strings.Builder
	if err := page.Execute(&want, map[string]any{"Count": len(All()), "Themes": docThemes(), "Layouts": docLayouts()}); err != nil {
		t.Fatal(err)
	}
	path := filepath.Join("..", "docs", "rules.md")
	if *update {
		if err := os.WriteFile(path, []byte(want.String()), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if got, err := os.ReadFile(path); err != nil || string(got) != want.String() {
		t.Errorf("docs/rules.md is out of date (%v): run go test ./rules -run TestDocs -update", err)
	}
}
