package report

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
	"unicode"
	"unicode/utf8"

	"github.com/google/go-cmp/cmp"

	"github.com/heatcheck/heatcheck/model"
)

func TestText(t *testing.T) {
	want := `error property-unknown  3 × IfcCoil  plant.ifc:102
  UA is not in the set.
  on: "HC-2", "HC-3", "HC-4"
  help: correct it

warning beam-condensation  IfcCooledBeamType "CB-2400" (6 occurrences)  plant.ifc:57
  Supply water at 15 °C is below the dew point of 19.1 °C (25 °C, 70 % humidity).
  help: raise NominalSupplyWaterTemperatureCooling, or correct the room's humidity

Failed: plant.ifc (IFC4) has 3 errors, 1 warning in 12 objects.
`
	if diff := cmp.Diff(want, render(t, "text", Options{}, plant())); diff != "" {
		t.Error(diff)
	}
}

func TestTextSaysHowEachFileStands(t *testing.T) {
	wantAll(t, render(t, "text", Options{}, everything()...),
		"unchecked ids/walls", "Refused: cut.ifc: line 9: the file is cut short",
		"Passed: clean.ifc (IFC4) has no violations in 3 objects.",
		"no thermal element", "--scope mep would check 41 objects",
		"5 files: 1 passed, 2 failed, 1 refused, 1 with nothing to check.")

	r := Report{File: "a.ifc", Checked: 1, Violations: []model.Violation{condensation()}}
	wantAll(t, render(t, "text", Options{}, r), "Passed: ")
	r.FailOn = model.SeverityWarning
	wantAll(t, render(t, "text", Options{}, r), "Failed (fail-on warning): ")
	wantAll(t, render(t, "text", Options{}, Report{Model: "m", Commit: "c", Unchecked: []string{"ids/x"}}), "Failed: m at commit c")
}

func TestTextFitsTwoScreens(t *testing.T) {
	manyRules := export(0)
	manyValues := export(0)
	for n := range 500 {
		manyRules.Violations = append(manyRules.Violations, violation(n, model.SeverityError, fmt.Sprint("ids/", n/2), "", "Wrong."))
		manyValues.Violations = append(manyValues.Violations, violation(n, model.SeverityError, "r", "p", fmt.Sprint(n, " is wrong.")))
	}
	for name, r := range map[string]Report{"properties": export(1500), "rules": manyRules, "values": manyValues} {
		t.Run(name, func(t *testing.T) {
			text := render(t, "text", Options{}, r)
			if n := strings.Count(text, "\n"); n > 110 {
				t.Errorf("%d lines:\n%s", n, text)
			}
			wantAll(t, text, "--all")
			all := render(t, "text", Options{All: true}, r)
			if n := strings.Count(all, "\n  on: "); n != len(r.Violations) || strings.Contains(all, "--all") {
				t.Errorf("--all lists %d of %d violations, or still folds", n, len(r.Violations))
			}
		})
	}
	text := render(t, "text", Options{}, export(1500))
	for n := range 9 {
		wantAll(t, text, fmt.Sprint(" rule-", n, " "))
	}
}

func TestFaultsThatDifferOnlyInANamePrintAsOne(t *testing.T) {
	r := Report{File: "a.ifc", Checked: 2}
	add := func(n int, set, property string) {
		r.Violations = append(r.Violations, violation(n, model.SeverityError, "property-unknown", set+"/"+property, property+" is not in the set."))
	}
	add(1, "Pset_A", "Panel")
	add(1, "Pset_A", "Voltage")
	add(2, "Pset_A", "Voltage")
	add(2, "Pset_B", "Colour")
	for _, port := range []string{"AirIn", "Port"} {
		r.Violations = append(r.Violations, violation(2, model.SeverityInfo, "port-unconnected", port, `Port "`+port+`" is loose.`))
	}
	wantAll(t, render(t, "text", Options{}, r),
		"2 × IfcCoil  a.ifc:101\n  Voltage is not in the set.\n  2 like this: Voltage, Panel (on 1)\n  on: \"HC-1\", \"HC-2\"\n",
		"a.ifc:102\n  Colour is not in the set.\n  help:", "  Port \"AirIn\" is loose.\n  2 like this: AirIn, Port\n")
}

