package stepwrite

import (
	"io"
	"math"
	"strings"
	"testing"
)

func TestRecords(t *testing.T) {
	var out strings.Builder
	w := New(&out, Header{Schema: "IFC4"})
	up := w.Shared("IfcDirection", []any{0.0, -1.5, 1e-5})
	if again := w.Shared("IfcDirection", []any{0.0, -1.5, 1e-5}); again != up {
		t.Errorf("a shared record is #%d and #%d", up, again)
	}
	w.Add("IfcThing", `it's \ ü 😀`, nil, Unset(2), Derived{}, Enum("A"), Enum(""), Ref(0), []Ref{up}, Typed{"IfcBoolean", true}, 3)
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	want := `FILE_SCHEMA(('IFC4'));
ENDSEC;
DATA;
#1=IFCDIRECTION((0.,-1.5,0.00001));
#2=IFCTHING('it''s \\ \X2\00FC\X0\ \X4\0001F600\X0\',$,$,$,*,.A.,$,$,(#1),IFCBOOLEAN(.T.),3);
ENDSEC;
END-ISO-10303-21;
`
	if !strings.HasSuffix(out.String(), want) {
		t.Errorf("got\n%s", out.String())
	}
}

func TestValuesThatSTEPCannotHold(t *testing.T) {
	for _, value := range []any{math.NaN(), Unset(0), uint8(1)} {
		w := New(io.Discard, Header{})
		w.Add("IfcThing", value)
		if w.Close() == nil {
			t.Errorf("%T %v is written", value, value)
		}
	}
}
