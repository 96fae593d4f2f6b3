package ids

import (
	"slices"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/internal/ifc"
	"github.com/heatcheck/heatcheck/model"
)

// applicable returns the names of the objects in a file that an applicability
// selects, when the file is read with no more than the coverage that it asks for.
func applicable(t *testing.T, schemaName, data, applicability string) string {
	t.Helper()
	r := compile(t, specification(`name="S"`, applicability))
	file := "ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('" + schemaName + "'));\nENDSEC;\nDATA;" + data + "\nENDSEC;\nEND-ISO-10303-21;\n"
	m, err := ifc.Read(t.Context(), strings.NewReader(file), int64(len(file)), ifc.Options{Coverage: model.Coverage{Classes: r.Classes()}})
	if err != nil {
		t.Fatal(err)
	}
	byKey := model.GroupByKey(m.Objects)
	var names []string
	for _, o := range m.Objects {
		var typ *model.Object
		if len(o.Types) > 0 {
			typ = byKey[o.Types[0]][0]
		}
		if r.Specs()[0].Applies(schemaOf(m.Schema), o, typ) {
			names = append(names, o.Name)
		}
	}
	slices.Sort(names)
	return strings.Join(names, " ")
}

func TestAnIFC2X3AirHandler(t *testing.T) {
	const data = `
#1=IFCBUILDINGSTOREY('0000000000000000000001',$,'Roof',$,$,$,$,$,.ELEMENT.,3000.);
#2=IFCENERGYCONVERSIONDEVICE('0000000000000000000002',$,'AHU',$,$,$,$,$);
#3=IFCUNITARYEQUIPMENTTYPE('0000000000000000000003',$,'AHU-type',$,$,$,$,$,$,.AIRHANDLER.);
#4=IFCRELDEFINESBYTYPE('0000000000000000000004',$,$,$,(#2),#3);
#5=IFCFLOWMOVINGDEVICE('0000000000000000000005',$,'Fan',$,$,$,$,$);
#6=IFCFANTYPE('0000000000000000000006',$,'Fan-type',$,$,$,$,$,$,.NOTDEFINED.);
#7=IFCRELDEFINESBYTYPE('0000000000000000000007',$,$,$,(#5),#6);
#8=IFCRELAGGREGATES('0000000000000000000008',$,$,$,#2,(#5));
#9=IFCRELCONTAINEDINSPATIALSTRUCTURE('0000000000000000000009',$,$,$,(#2),#1);
#10=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
#11=IFCUNITASSIGNMENT((#10));
#12=IFCPROJECT('000000000000000000000C',$,'Project',$,$,$,$,$,#11);
#13=IFCMATERIAL('Copper');
#14=IFCPROPERTYSINGLEVALUE('Grade',$,IFCLABEL('CW024A'),$);
#15=IFCEXTENDEDMATERIALPROPERTIES(#13,(#14),$,'Alloy');
#16=IFCSYSTEM('000000000000000000000G',$,'SA-1',$,'Supply air');
#17=IFCRELASSIGNSTOGROUP('000000000000000000000H',$,$,$,(#5),$,#16);
#18=IFCFLOWSEGMENTTYPE('000000000000000000000I',$,'Abstract',$,$,$,$,$,$);`
	inStorey := partOf(entity("IFCBUILDINGSTOREY", ""))
	for applicability, want := range map[string]string{
		entity("IFCFAN", ""):                                            "Fan",
		entity("IFCPUMP", ""):                                           "",
		partOf(entity("IFCUNITARYEQUIPMENT", "AIRHANDLER")):             "Fan",
		partOf(entity("IFCBOILER", "")):                                 "",
		with("relation", "IFCRELCONTAINEDINSPATIALSTRUCTURE", inStorey): "AHU Fan",
		with("relation", "IFCRELAGGREGATES", inStorey):                  "",
		entity("IFCSYSTEM", "Supply air"):                               "SA-1",
		partOf(entity("IFCSYSTEM", "Supply air")):                       "Fan",
		entity("IFCFLOWSEGMENTTYPE", ""):                                "Abstract",
		attribute("Elevation", "3"):                                     "Roof",
		property("Alloy", "Grade", ""):                                  "Copper",
	} {
		if got := applicable(t, "IFC2X3", data, applicability); got != want {
			t.Errorf("%s: got %q, want %q", applicability, got, want)
		}
	}
}
