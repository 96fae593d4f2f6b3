package delivery_test

import (
	"strings"
	"testing"

	"github.com/goccy/go-yaml"

	"github.com/heatcheck/heatcheck/internal/delivery"
	"github.com/heatcheck/heatcheck/internal/httpclient"
)

var systemClock httpclient.SystemClock

func TestValidate(t *testing.T) {
	const github = "{name: a, kind: github, repository: o/r, token: SECRET"
	for text, want := range map[string]string{
		github + "}": "",
		github + ", rules: [ids/*, '!beam-*'], max_new_issues: 0}":                      "",
		"{name: a, kind: gitlab, project: 42, token_file: f}":                           "",
		"{name: a, kind: bcf, url: 'http://h', project: p, token: t, bcf_version: 3.0}": "",
		"{name: a, kind: bcf, url: 'http://h', project: p, token: t, bcf_version: 2.1}": "",
		"{name: a, kind: bcf, url: 'http://h', project: p, token: t, bcf_version: 4}":   "bcf_version must be",
		"{name: a b, kind: slack}":                                                 "destination 1 needs a name",
		github + "}, " + github + "}":                                              "two destinations are named a",
		"{name: a, kind: gitea}":                                                   `kind is "gitea"`,
		github + ", token_file: f}":                                                "token and token_file are both set",
		github + ", issue_type: Bug}":                                              "issue_type is no setting of github",
		github + ", min_severity: high}":                                           "min_severity",
		github + ", rules: [ports-mising]}":                                        "did you mean ports-missing?",
		github + ", url: 'https://u:SECRET@h'}":                                    "no password",
		github + ", url: 'https://github.com/'}":                                   "https://api.github.com",
		"{name: a, kind: github, repository: r, token: t}":                         "owner/name",
		"{name: a, kind: github, repository: o/r}":                                 "token or token_file is missing",
		"{name: a, kind: jira, project: P, token: t}":                              "url is missing",
		"{name: a, kind: jira, url: 'http://h', token: t}":                         "project is missing",
		"{name: a, kind: gitlab, project: p, token: t, labels: ['a,b']}":           "no comma",
		"{name: a, kind: slack}":                                                   "url or url_file is missing",
		"{name: a, kind: slack, url: hooks/SECRET}":                                "url must be a whole address",
		"{name: a, kind: webhook, url: 'http://h', secret: whsec_SECRET}":          "24 to 64",
		"{name: a, kind: bcf, url: 'http://h', project: p, refresh_token_file: f}": "client_id is missing",
	} {
		var destinations []delivery.Destination
		must(t, yaml.UnmarshalWithOptions([]byte("["+text+"]"), &destinations, yaml.Strict()))
		got := ""
		if err := delivery.Validate(destinations); err != nil {
			got = err.Error()
		}
		if (got == "") != (want == "") || !strings.Contains(got, want) || strings.Contains(got, "SECRET") {
			t.Errorf("%s: want %q, got %q", text, want, got)
		}
	}
}

func TestWhichModelsAreTaken(t *testing.T) {
	for _, c := range []struct {
		kind, models, branches, name string
		want                         bool
	}{
		{"github", "", "", "tower/hvac", true},
		{"github", "tower/*", "", "tower/level-1/hvac", true},
		{"github", "tower/*", "", "towers/hvac", false},
		{"github", "tower/* !*/draft", "", "tower/draft", false},
		{"github", "", "", "repo/a.ifc@main", true},
		{"github", "", "", "repo/a@2.ifc@master", true},
		{"github", "*", "", "repo/a.ifc@fix/main", false},
		{"github", "repo/a.ifc", "release/*", "repo/a.ifc@release/1", true},
		{"github", "", "release/*", "repo/a.ifc@main", false},
		{"github", "", "release/*", "tower", true},
		{"slack", "", "", "repo/a.ifc@fix", true},
		{"slack", "", "main", "repo/a.ifc@fix", false},
	} {
		d := delivery.Destination{Kind: c.kind, Models: strings.Fields(c.models), Branches: strings.Fields(c.branches)}
		if d.TakesModel(c.name) != c.want {
			t.Errorf("%+v is not so", c)
		}
	}
}
