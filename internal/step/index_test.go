package step

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"
)

// decoy draws text that looks like syntax, for strings and comments to hold.
func decoy(t *rapid.T) string {
	pieces := []string{"#7=A(1);", "\n#8=B('", "');\n", "'", ";", "=", "/* ", "/", "(", ")", ",", `\`, `\S\`, "ENDSEC;", footer, "text "}
	return strings.Join(rapid.SliceOfN(rapid.SampledFrom(pieces), 0, 12).Draw(t, "decoy"), "")
}

func blank(t *rapid.T) string {
	switch rapid.IntRange(0, 11).Draw(t, "blank") {
	case 9:
		return " "
	case 10:
		return "\r\n"
	case 11:
		return "/* " + decoy(t) + " */"
	}
	return ""
}

// drawValues returns values as they are written, and as spell gives them.
func drawValues(t *rapid.T, depth int) (string, string) {
	var written, spelt []string
	for range rapid.IntRange(0, 3).Draw(t, "values") {
		w := rapid.SampledFrom([]string{"$", "1.5", "#3", ".T.", "text", "list"}).Draw(t, "kind")
		s := w
		switch {
		case w == "list" && depth < 3:
			w, s = drawValues(t, depth+1)
			w, s = "("+w+")", "("+s+")"
		case w == "list" || w == "text":
			text := decoy(t)
			w, s = "'"+strings.NewReplacer("'", "''", `\`, `\\`).Replace(text)+"'", "«"+strings.ReplaceAll(text, "\n", "")+"»"
		}
		written, spelt = append(written, blank(t)+w+blank(t)), append(spelt, s)
	}
	return strings.Join(written, ","), strings.Join(spelt, ",")
}

func TestRecordsAreFoundWhateverTheBlocks(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		most := rapid.SampledFrom([]uint64{200, 1e9, 1e18}).Draw(t, "greatest number")
		text, want := header, []string(nil)
		for _, number := range rapid.SliceOfNDistinct(rapid.Uint64Range(0, most), 0, 60, rapid.ID).Draw(t, "numbers") {
			class := rapid.SampledFrom([]string{"A", "IFCFACE", "IFCFACES", "IFCCARTESIANTRANSFORMATIONOPERATOR3DNONUNIFORM"}).Draw(t, "class")
			written, spelt := drawValues(t, 0)
			text += blank(t)
			want = append(want, fmt.Sprintf("%d #%d=%s(%s)", 1+strings.Count(text, "\n"), number, class, spelt))
			text += fmt.Sprint("#", number) + blank(t) + "=" + blank(t) + class + blank(t) + "(" + written + ")" + blank(t) + ";"
		}
		for _, size := range []int{rapid.IntRange(1, 64).Draw(t, "small"), rapid.IntRange(64, 2000).Draw(t, "large"), blockBytes} {
			got, err := dumpInBlocks(text+footer, size)
			if diff := cmp.Diff(dump{Records: want}, got); err != nil || diff != "" {
				t.Fatalf("blocks of %d: %v\n%s\n%s", size, err, diff, text)
			}
		}
	})
}

func TestClassesInACommentDoNotCount(t *testing.T) {
	var text strings.Builder
	for i := range 2 * maxClasses {
		fmt.Fprintf(&text, "#%d=C%d();\n", i, i)
	}
	got, err := dumpInBlocks(header+"/*"+text.String()+"*/#1=A();"+footer, 1000)
	if err != nil || len(got.Records) != 1 {
		t.Fatalf("got %d records, %v", len(got.Records), err)
	}
}

// FuzzBlocks holds that neither records, warnings nor refusals depend on where blocks start.
func FuzzBlocks(f *testing.F) {
	geometry := strings.Repeat("#10=P((0.,1.));\n#11= Q(#10,$);\n", 6)
	f.Add("#1=A('a''b;#2=B(',/* ' */(1.,#2));\n#2=(A(1)B('\\S\\''));\n"+geometry, uint8(20))
	f.Add(geometry+"#3=b('O'Brien',.T.);ENDSEC;DATA;/*\n#4=C();*/#5=C(IFCLABEL('\\X2\\00FC\\X0\\'));"+geometry, uint8(200))
	f.Fuzz(func(t *testing.T, body string, size uint8) {
		want, wantErr := dumpInBlocks(header+body+footer, blockBytes)
		got, err := dumpInBlocks(header+body+footer, int(size)+1)
		if diff := cmp.Diff(want, got); diff != "" || fmt.Sprint(err) != fmt.Sprint(wantErr) {
			t.Fatalf("got %v, want %v\n%s", err, wantErr, diff)
		}
	})
}
