package ifc

import (
	"fmt"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/model"
)

const coil = "#1=IFCCOIL('c',$,'Coil',$,$,$,$,$,$);"

// withProperty gives the coil the set S, which holds #4.
func withProperty(records ...string) string {
	return fileOf("IFC4", append([]string{
		coil, "#2=IFCRELDEFINESBYPROPERTIES('r',$,$,$,(#1),#3);", "#3=IFCPROPERTYSET('s',$,'S',$,(#4));",
	}, records...)...)
}

// series formats n records, each with its own number and the next, from first on.
func series(first, n int, format string) string {
	var text strings.Builder
	for i := first; i < first+n; i++ {
		fmt.Fprintf(&text, format+"\n", i, i+1)
	}
	return text.String()
}

func TestFaults(t *testing.T) {
	single := func(value, unit string) string {
		return withProperty("#4=IFCPROPERTYSINGLEVALUE('P',$," + value + "," + unit + ");")
	}
	for _, c := range [][2]string{
		{fileOf("IFC4", "#1=IFCCOIL('c',$,'Coil');"), "attribute-count "},
		{fileOf("IFC4", "#1=IFCCOIL('c',$,'Coil',$,$,$,$,$,$,$);"), "attribute-count "},
		{fileOf("IFC4", "#1=IFCCOIL('c',#9,'Coil',$,$,$,$,$,$);"), "missing-instance OwnerHistory"},
		{fileOf("IFC4", "#1=IFCCOIL('c',$,'Coil',$,$,$,$,$,USERDEFINED);"), "unreadable-value PredefinedType"},
		{fileOf("IFC4", "#1=IFCCOILTYPE('c',$,'Coil',$,$,(#9),$,$,$,$);"), "missing-instance HasPropertySets"},
		{fileOf("IFC4", coil, "#2=IFCRELDEFINESBYTYPE('r',$,$,$,(#1),#9);"), "missing-instance IsTypedBy"},
		{fileOf("IFC4", coil, "#2=IFCRELDEFINESBYPROPERTIES('r',$,$,$,(#1),#9);"), "missing-instance IsDefinedBy"},
		{withProperty(), "missing-instance S"},
		{withProperty("#4=IFCDIRECTION((1.,0.));"), "unreadable-value S"},
		{withProperty("#4=IFCCOMPLEXPROPERTY('P',$,'u',(#4));"), "unreadable-value S.P"},
		{withProperty("#4=IFCPROPERTYENUMERATEDVALUE('P',$,$,#9);"), "missing-instance S.P"},
		{withProperty("#4=IFCQUANTITYLENGTH('P',$,$,1,5,$);"), "unreadable-value S.P"},
		{single("IFCREAL(nan.)", "$"), "unreadable-value S.P"},
		{single("IFCREAL(-1.#IND)", "$"), "unreadable-value S.P"},
		{single("IFCREAL(-nan(ind))", "$"), "unreadable-value S.P"},
		{single("IFCREAL(1,5)", "$"), "unreadable-value S.P"},
		{single("IFCPOWERMEASURE('high')", "$"), "unreadable-value S.P"},
		{single("IFCPOWERMEASURE(1.)", "#9"), "missing-instance S.P"},
		{single("IFCPOWERMEASURE(1.)", "#1"), "unreadable-value S.P"},
	} {
		o := named(t, readText(t, c[0], model.Coverage{}), "Coil")
		if len(o.Faults) != 1 || string(o.Faults[0].Kind)+" "+o.Faults[0].Path != c[1] {
			t.Errorf("got %v, want %s, in\n%s", o.Faults, c[1], c[0])
		}
		for _, set := range o.Sets {
			for _, p := range set.Properties {
				same(t, p.Value, model.Scalar{})
				same(t, p.Unit, nil)
			}
		}
	}
}

