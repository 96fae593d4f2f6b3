package e2e

import (
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/testenv/story"
)

func TestAFlagBeatsTheEnvironmentWhichBeatsTheFile(t *testing.T) {
	t.Parallel()
	s, file := embedded(t), story.Steps(t)[0].Path
	s.write("heatcheck.yaml", "\uFEFF# A comment\r\nmodel: from-file\r\nfail_on: never\r\n")
	contains(t, s.Expect(0, "commit", file).Stdout, "from-file")
	s.with("HEATCHECK_MODEL=from-environment")
	contains(t, s.Expect(0, "commit", file).Stdout, "from-environment")
	contains(t, s.Expect(1, "commit", "--model", "from-flag", "--fail-on", "error", file).Stdout, "from-flag")
}

func TestPathsInTheFileAreRelativeToIt(t *testing.T) {
	t.Parallel()
	s := embedded(t)
	s.Expect(1, "commit", "--config", s.write("project/settings.yaml", "data: history\n"), "--model", "m", story.Steps(t)[0].Path)
	s.Expect(1, "violations", "--data", "project/history", "--model", "m")
}

func TestAMistakeInTheFileIsNamedAndNoSecretIs(t *testing.T) {
	t.Parallel()
	s := embedded(t)
	for text, want := range map[string]string{
		"topic_prefx: a.":                          "did you mean topic_prefix",
		"policy:\n  - scop: mep":                   `"scop"`,
		"policy:\n  scope: hvac":                   "thermal, mep or all",
		"policy:\n  rules: {ports-mising: off}":    "ports-missing",
		"policy:\n  rules: {ports-missing: fatal}": "error, warning, info or off",
		"policy:\n  ids: [absent.ids]":             "absent.ids",
		"scope: everything":                        "--scope",
		"scope: {a: b}":                            "line 2",
		"brokers: [unclosed":                       "heatcheck.yaml",
	} {
		s.write("heatcheck.yaml", "sasl_password: hunter2\n"+text+"\n")
		said := s.Expect(2, "check", story.Steps(t)[0].Path).Stderr
		if contains(t, said, want); strings.Contains(said, "hunter2") {
			t.Errorf("the password is in %q", said)
		}
	}
}

func TestEveryCommandHasHelpWithAnExample(t *testing.T) {
	t.Parallel()
	s := embedded(t)
	overview := s.Expect(0).Stdout
	for _, command := range []string{"check", "commit", "events", "results", "violations", "rules", "policy", "waive", "serve", "replay", "log", "dead-letters", "version"} {
		contains(t, overview, "  "+command+" ")
		contains(t, s.Expect(0, command, "--help").Stdout, "Example", "  heatcheck "+command)
	}
	contains(t, s.Expect(2, "chek").Stderr, `"check"`)
}