func TestOutputIgnoresTheOrderOfViolations(t *testing.T) {
	r, shuffled := export(30), export(30)
	r.Time, shuffled.Time = plant().Time, plant().Time
	list := shuffled.Violations
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(list), func(i, j int) { list[i], list[j] = list[j], list[i] })
	for _, format := range Formats {
		if render(t, format, Options{}, r) != render(t, format, Options{}, shuffled) {
			t.Errorf("%s depends on the order", format)
		}
	}
}

func TestNothingActsOnATerminal(t *testing.T) {
	acts := func(r rune) bool { return r != '\n' && unicode.In(r, unicode.Cc, unicode.Bidi_Control) }
	for _, format := range []string{"text", "json"} {
		for _, options := range []Options{{}, {All: true}} {
			if text := render(t, format, options, everything()...); strings.ContainsFunc(text, acts) || !utf8.ValidString(text) {
				t.Errorf("%s: %q", format, text)
			}
		}
	}
	coloured := render(t, "text", Options{Color: true}, everything()...)
	wantAll(t, coloured, "\x1b[1;31merror\x1b[0m")
	if regexp.MustCompile("\x1b\\[[0-9;]+m").ReplaceAllString(coloured, "") != render(t, "text", Options{}, everything()...) {
		t.Error("colour changes the text")
	}
	if got := Plain("Kühlbalken\t冷\u202e\x1b[0m\xff"); got != "Kühlbalken 冷\uFFFD[0m\uFFFD" {
		t.Errorf("Plain gives %q", got)
	}
}

func TestJSON(t *testing.T) {
	lines := strings.Split(render(t, "json", Options{}, append(everything(), Report{Model: "m", Commit: "c"})...), "\n")
	if len(lines) != 7 {
		t.Fatalf("%d lines", len(lines))
	}
	var odd struct {
		Findings []map[string]any `json:"findings"`
	}
	if err := model.Unmarshal([]byte(lines[1]), &odd); err != nil {
		t.Fatal(err)
	}
	if got := odd.Findings[0]["name"]; got != strings.ToValidUTF8(hostile, "\uFFFD") {
		t.Errorf("name is %q", got)
	}
	for _, field := range []string{"rule", "severity", "globalId", "class", "name", "path", "message", "line"} {
		if _, ok := odd.Findings[1][field]; !ok {
			t.Errorf("a finding on the model has no %s", field)
		}
	}
	wantAll(t, lines[2], `{"file":"cut.ifc","error":"line 9: `)
	wantAll(t, lines[3], `{"file":"clean.ifc","schema":"IFC4","checked":3,"findings":[]}`)
	wantAll(t, lines[5], `{"model":"m","commit":"c",`)
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, io.ErrShortWrite }

func TestErrors(t *testing.T) {
	for _, format := range Formats {
		if err := Write(fullDisk{}, format, everything()[:1], Options{}); !errors.Is(err, io.ErrShortWrite) {
			t.Errorf("%s on a full disk: %v", format, err)
		}
	}
	if err := Write(&bytes.Buffer{}, "pdf", nil, Options{}); err == nil || !strings.Contains(err.Error(), "json") {
		t.Errorf("an unknown format: %v", err)
	}
}

func TestByCause(t *testing.T) {
	causes := ByCause(plant().Violations)
	var got []string
	for _, c := range causes {
		got = append(got, fmt.Sprint(c.Title(), " | ", c.Elements()))
	}
	want := []string{
		"property-unknown: 3 × IfcCoil, Pset_CoilTypeCommon/UA | 3",
		`beam-condensation: IfcCooledBeamType "CB-2400" (6 occurrences) | 6`,
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func BenchmarkWrite100k(b *testing.B) {
	reports := []Report{export(100_000)}
	for _, format := range Formats {
		b.Run(format, func(b *testing.B) {
			for b.Loop() {
				if err := Write(io.Discard, format, reports, Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
