package api

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"io"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
)

// spec is openapi.yaml with its objects closed, so that a field that it lacks fails a test.
var spec = sync.OnceValue(func() *openapi3.T {
	doc, err := openapi3.NewLoader().LoadFromData([]byte(openAPI))
	if err != nil {
		panic(err)
	}
	for _, item := range doc.Paths.Map() {
		for _, operation := range item.Operations() {
			for _, response := range operation.Responses.Map() {
				for _, media := range response.Value.Content {
					closeObjects(media.Schema)
				}
			}
		}
	}
	return doc
})

func closeObjects(ref *openapi3.SchemaRef) {
	if ref == nil {
		return
	}
	s := ref.Value
	if more := &s.AdditionalProperties; len(s.Properties) > 0 && more.Has == nil && more.Schema == nil {
		more.Has = new(false)
	}
	for _, property := range s.Properties {
		closeObjects(property)
	}
	closeObjects(s.Items)
}

// answered holds each operation and status that a test has seen.
var answered sync.Map

func (h *harness) holdToSpec(request *http.Request, a answer) {
	h.t.Helper()
	_, pattern := h.api.mux.Handler(request)
	method, path, routed := strings.Cut(pattern, " "+Prefix)
	if !routed {
		method, path = http.MethodGet, "/rules" // for its default answer
	}
	item := spec().Paths.Value(path)
	if item == nil || item.GetOperation(method) == nil {
		h.t.Errorf("%s is not in openapi.yaml", pattern)
		return
	}
	answered.Store(fmt.Sprint(method, " ", path, " ", a.status), true)
	if err := openapi3filter.ValidateResponse(context.Background(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: &openapi3filter.RequestValidationInput{
			Request: request, Route: &routers.Route{Spec: spec(), Path: path, PathItem: item, Method: method, Operation: item.GetOperation(method)},
		},
		Status: a.status, Header: a.header, Body: io.NopCloser(bytes.NewReader(a.body)), Options: &openapi3filter.Options{IncludeResponseStatus: true},
	}); err != nil {
		h.t.Errorf("%s %s: the answer breaks openapi.yaml: %.600v", request.Method, request.URL.Path, err)
	}
}

// TestMain fails a whole run in which some documented answer never came.
func TestMain(m *testing.M) {
	status := m.Run()
	if status != 0 || flag.Lookup("test.run").Value.String()+flag.Lookup("test.skip").Value.String()+flag.Lookup("test.list").Value.String() != "" {
		os.Exit(status)
	}
	for path, item := range spec().Paths.Map() {
		for method, operation := range item.Operations() {
			for code := range operation.Responses.Map() {
				if _, seen := answered.Load(method + " " + path + " " + code); !seen && code != "default" {
					fmt.Printf("FAIL: no test saw %s %s answer %s\n", method, path, code)
					status = 1
				}
			}
		}
	}
	os.Exit(status)
}

func TestTheOpenAPIFileAndTheHandlersAgree(t *testing.T) {
	must(t, spec().Validate(t.Context()))
	var documented, handled []string
	for path, item := range spec().Paths.Map() {
		for method, operation := range item.Operations() {
			var names []string
			for _, parameter := range slices.Concat(item.Parameters, operation.Parameters) {
				if parameter.Value.In == openapi3.ParameterInQuery {
					names = append(names, parameter.Value.Name)
				}
			}
			documented = append(documented, fmt.Sprint(method, path, slices.Sorted(slices.Values(names)), operation.Security != nil))
		}
	}
	for _, r := range routes() {
		handled = append(handled, fmt.Sprint(r.method, r.path, slices.Sorted(strings.FieldsSeq(r.parameters)), r.need == needNothing))
	}
	for _, operation := range slices.Concat(documented, handled) {
		if inSpec, inCode := slices.Contains(documented, operation), slices.Contains(handled, operation); inSpec != inCode {
			t.Errorf("%s: documented %v, handled %v", operation, inSpec, inCode)
		}
	}
	equal(t, "the file as served", string(start(t, setup{}).get("/openapi.yaml").want(200).body), openAPI)
}
