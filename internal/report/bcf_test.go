package report

import (
	"archive/zip"
	"bytes"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/bcf"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/model"
)

func topicFolders(t *testing.T, reports ...Report) []string {
	data := render(t, "bcf", Options{}, reports...)
	archive, err := zip.NewReader(strings.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	var folders []string
	for _, file := range archive.File {
		if folder, ok := strings.CutSuffix(file.Name, "/markup.bcf"); ok {
			folders = append(folders, folder)
		}
	}
	slices.Sort(folders)
	return folders
}

func TestBCFHasOneStableTopicForEachCause(t *testing.T) {
	before, after := plant(), plant()
	after.File, after.Time, after.Violations = "plant-b.ifc", "", after.Violations[:2]
	if a, b := topicFolders(t, before), topicFolders(t, after); len(a) != 2 || !slices.Equal(a, b) {
		t.Errorf("topics %q became %q", a, b)
	}
	if both := slices.Compact(topicFolders(t, before, after, after)); len(both) != 6 {
		t.Errorf("three files with the same two causes give %d topics", len(both))
	}
	if err := Write(io.Discard, "bcf", nil, Options{BCFVersion: "2"}); err == nil || !strings.Contains(err.Error(), "2.1") {
		t.Errorf("an unknown version: %v", err)
	}
}

func TestBCFIsValidAndBCFClientReadsIt(t *testing.T) {
	for option, version := range map[string]string{"": "2.1", "3.0": "3.0"} {
		t.Run(version, func(t *testing.T) {
			schemas, python := testenv.Shared(t, "specs/bcf-xml-"+version), testenv.Python(t, "lxml", "bcf")
			path := filepath.Join(t.TempDir(), "report.bcf")
			noFile := Report{Model: "m", Violations: []model.Violation{violation(1, model.SeverityInfo, "type-missing", "", "No type.")}}
			if err := os.WriteFile(path, []byte(render(t, "bcf", Options{BCFVersion: option}, append(everything(), noFile)...)), 0o600); err != nil {
				t.Fatal(err)
			}
			var stderr bytes.Buffer
			cmd := exec.Command(python, "testdata/read_bcf.py", path, schemas)
			cmd.Stderr = &stderr
			out, err := cmd.Output()
			if err != nil {
				t.Fatalf("%v\n%s", err, &stderr)
			}
			var read struct {
				Version string
				Topics  map[string]struct {
					Title, Description string
					Selected           []string
					Visible, PNG       bool
					Eye                model.Point
				}
			}
			if err := model.Unmarshal(out, &read); err != nil {
				t.Fatal(err)
			}
			if read.Version != version || len(read.Topics) != 7 {
				t.Errorf("version %s with %d topics", read.Version, len(read.Topics))
			}
			var descriptions string
			for _, topic := range read.Topics {
				descriptions += topic.Description
				if !topic.Visible || !topic.PNG {
					t.Errorf("%s hides the model or has no snapshot", topic.Title)
				}
			}
			wantAll(t, descriptions, "<script>alert(1)</script>]]>&", "the file is cut short", "not passed: ids/walls", "19.1 °C")
			beam := condensation()
			topic, eye := read.Topics[bcf.TopicGUID(beam.Cause)], bcf.ViewOf([]*model.Violation{&beam}).Camera.Position
			if !slices.Equal(topic.Selected, beam.Reaches) || topic.Eye != (model.Point{eye.X, eye.Y, eye.Z}) {
				t.Errorf("the type's topic is %+v", topic)
			}
		})
	}
}
