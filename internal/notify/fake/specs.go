package fake

import (
	"bytes"
	"encoding/json"
	"net/http/httptest"
	"net/url"
	"os/exec"
	"path"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/heatcheck/heatcheck/internal/testenv"
)

// Validate checks the requests so far against the service's published schemas.
// Slack publishes none, and GitLab's lacks its notes.
func (s *Server) Validate(t testing.TB) {
	t.Helper()
	switch s.Service {
	case GitHub:
		ValidateOpenAPI(t, "github-rest", s.Requests())
	case GitLab:
		ValidateOpenAPI(t, "gitlab-rest", s.Requests())
	case Jira:
		ValidateOpenAPI(t, "jira-cloud-rest", s.Requests())
		s.validateJSON(t, "jira-adf/full.json", func(body object) any {
			if fields, ok := body["fields"].(object); ok {
				return fields["description"]
			}
			return body["body"]
		})
	case BCF21, BCF30:
		s.validateBCF(t)
	case Teams:
		s.validateJSON(t, "adaptive-card-1.4/adaptive-card.json", func(body object) any { return body["attachments"].([]any)[0].(object)["content"] })
	case Webhook:
		s.validateJSON(t, "cloudevents-1.0/cloudevents.json", func(body object) any { return body })
	}
}

// ValidateOpenAPI checks requests against the description in a folder of the shared specs.
func ValidateOpenAPI(t testing.TB, folder string, requests []Request) {
	spec, err := openapi3.NewLoader().LoadFromFile(testenv.Shared(t, "specs/"+folder+"/openapi.json"))
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range requests {
		request := httptest.NewRequest(r.Method, r.URI, bytes.NewReader(r.Body))
		request.Header = r.Header
		if folder == "gitlab-rest" && strings.HasSuffix(request.URL.Path, "/notes") {
			continue
		}
		route, parameters := findRoute(spec, r.Method, request.URL.EscapedPath())
		if route == nil {
			t.Errorf("%s has no %s %s", folder, r.Method, r.URI)
			continue
		}
		for name := range request.URL.Query() {
			if name != "cursor" && route.Operation.Parameters.GetByInAndName("query", name) == nil {
				t.Errorf("%s %s has no parameter %s", r.Method, route.Path, name)
			}
		}
		options := &openapi3filter.Options{AuthenticationFunc: openapi3filter.NoopAuthenticationFunc, SkipSettingDefaults: true}
		input := &openapi3filter.RequestValidationInput{Request: request, PathParams: parameters, Route: route, Options: options}
		if err := openapi3filter.ValidateRequest(t.Context(), input); err != nil {
			t.Errorf("%s %s: %v", r.Method, r.URI, err)
		}
	}
}

// findRoute matches on the escaped path, in which a GitLab project is one segment.
func findRoute(spec *openapi3.T, method, escaped string) (*routers.Route, map[string]string) {
	have := strings.Split(escaped, "/")
paths:
	for _, template := range spec.Paths.InMatchingOrder() {
		item, want, parameters := spec.Paths.Value(template), strings.Split(template, "/"), map[string]string{}
		if len(want) != len(have) || item.GetOperation(method) == nil {
			continue
		}
		for i, segment := range want {
			if strings.HasPrefix(segment, "{") {
				parameters[strings.Trim(segment, "{}")], _ = url.PathUnescape(have[i])
			} else if segment != have[i] {
				continue paths
			}
		}
		return &routers.Route{Spec: spec, Path: template, PathItem: item, Method: method, Operation: item.GetOperation(method)}, parameters
	}
	return nil, nil
}

func (s *Server) validateJSON(t testing.TB, file string, part func(object) any) {
	schema, err := jsonschema.NewCompiler().Compile(testenv.Shared(t, "specs/"+file))
	if err != nil {
		t.Fatal(err)
	}
	checked := 0
	for _, r := range s.Requests(Create, Update, Comment, Post) {
		var body object
		if err := json.Unmarshal(r.Body, &body); err != nil {
			t.Fatal(err)
		}
		if value := part(body); value != nil {
			checked++
			if err := schema.Validate(value); err != nil {
				t.Errorf("%s %s: %v", r.Method, r.URI, err)
			}
		}
	}
	if checked == 0 {
		t.Errorf("nothing was checked against %s", file)
	}
}

// The BCF API's schemas are draft 3, which only Python's validator reads. It
// also forbids here, as they do not, a field that they do not name.
const draft3 = `
import json, pathlib, sys
from jsonschema import Draft3Validator

def load(file):
    return resolve(json.loads(file.read_text("utf-8-sig")), file.parent)

def resolve(node, folder):
    if isinstance(node, list):
        return ["null" if item is None else resolve(item, folder) for item in node]
    if not isinstance(node, dict):
        return node
    if "$ref" in node:
        return load(folder / node["$ref"])
    node = {name: resolve(value, folder) for name, value in node.items()}
    return {**node, "additionalProperties": False} if "properties" in node else node

for file, body in json.load(sys.stdin):
    Draft3Validator(load(pathlib.Path(sys.argv[1], file))).validate(body)
`

func (s *Server) validateBCF(t testing.TB) {
	schemas := map[Op]string{Create: "Topic/topic_POST", Update: "Topic/topic_PUT", Comment: "Comment/comment_POST", Show: "Viewpoint/viewpoint_POST"}
	var cases [][]any
	for _, r := range s.Requests(Create, Update, Comment, Show) {
		cases = append(cases, []any{path.Join("Collaboration", schemas[r.Op]+".json"), json.RawMessage(r.Body)})
	}
	folder := testenv.Shared(t, "specs/"+strings.Replace(s.Service, "-", "-api-", 1))
	python := exec.CommandContext(t.Context(), testenv.Python(t, "jsonschema"), "-X", "utf8", "-c", draft3, folder)
	python.Stdin = strings.NewReader(encode(cases))
	if out, err := python.CombinedOutput(); err != nil {
		t.Errorf("%d requests: %v\n%s", len(cases), err, out)
	}
}