func TestWarnings(t *testing.T) {
	for _, c := range [][2]string{
		{fileOf("IFC4X1", coil), `"IFC4X1" is read as IFC4,`},
		{fileOf("IFC4ADD1", coil), "is read as IFC4,"},
		{fileOf("ifc4x3_rc2", coil), "is read as IFC4X3_ADD2"},
		{fileOf("IFC4", coil, "#2=IFCACME();", "#3=IFCACME();", "#4=OTHER();"), "line 3: records of classes that IFC4 lacks are ignored (3 in all): IFCACME, OTHER"},
		{fileOf("IFC4", coil, "#2=(IFCWALL()IFCSLAB());"), "line 3: a complex instance"},
		{fileOf("IFC4", coil, "#2=IFCRELAGGREGATES('r',$,$,$,#9,(#1));"), "line 3: an IfcRelAggregates refers to #9"},
		{fileOf("IFC4", coil, "#2=IFCRELDEFINESBYTYPE('r',$,$,$,(#1),#1);"), "no type object"},
		{fileOf("IFC4", coil, "#2=IFCPROJECT('p',$,$,$,$,$,$,$,#9);"), "line 3: the project's units are not in the file"},
	} {
		m := readText(t, c[0], model.Coverage{})
		named(t, m, "Coil")
		wantWarning(t, m, c[1])
	}
	wantRefusal(t, fileOf("IFC2X2_FINAL", coil), 1, "IFC2X2_FINAL")
}

func TestComplexInstanceOfOneClass(t *testing.T) {
	m := readText(t, withProperty(
		"#4=(IFCPROPERTYSINGLEVALUE(IFCLENGTHMEASURE(5.),#5)IFCPROPERTY('P',$)IFCSIMPLEPROPERTY());",
		"#5=(IFCNAMEDUNIT(*,.LENGTHUNIT.) IFCSIUNIT(.MILLI.,.METRE.));",
	), model.Coverage{})
	same(t, m.Objects[0].Sets[0].Properties[0].Value, model.Number(0.005))
	same(t, m.Warnings, nil)
}

func TestMissingEndMarker(t *testing.T) {
	cut := func(records ...string) string {
		return strings.TrimSuffix(fileOf("IFC4", records...), "END-ISO-10303-21;")
	}
	wantWarning(t, readText(t, cut(coil, "#2=IFCRELCONNECTSELEMENTS('r',$,$,$,$,#1,#1);"), everything), "end marker")
	wantRefusal(t, cut(coil, "#2=IFCRELCONNECTSELEMENTS('r',$,$,$,$,#1,#9);"), 3, "truncated")
	wantRefusal(t, cut(coil, "#2=IFCRELAGGREGATES('r',$,$,$,#1,(#1,#9));"), 3, "truncated")
}

func TestCyclesEnd(t *testing.T) {
	m := readText(t, fileOf("IFC4",
		"#1=IFCCOIL('c',$,'Coil',$,$,#10,$,$,$);",
		"#2=IFCFAN('f',$,'Fan',$,$,$,$,$,$);",
		"#3=IFCRELAGGREGATES('r',$,$,$,#1,(#2));",
		"#4=IFCRELAGGREGATES('r',$,$,$,#2,(#1));",
		"#5=IFCCLASSIFICATIONREFERENCE($,'a',$,#6,$,$);",
		"#6=IFCCLASSIFICATIONREFERENCE($,'b',$,#5,$,$);",
		"#7=IFCRELASSOCIATESCLASSIFICATION('r',$,$,$,(#1),#5);",
		"#8=IFCCARTESIANPOINT((0.,0.,0.));",
		"#9=IFCAXIS2PLACEMENT3D(#8,$,$);",
		series(10, 20, "#%d=IFCLOCALPLACEMENT(#%d,#9);")+"#30=IFCLOCALPLACEMENT(#17,#9);",
		"#31=IFCMATERIALLAYERSETUSAGE(#31,$,$,0.,$);",
		"#32=IFCRELASSOCIATESMATERIAL('r',$,$,$,(#1),#31);",
		"#33=IFCCONVERSIONBASEDUNIT($,.LENGTHUNIT.,'loop',#34);",
		"#34=IFCMEASUREWITHUNIT(IFCREAL(2.),#33);",
		"#35=IFCUNITASSIGNMENT((#33));",
		"#36=IFCPROJECT('p',$,$,$,$,$,$,$,#35);",
	), everything)
	o := named(t, m, "Coil")
	same(t, o.PartOf, []model.Ancestor{{Class: "IfcCoil", Via: model.ViaAggregation}, {Class: "IfcFan", Via: model.ViaAggregation}})
	same(t, o.Classifications, []model.Classification{{Code: "a", Parents: []string{"b"}}})
	same(t, o.Position, nil)
	same(t, o.Material, nil)
	wantWarning(t, m, `unit "#33" cannot be read`)
}

