package report

import (
	"encoding/csv"
	"encoding/xml"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/model"
)

func TestSARIFMatchesItsSchema(t *testing.T) {
	compiler := jsonschema.NewCompiler()
	compiler.AssertFormat()
	schema, err := compiler.Compile(testenv.Shared(t, "specs/sarif-2.1.0/sarif-schema-2.1.0.json"))
	if err != nil {
		t.Fatal(err)
	}
	for _, reports := range [][]Report{everything(), nil} {
		document, err := jsonschema.UnmarshalJSON(strings.NewReader(render(t, "sarif", Options{ToolVersion: "1.0.0"}, reports...)))
		if err == nil {
			err = schema.Validate(document)
		}
		if err != nil {
			t.Error(err)
		}
	}
}

type sarifMessage struct {
	Text string `json:"text"`
}

type sarifRun struct {
	Tool struct {
		Driver struct {
			Rules []struct {
				ID    string       `json:"id"`
				Short sarifMessage `json:"shortDescription"`
				Full  sarifMessage `json:"fullDescription"`
				Help  sarifMessage `json:"help"`
			} `json:"rules"`
		} `json:"driver"`
	} `json:"tool"`
	Results []struct {
		RuleID       string            `json:"ruleId"`
		RuleIndex    int               `json:"ruleIndex"`
		Level        string            `json:"level"`
		Fingerprints map[string]string `json:"partialFingerprints"`
	} `json:"results"`
}

func readSARIF(t *testing.T, text string) sarifRun {
	var document struct {
		Runs []sarifRun `json:"runs"`
	}
	if err := model.Unmarshal([]byte(text), &document); err != nil {
		t.Fatal(err)
	}
	return document.Runs[0]
}

func TestSARIFMeetsGitHubsDemands(t *testing.T) {
	text := render(t, "sarif", Options{}, everything()...)
	run := readSARIF(t, text)
	for _, rule := range run.Tool.Driver.Rules {
		if rule.Short.Text == "" || rule.Full.Text == "" || rule.Help.Text == "" {
			t.Errorf("a rule lacks a text: %+v", rule)
		}
	}
	fingerprints := map[string]bool{}
	for _, r := range run.Results {
		fingerprints[r.Fingerprints["primaryLocationLineHash"]] = true
		if run.Tool.Driver.Rules[r.RuleIndex].ID != r.RuleID {
			t.Errorf("%s points at another rule", r.RuleID)
		}
	}
	if len(fingerprints) != 8 || strings.Count(text, `"physicalLocation"`) != 8 || strings.Contains(text, `:""`) {
		t.Errorf("%d fingerprints in\n%s", len(fingerprints), text)
	}
	wantAll(t, text, `"uri":"odd%20name%20%231.ifc"`, `"startLine":57`, `"startLine":9}`, `"ruleId":"file-refused"`, `"executionSuccessful":false`, "[a] (1) {{0}}")

	dir, _ := os.Getwd()
	if got := uriOf(filepath.Join(dir, "models", "a.ifc")); got != "models/a.ifc" {
		t.Errorf("a path under the working directory is %s", got)
	}
	if got := uriOf(filepath.Join(dir, "..", "a.ifc")); !strings.HasPrefix(got, "file:///") {
		t.Errorf("a path outside it is %s", got)
	}
}

func TestSARIFKeepsTheWorstWithinGitHubsLimit(t *testing.T) {
	many := Report{File: "a.ifc", Violations: make([]model.Violation, maxSARIFResults)}
	text := render(t, "sarif", Options{}, many, plant())
	if results := readSARIF(t, text).Results; len(results) != maxSARIFResults || results[0].Level != "error" {
		t.Errorf("%d results, the first at %s", len(results), results[0].Level)
	}
	wantAll(t, text, "4 least severe results are left out")
}

func TestJUnit(t *testing.T) {
	reports := everything()
	text := render(t, "junit", Options{}, reports...)
	var read junitSuites
	if err := xml.Unmarshal([]byte(text), &read); err != nil {
		t.Fatal(err)
	}
	if want := (junitCounts{Tests: 10, Failures: 3, Errors: 1}); read.junitCounts != want {
		t.Errorf("counts are %+v", read.junitCounts)
	}
	for i, suite := range read.Suites {
		if passed := suite.Failures+suite.Errors == 0; passed != reports[i].Passed() {
			t.Errorf("%s disagrees with the verdict", suite.Name)
		}
	}
	wantAll(t, read.Suites[0].Cases[1].Failure.Text, "UA is not in the set.", `IfcCoil "HC-4"`, "plant.ifc:104")
	wantAll(t, read.Suites[0].Cases[2].Output, "warning: Supply water")
	if strings.Contains(text, "[[ATTACHMENT") {
		t.Error("model text attaches a file")
	}

	twins := Report{File: "a.ifc", FailOn: model.SeverityWarning, Violations: []model.Violation{condensation(), condensation()}}
	twins.Violations[1].Cause = "another type"
	if suite := junitSuiteOf(&twins); suite.Failures != 2 || suite.Cases[1].Name == suite.Cases[2].Name {
		t.Errorf("two types of one name give %+v", suite)
	}
}

func TestCSV(t *testing.T) {
	text, marked := strings.CutPrefix(render(t, "csv", Options{}, everything()...), "\uFEFF")
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil || !marked || len(rows) != 9 || strings.Count(text, "\r\n") != 9 {
		t.Fatalf("%v, byte-order mark %v:\n%s", err, marked, text)
	}
	want := []string{"warning", "beam-condensation", "IfcCooledBeamType", "CB-2400", guid(1), "", "6", "Level 1"}
	if !slices.Equal(rows[4][:len(want)], want) {
		t.Errorf("got %q", rows[4])
	}
	wantAll(t, text, ",file-refused,", ",requirement-unchecked,", `"'=1+1`)
	for in, want := range map[string]string{
		"=A1": "'=A1", "+1": "'+1", "-1": "'-1", "@x": "'@x", "＝1": "'＝1", "\t\u202e=1": "' =1", "a;=1;b": "a;'=1;b", "CB-1; a=b": "CB-1; a=b",
	} {
		if got := cell(in); got != want {
			t.Errorf("%q is written %q", in, got)
		}
	}
}

func TestHTML(t *testing.T) {
	text := render(t, "html", Options{}, everything()...)
	wantAll(t, text, "&lt;script&gt;alert(1)", "the file is cut short", "not passed:</b> ids/walls", "--scope mep would check 41", "19.1 °C", guid(4))
	if outside := regexp.MustCompile(`<script|<link|<img|url\(|@import|href="[^#]|\x1b|\x{202e}`).FindString(text); outside != "" {
		t.Errorf("the page holds %q", outside)
	}
	large := render(t, "html", Options{}, export(10_000))
	if len(large) > 1<<20 {
		t.Errorf("%d bytes is too much to mail", len(large))
	}
	wantAll(t, large, "--all")
	if n := strings.Count(render(t, "html", Options{All: true}, export(1000)), "<tr><td>HC-"); n != 1000 {
		t.Errorf("--all lists %d objects", n)
	}
}
