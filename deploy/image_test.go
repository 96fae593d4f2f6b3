package deploy

import (
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/moby/patternmatcher"
	"github.com/moby/patternmatcher/ignorefile"

	"github.com/heatcheck/heatcheck/internal/testenv"
)

func TestImageFitsModuleAndChart(t *testing.T) {
	dockerfile := read(t, "Dockerfile")
	if have, want := matches(`golang:(\S+)`, dockerfile), matches(`^go (\d+\.\d+)`, read(t, "../go.mod")); !slices.Equal(have, want) {
		t.Errorf("the image is built with Go %s, and go.mod asks for %s", have, want)
	}
	user := matches(`^USER ([1-9]\d*):`, dockerfile)
	if want := matches(`runAsUser: (\d+)`, read(t, chart+"/values.yaml")); len(user) != 1 || !slices.Equal(user, want) {
		t.Errorf("the image's user is %s, and the chart's %s", user, want)
	}
	if owned := matches(`--chown=`+user[0]+`\S* \S+ (\S+)`, dockerfile); !slices.Contains(owned, image(t).env["HEATCHECK_DATA"]) {
		t.Errorf("the user owns %s, but not the data folder", owned)
	}
}

func TestBuildContextHasSourcesAndNoSecrets(t *testing.T) {
	patterns, err := ignorefile.ReadAll(strings.NewReader(read(t, "../.dockerignore")))
	must(t, err)
	ignored := func(path string) bool {
		matched, err := patternmatcher.MatchesOrParentMatches(path, patterns)
		must(t, err)
		return matched
	}
	const files = `{{if and .Module .Module.Main}}{{range .GoFiles}}{{$.Dir}}/{{.}}
{{end}}{{range .EmbedFiles}}{{$.Dir}}/{{.}}
{{end}}{{end}}`
	sources := matches(`^(.+\.\w+)$`, run(t, "go", "list", "-buildvcs=false", "-deps", "-f", files, "../cmd/heatcheck"))
	if len(sources) == 0 {
		t.Fatal("go list names no file")
	}
	for _, source := range sources {
		if path, err := filepath.Rel(testenv.Root(t), source); err == nil && ignored(path) {
			t.Errorf("the build needs %s", path)
		}
	}
	for _, path := range []string{"deploy/.env", "deploy/config/secrets/github", ".heatcheck/heatcheck.db", ".heatcheck-stack/kafka"} {
		if !ignored(path) {
			t.Errorf("%s would be sent to the builder", path)
		}
	}
}