func TestALongChainOfPlacements(t *testing.T) {
	m := readText(t, fileOf("IFC4",
		"#1=IFCCOIL('c',$,'Coil',$,$,#10,$,$,$);", "#8=IFCCARTESIANPOINT((1.,0.,0.));", "#9=IFCAXIS2PLACEMENT3D(#8,$,$);",
		series(10, 999, "#%d=IFCLOCALPLACEMENT(#%d,#9);")+"#1009=IFCLOCALPLACEMENT($,#9);",
	), everything)
	same(t, m.Objects[0].Position, &model.Point{1000, 0, 0})
}

func TestLimits(t *testing.T) {
	complexes := func(n int, members string) string {
		return withProperty(series(4, n, "#%d=IFCCOMPLEXPROPERTY('P',$,'u',("+members+"));"),
			fmt.Sprintf("#%d=IFCPROPERTYSINGLEVALUE('P',$,$,$);", 4+n))
	}
	deepest := model.Change{
		Envelope: model.Envelope{SpecVersion: model.SpecVersion, Type: model.TypeModelChanged, ID: "i", Source: "s", Subject: "m"},
		Data:     model.ChangeData{Commit: "c", Part: 1, Parts: 1, Mode: model.Delta, Upserts: readText(t, complexes(63, "#%d"), everything).Objects},
	}
	if err := deepest.Validate(); err != nil {
		t.Error("what the reader allows must make a valid event:", err)
	}
	wantRefusal(t, complexes(64, "#%d"), 68, "nested deeper than the limit of 64")
	wantRefusal(t, complexes(40, "#%[2]d,#%[2]d"), 2, "for one object")
	wantRefusal(t, fileOf("IFC4", series(1, 70, "#%[1]d=IFCFAN($,$,$,$,$,$,$,$,$);#100%[1]d=IFCRELNESTS($,$,$,$,#%[2]d,(#%[1]d));")), 3, "objects are nested")

	wantRefusal(t, fileOf("IFC4", coil, "#2=IFCCARTESIANPOINT"+strings.Repeat("(", 65)+strings.Repeat(")", 65)+";"), 3, "lists are nested")

	many := "#1" + strings.Repeat(",#1", 200)
	wantRefusal(t, fileOf("IFC4", coil, "#2=IFCRELNESTS('r',$,$,$,("+many+"),("+many+"));"), 3, "beyond the limit")

	text := "#4=IFCPROPERTYSINGLEVALUE('P',$,IFCTEXT('" + strings.Repeat("a", model.MaxEventBytes) + "'),$);"
	same(t, len(readText(t, withProperty(text), everything).Objects[0].Sets[0].Properties[0].Value.Text), model.MaxEventBytes)
}

func TestSharingIsBounded(t *testing.T) {
	list := "#4=IFCPROPERTYLISTVALUE('P',$,($" + strings.Repeat(",$", 50_000) + "),$);"
	holders := series(10, 30, "#%[1]d=IFCCOILTYPE($,$,$,$,$,(#100%[2]d),$,$,$,$);#100%[2]d=IFCPROPERTYSET($,$,'S',$,(#4));")
	wantRefusal(t, fileOf("IFC4", list, holders), 0, "shared so often")

	// One set that all hold is decoded once, and costs no more.
	holders = series(10, 30, "#%[1]d=IFCCOILTYPE('%[2]d',$,$,$,$,(#3),$,$,$,$);")
	m := readText(t, withProperty(list, holders), everything)
	if first, last := m.Objects[0], m.Objects[30]; &first.Sets[0].Properties[0] != &last.Sets[0].Properties[0] {
		t.Error("the objects do not share their set")
	}
}
