package step

import (
	"fmt"
	"strings"
	"testing"
)

func TestSubsetFindsItsRecordsOnly(t *testing.T) {
	for _, gap := range []uint64{1, 7, 1 << 30} {
		text := "ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));ENDSEC;DATA;"
		for i := uint64(200); i > 0; i-- {
			text += fmt.Sprintf("#%d=A();", 100+i*gap)
		}
		text += "ENDSEC;END-ISO-10303-21;"
		err := Read(t.Context(), strings.NewReader(text), int64(len(text)), nil, func(f *File) error {
			var records []Record
			want := map[uint64]int32{0: -1, 100: -1, 1 << 60: -1}
			for i := uint64(200); i > 0; i-- {
				number := 100 + i*gap
				if want[number] = -1; i%3 == 0 {
					want[number], records = int32(len(records)), append(records, f.Find(number))
				}
			}
			subset := f.Subset(records)
			for number, place := range want {
				if got := subset.Index(number); got != place {
					t.Errorf("gap %d: #%d is at %d, want %d", gap, number, got, place)
				}
			}
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}
