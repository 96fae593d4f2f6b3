package rules

import (
	"cmp"
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"text/template"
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
	add := func(element string, places []place) {
		for i := 0; i < len(places); i += 2 {
			rows = append(rows, []string{element, places[i].name, places[i+1].name, cmp.Or(list(places[i].systems, "or"), "any")})
		}
	}
	add("DXCOOLINGCOIL", dxCoilLayout[:2])
	add("WATERCOOLINGCOIL", coolingCoilLayout[:2])
	add("WATERHEATINGCOIL", heatingCoilLayout[:2])
	add("Each of these coils, also", dxCoilLayout[2:])
	add("Cooled beam", beamLayout)
	add("Heat exchanger", exchangerLayout)
	add("Tube bundle", bundleLayout)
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
