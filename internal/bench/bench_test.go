package main

import (
	"io"
	"os"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/bench/synth"
	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/internal/testenv/services"
	"github.com/heatcheck/heatcheck/model"
)

func TestMain(m *testing.M) {
	launchIfAsked()
	os.Exit(m.Run())
}

func tinyRun(t *testing.T, rows string, want ...string) {
	t.Helper()
	var table strings.Builder
	args := strings.Fields("-repeats 1 -mb 0.3 -elements 100 -large-commits 2 -models 3 -commits 24 -samples 12 -objects 200 -peers= -rows " + rows)
	if err := run(t.Context(), append(args, "-binary", testenv.Binary(t), "-cache", t.TempDir()), &table, io.Discard); err != nil {
		t.Fatal(err)
	}
	for _, row := range want {
		if !strings.Contains(table.String(), row) {
			t.Errorf("the table lacks %q:\n%s", row, &table)
		}
	}
}

func TestTheRowsOfFiles(t *testing.T) {
	tinyRun(t, "start,check,scale", "Start-up", "`check`: 104 objects, 4 findings", "`check --ids`: 166 objects, 5 findings", "`commit`, ")
}

func TestTheRowsOfTheValidator(t *testing.T) {
	t.Setenv("HEATCHECK_TEST_BROKERS", strings.Join(services.Kafka(t).Brokers, ","))
	t.Setenv("HEATCHECK_TEST_DATABASE", services.Postgres(t))
	tinyRun(t, "large,small,latency,size,growth -stores postgres", "large commits, PostgreSQL", "across 3 models", "at 100 a second",
		"among 200 elements", "element, embedded", "element, Kafka", "fell back to a snapshot")
}

func TestSkippedWorkIsNoticed(t *testing.T) {
	b, f := &bench{}, &file{Manifest: synth.Manifest{Plant: map[string]string{"a": "tube-diameters"}}}
	text := b.textChecker(f, tally{checked: 2080, findings: 1095})
	for summary, right := range map[string]bool{
		"has 1,000 errors, 95 warnings in 2,080 objects.": true, "has 1,094 errors in 2,080 objects.": false,
		"has 1,095 errors in 2,079 objects.": false, "has no violations in 2,080 objects.": false,
	} {
		if err := text.verify([]byte("Failed: 7.ifc (IFC4) " + summary)); (err == nil) != right {
			t.Errorf("%s: %v", summary, err)
		}
	}
	if _, err := f.tally([]byte(`{"findings":[{"globalId":"a","rule":"not-contained"}]}`)); err == nil {
		t.Error("a finding that was not planted passed")
	}
	c := &commit{events: 1, open: 1, checked: 1}
	for _, verdict := range []*model.Verdict{nil, {Objects: model.ObjectCounts{Checked: 1}}, {Opened: 1, Open: model.Counts{Error: 1}}} {
		if c.verify(&model.Result{Data: model.ResultData{Verdict: verdict}}) == nil {
			t.Errorf("the verdict %+v passed", verdict)
		}
	}
}
