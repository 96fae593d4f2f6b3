package ifc

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/heatcheck/heatcheck/model"
)

// overfull gives objects several of what the schema allows only once.
const overfull = `#100=IFCRELCONTAINEDINSPATIALSTRUCTURE('r',$,$,$,(#24,#90,#30),#20);
#101=IFCRELASSOCIATESMATERIAL('r',$,$,$,(#30,#31),#70);
#102=IFCRELAGGREGATES('r',$,$,$,#90,(#30));
#103=IFCRELCONNECTSPORTTOELEMENT('r',$,$,$,#65,#24);
#104=IFCRELASSOCIATESCLASSIFICATION('r',$,$,$,(#30,#31),#81);
#105=IFCRELDEFINESBYPROPERTIES('r',$,$,$,(#30),#999);
#106=IFCRELAGGREGATES('r',$,$,$,#30,(#24));`

func TestAReExportIsNoChange(t *testing.T) {
	records := regexp.MustCompile(`(?m)^#.*$`).FindAllString(plant+overfull, -1)
	want := content(readText(t, fileOf("IFC4", records...), everything))
	reference, passingID := regexp.MustCompile(`#\d+`), regexp.MustCompile(`'(3port|2set0)\d{17}'`)
	rapid.Check(t, func(t *rapid.T) {
		most := rapid.SampledFrom([]int64{2000, 1e15}).Draw(t, "greatest number")
		numbers := rapid.SliceOfNDistinct(rapid.Int64Range(1, most), 200, 200, rapid.ID).Draw(t, "numbers")
		renumbered := map[string]string{}
		fresh := func(old string) string {
			if renumbered[old] == "" {
				renumbered[old] = strconv.FormatInt(numbers[len(renumbered)], 10)
			}
			return renumbered[old]
		}
		text := fileOf("IFC4", rapid.Permutation(records).Draw(t, "order")...)
		text = reference.ReplaceAllStringFunc(text, func(old string) string { return "#" + fresh(old) })
		text = passingID.ReplaceAllStringFunc(text, func(old string) string {
			return "'3" + strings.Repeat("_", 21-len(fresh(old))) + fresh(old) + "'"
		})
		same(t, content(readText(t, text, everything)), want)
	})
}

// wantSound fails unless the text is refused, or gives normalized objects that
// travel through JSON unchanged.
func wantSound(t failer, text string) {
	m, err := tryText(text, model.Coverage{Scope: model.ScopeAll, Classes: []string{"IfcMaterial", "IfcPropertySet", "IfcNamedUnit"}})
	if refusal, ok := errors.AsType[*Refusal](err); ok && refusal.Reason != "" {
		return
	}
	if err != nil {
		t.Fatalf("not a refusal: %v", err)
	}
	data, err := model.Marshal(m)
	var back Model
	if err = errors.Join(err, model.Unmarshal(data, &back)); err != nil || !utf8.Valid(data) {
		t.Fatalf("the model does not travel: %v", err)
	}
	for i, o := range back.Objects {
		if o.Normalize(); (model.Group{o}).Digest() != (model.Group{m.Objects[i]}).Digest() {
			t.Fatalf("the object on line %d changes on the way", o.Line)
		}
	}
}

func TestAnyValueInAnyPlaceIsSafe(t *testing.T) {
	places := regexp.MustCompile(`[(,]([^(),]+)`).FindAllStringSubmatchIndex(plant, -1)
	values := rapid.OneOf(
		rapid.SampledFrom([]string{"$", "*", "", "()", "(())", "''", "'\xff'", ".\xff.", "1e308", "-1e308", "0", "nan.", ".T.", "A(1)", "IFCREAL()", "$,$", `"0"`}),
		rapid.StringMatching(`#[1-9][0-9]?`), rapid.StringMatching(`\(#[1-9][0-9]?,#[1-9][0-9]?\)`),
	)
	rapid.Check(t, func(t *rapid.T) {
		text := plant
		for i := len(places) - 1; i > 10; i -= rapid.IntRange(1, 60).Draw(t, "stride") {
			text = text[:places[i][2]] + values.Draw(t, "value") + text[places[i][3]:]
		}
		wantSound(t, text)
	})
}

func FuzzRead(f *testing.F) {
	f.Add(plant)
	f.Add(strings.Replace(plant, "'IFC4'", "'IFC2X3'", 1))
	f.Add(strings.NewReplacer("'IFC4'", "'IFC4X3'", "END-ISO-10303-21;", "").Replace(plant))
	f.Add(withProperty("#4=(IFCPROPERTY('\\X2\\00FC\\X0\\\\S\\'',$)/**/IFCPROPERTYSINGLEVALUE(IFCREAL(5.),#7));", baseUnits,
		"#7="+derived("USERDEFINED", "#15,3", "#17,-1")))
	f.Add("\xff\xfe" + strings.Join(strings.Split(fileOf("IFC4", coil), ""), "\x00") + "\x00")
	f.Add("\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\x00\x01\xff\x00\x00\xff" + fileOf("IFC4", coil))
	f.Add("PK\x05\x06" + strings.Repeat("\x00", 18))
	f.Fuzz(func(t *testing.T, text string) { wantSound(t, text) })
}
