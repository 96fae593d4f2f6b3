package ifc

import (
	"bufio"
	"bytes"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"testing"

	"github.com/heatcheck/heatcheck/internal/testenv"
	"github.com/heatcheck/heatcheck/model"
)

var (
	benchMegabytes = flag.Int("megabytes", 100, "size of the models that the benchmarks read")
	benchFolder    = flag.String("models", "", "folder in which the benchmarks keep their models for the next run")
)

const benchBeams = 2000

// BenchmarkReadFile reads real Revit exports, repeated, with cooled beams added:
// one of short geometry records, one of meshes and ports, and one rich in properties.
func BenchmarkReadFile(b *testing.B) {
	for _, name := range []string{"revit-fan-coils", "heatpump-radiators-3", "duplex-electrical"} {
		b.Run(name, func(b *testing.B) {
			path := benchModel(b, name)
			info, err := os.Stat(path)
			if err != nil {
				b.Fatal(err)
			}
			for _, scope := range []model.Scope{model.ScopeThermal, model.ScopeMEP} {
				b.Run(string(scope), func(b *testing.B) {
					b.SetBytes(info.Size())
					b.ReportAllocs()
					for b.Loop() {
						if m := readPath(b, path, scope); len(m.Objects) <= benchBeams {
							b.Fatalf("only %d objects", len(m.Objects))
						}
					}
				})
			}
		})
	}
}

func benchModel(b *testing.B, name string) string {
	folder := *benchFolder
	if folder == "" {
		folder = b.TempDir()
	}
	path := filepath.Join(folder, fmt.Sprintf("%s-%d.ifc", name, *benchMegabytes))
	if _, err := os.Stat(path); err == nil {
		return path
	}
	export, err := os.ReadFile(testenv.Shared(b, "models/real/"+name+".ifc"))
	if err != nil {
		b.Fatal(err)
	}
	file, err := os.Create(path)
	if err != nil {
		b.Fatal(err)
	}
	defer file.Close()
	out := bufio.NewWriter(file)
	writeRepeated(out, export, *benchMegabytes*1_000_000)
	if err := out.Flush(); err != nil {
		b.Fatal(err)
	}
	return path
}

// writeRepeated repeats an export's records, with new numbers and GlobalIds.
func writeRepeated(out io.Writer, export []byte, size int) {
	header, rest, _ := bytes.Cut(export, []byte("DATA;"))
	body := rest[:bytes.LastIndex(rest, []byte("ENDSEC;"))]
	marks := regexp.MustCompile(`#\d+|\('[0-3][\w$]{21}',`).FindAllIndex(body, -1)
	numbers, stride := make([]int, len(marks)), 0
	for i, mark := range marks {
		numbers[i], _ = strconv.Atoi(string(body[mark[0]+1 : mark[1]]))
		stride = max(stride, numbers[i])
	}
	fmt.Fprintf(out, "%sDATA;", header)
	base, ids := 0, 0
	var text []byte
	for written := 0; written < size; written, base = written+len(text), base+stride {
		from := 0
		text = text[:0]
		for i, mark := range marks {
			text, from = append(text, body[from:mark[0]]...), mark[1]
			if body[mark[0]] == '#' {
				text = strconv.AppendInt(append(text, '#'), int64(base+numbers[i]), 10)
			} else {
				ids++
				text = fmt.Appendf(text, "('1%021d',", ids)
			}
		}
		text = append(text, body[from:]...)
		_, _ = out.Write(text)
	}
	writeBeams(out, base, bytes.Contains(header, []byte("'IFC2X3'")))
	fmt.Fprint(out, "ENDSEC;\nEND-ISO-10303-21;\n")
}

func writeBeams(out io.Writer, number int, ifc2x3 bool) {
	add := func(format string, args ...any) int {
		number++
		fmt.Fprintf(out, "#%d= "+format+";\n", append([]any{number}, args...)...)
		return number
	}
	rooted := func(class, format string, args ...any) int {
		return add(class+"('2%021d',$,"+format+")", append([]any{number}, args...)...)
	}
	class, predefined, medium := "IFCCOOLEDBEAM", ",$", ",.PIPE.,.CHILLEDWATER."
	if ifc2x3 {
		class, predefined, medium = "IFCENERGYCONVERSIONDEVICE", "", ""
	}
	var typ int
	for i := range benchBeams {
		if i%50 == 0 {
			typ = rooted("IFCCOOLEDBEAMTYPE", "'CB-%d',$,$,$,$,$,$,.PASSIVE.", i)
		}
		placement := add("IFCLOCALPLACEMENT($,#%d)", add("IFCAXIS2PLACEMENT3D(#%d,$,$)", add("IFCCARTESIANPOINT((%d.,0.,2700.))", i)))
		beam := rooted(class, "'Beam %d',$,$,#%d,$,$"+predefined, i, placement)
		rooted("IFCRELDEFINESBYTYPE", "$,$,(#%d),#%d", beam, typ)
		set := rooted("IFCPROPERTYSET", "'Pset_CooledBeamTypeCommon',$,(#%d,#%d,#%d)",
			add("IFCPROPERTYSINGLEVALUE('NominalCoolingCapacity',$,IFCPOWERMEASURE(%d.),$)", 400+i%100),
			add("IFCPROPERTYSINGLEVALUE('NominalSupplyWaterTemperatureCooling',$,IFCTHERMODYNAMICTEMPERATUREMEASURE(15.),$)"),
			add("IFCPROPERTYSINGLEVALUE('CoilLength',$,IFCPOSITIVELENGTHMEASURE(2400.),$)"))
		rooted("IFCRELDEFINESBYPROPERTIES", "$,$,(#%d),#%d", beam, set)
		rooted("IFCRELNESTS", "$,$,#%d,(#%d,#%d)", beam,
			rooted("IFCDISTRIBUTIONPORT", "'ChilledWaterIn',$,$,$,$,.SINK."+medium),
			rooted("IFCDISTRIBUTIONPORT", "'ChilledWaterOut',$,$,$,$,.SOURCE."+medium))
	}
}
