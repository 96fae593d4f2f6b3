package ifc

import (
	"slices"
	"strings"
	"testing"

	"github.com/heatcheck/heatcheck/model"
)

var capacity = model.Property{Name: "Capacity", Type: "IfcPowerMeasure", Value: model.Number(12300)}

func TestOccurrence(t *testing.T) {
	gram := &model.Unit{Type: "MASSUNIT", Symbol: "g", Factor: 0.001}
	temperature := func(kelvin float64) *model.Value {
		return &model.Value{Type: "IfcThermodynamicTemperatureMeasure", Value: model.Number(kelvin)}
	}
	m := readText(t, plant, model.Coverage{})
	same(t, m.Warnings, nil)
	same(t, named(t, m, "HC-1"), &model.Object{
		GlobalID: "0coil00000000000000000", Class: "IfcCoil", Name: "HC-1", Line: 33,
		Attributes: map[string]model.Scalar{
			"Description": model.Text(""), "ObjectPlacement": model.Opaque(), "Tag": model.Text("7"), "PredefinedType": model.Text("WATERHEATINGCOIL"),
		},
		Types: []string{"0coiltype0000000000000"},
		Sets: []model.Set{
			{Name: "Base", Kind: model.QuantitySet, Method: "BaseQuantities", Properties: []model.Property{
				{Name: "Length", Kind: model.QuantityLength, Type: "IfcLengthMeasure", Value: model.Number(0.6)},
				{Name: "Weight", Kind: model.QuantityWeight, Type: "IfcMassMeasure", Value: model.Number(2.5), Unit: gram},
			}},
			{Name: "Kinds", Properties: []model.Property{
				{Name: "Bounded", Kind: model.Bounded, Upper: temperature(313.15), SetPoint: temperature(293.15)},
				{Name: "Complex", Kind: model.Complex, Properties: []model.Property{{Name: "Absent"}, capacity}},
				{Name: "Enumerated", Kind: model.Enumerated, Values: []model.Value{{Type: "IfcMassMeasure", Value: model.Number(0.5)}}, Unit: gram},
				{Name: "List", Kind: model.List, Values: []model.Value{
					{Type: "IfcBoolean", Value: model.Bool(true)}, {Type: "IfcLogical", Value: model.Text("UNKNOWN")}, {Type: "IfcLabel", Value: model.Text("T")},
				}},
				{Name: "Reference", Kind: model.Reference, Type: "IfcMaterial", Value: model.Opaque()},
				{
					Name: "Table", Kind: model.Table, Unit: &model.Unit{Type: "PRESSUREUNIT", Symbol: "kPa", Factor: 1000},
					Defining: []model.Value{{Type: "IfcLengthMeasure", Value: model.Number(0.005)}},
					Values:   []model.Value{{Type: "IfcPressureMeasure", Value: model.Number(2000)}},
				},
			}},
		},
		Histories: []model.History{{Name: "Winter", Sets: []model.Set{{Name: "Common", Properties: []model.Property{capacity}}}}},
		Ports: []model.Port{
			{Name: "Water", Flow: "SINK", Medium: "PIPE", System: "NOTDEFINED", Peers: []model.Peer{{Flow: "SOURCE", Medium: "PIPE", Element: "Flow pipe"}}},
			{Name: "Water", Flow: "SOURCE", Medium: "PIPE", System: "HEATING"},
		},
		Material: &model.Material{Kind: model.MaterialLayers, Name: "Panel", Parts: []model.MaterialPart{
			{Name: "Skin", Category: "outer", Material: "Steel", MaterialCategory: "metal"},
		}},
		Classifications: []model.Classification{{System: "Codes", Code: "60.1", Parents: []string{"60"}}},
		Whole:           &model.Ref{GlobalID: "0unit00000000000000000", Class: "IfcUnitaryEquipment", Name: "AHU"},
		Systems:         []model.Ref{{GlobalID: "0system000000000000000", Class: "IfcDistributionSystem", Name: "LTHW"}},
		PartOf: []model.Ancestor{
			{Class: "IfcBuildingStorey"},
			{Class: "IfcDistributionSystem", PredefinedType: "HEATING", Via: model.ViaGroup},
			{Class: "IfcProject"},
			{Class: "IfcSpace", Via: model.ViaContainment},
			{Class: "IfcUnitaryEquipment", PredefinedType: "USERDEFINED", UserType: "Rooftop", Via: model.ViaAggregation},
		},
		Storey: "Level 1",
		// Two quarter turns: 100 mm along x leads north, and (10, 20) back south-west.
		Position: &model.Point{0.99, 2.08, 3},
	})
}

func TestType(t *testing.T) {
	typ := named(t, readText(t, plant, model.Coverage{}), "Heater")
	same(t, typ.Sets, []model.Set{
		{Name: "Common", Properties: []model.Property{capacity}},
		{Name: "Panel", Kind: model.PredefinedSet, Properties: []model.Property{
			{Name: "PanelDepth", Type: "IfcPositiveLengthMeasure", Value: model.Number(0.04)},
			{Name: "PanelOperation", Type: "IfcDoorPanelOperationEnum", Value: model.Text("SWINGING")},
			{Name: "PanelPosition", Type: "IfcDoorPanelPositionEnum", Value: model.Text("LEFT")},
		}},
	})
	same(t, typ.Material, &model.Material{Kind: model.MaterialConstituents, Parts: []model.MaterialPart{
		{Name: "Casing", Material: "Steel", MaterialCategory: "metal"}, {Name: "Fins", Material: "Steel", MaterialCategory: "metal"},
	}})
	same(t, typ.Classifications, []model.Classification{{System: "Codes", SystemOnly: true}})
}

func TestPlace(t *testing.T) {
	m := readText(t, plant, everything)
	same(t, named(t, m, "AHU").Container, &model.Ref{GlobalID: "0space0000000000000000", Class: "IfcSpace", Name: "Plant room"})
	same(t, named(t, m, "Level 1").Attributes["Elevation"], model.Number(3))
	same(t, named(t, m, "Probe").Host, &model.Ref{Class: "IfcDistributionPort", Name: "Water"})
	same(t, named(t, m, "Probe").Storey, "Level 1")
	same(t, named(t, m, "Plate heat exchanger").Storey, "Level 1")
	same(t, named(t, m, "Plate heat exchanger").PartOf, []model.Ancestor{
		{Class: "IfcBuildingStorey"}, {Class: "IfcOpeningElement", Via: model.ViaOpening}, {Class: "IfcProject"}, {Class: "IfcWall", Via: model.ViaOpening},
	})
}

func TestCoverage(t *testing.T) {
	for _, c := range []struct {
		coverage model.Coverage
		want     string // a star marks OutOfScope
	}{
		{model.Coverage{}, "HC-1, Heater, Plate heat exchanger, Generic"},
		{model.Coverage{Scope: model.ScopeMEP}, "AHU, AHU type, HC-1, Heater, Flow pipe, Probe, Plate heat exchanger, Generic"},
		{
			model.Coverage{Classes: []string{"IFCENERGYCONVERSIONDEVICE", "IfcMaterial", "IfcNoSuchClass"}},
			"*AHU, *AHU type, HC-1, Heater, *Steel, Plate heat exchanger, Generic",
		},
	} {
		m := readText(t, plant, c.coverage)
		var got []string
		for _, o := range m.Objects {
			got = append(got, map[bool]string{true: "*"}[o.OutOfScope]+o.Name)
		}
		same(t, strings.Join(got, ", "), c.want)
		same(t, m.MEPObjects, 8)
	}
}

func TestMaterialAsObject(t *testing.T) {
	same(t, named(t, readText(t, plant, everything), "Steel"), &model.Object{
		Class: "IfcMaterial", Name: "Steel", Line: 69, OutOfScope: true,
		Attributes:      map[string]model.Scalar{"Category": model.Text("metal")},
		Sets:            []model.Set{{Name: "Rating", Properties: []model.Property{capacity}}},
		Classifications: []model.Classification{{System: "Codes", Code: "60"}},
	})
}

func TestHowTypesAreNamed(t *testing.T) {
	m := readText(t, plant, model.Coverage{})
	same(t, named(t, m, "Plate heat exchanger").Types, []string{named(t, m, "Generic").Key()})

	m = readText(t, fileOf("IFC4",
		"#1=IFCCOIL('c',$,'Coil',$,$,$,$,$,$);",
		"#2=IFCCOILTYPE('a',$,'A',$,$,$,$,$,$,$);",
		"#3=IFCCOILTYPE('b',$,'B1',$,$,$,$,$,$,$);",
		"#4=IFCCOILTYPE('b',$,'B2',$,$,$,$,$,$,$);",
		"#7=IFCRELDEFINESBYTYPE('r',$,$,$,(#1),#4);",
		"#6=IFCRELDEFINESBYTYPE('r',$,$,$,(#1,#1),#2);",
	), model.Coverage{})
	same(t, named(t, m, "Coil").Types, []string{"b", "a"})
	same(t, named(t, m, "Coil").TypeName, "B2")
}

func TestPortKeys(t *testing.T) {
	keys := func(text string) (keys []string) {
		for _, o := range readText(t, text, model.Coverage{Classes: []string{"IfcPort"}}).Objects {
			if o.Class == "IfcDistributionPort" {
				keys = append(keys, o.Key())
			}
		}
		slices.Sort(keys)
		return keys
	}
	same(t, keys(plant), []string{"0coil00000000000000000/Water/1", "0coil00000000000000000/Water/2", "0pipe00000000000000000//1"})
	faulty := strings.NewReplacer("3port00000000000000060", "3port00000000000000061", "3port00000000000000065", "short").Replace(plant)
	same(t, keys(faulty), []string{"3port00000000000000061", "3port00000000000000061", "short"})
}

func TestIFC2X3(t *testing.T) {
	m := readText(t, fileOf("IFC2X3",
		"#1=IFCFLOWTERMINAL('o',$,'Beam',$,$,$,$,$);",
		"#2=IFCCOOLEDBEAMTYPE('t',$,'',$,$,(),$,$,$,.ACTIVE.);",
		"#3=IFCRELDEFINESBYTYPE('r',$,$,$,(#1),#2);",
		"#4=IFCDISTRIBUTIONPORT('p',$,'In',$,$,$,$,.SINK.);",
		"#5=IFCRELCONNECTSPORTTOELEMENT('r',$,$,$,#4,#1);",
		"#6=IFCMATERIAL('Copper');",
		"#7=IFCMATERIALLIST((#6));",
		"#8=IFCRELASSOCIATESMATERIAL('r',$,$,$,(#1),#7);",
		"#9=IFCCLASSIFICATION('s','e',$,'Codes');",
		"#10=IFCCLASSIFICATIONREFERENCE($,'61',$,#9);",
		"#11=IFCRELASSOCIATESCLASSIFICATION('r',$,$,$,(#1),#10);",
		"#12=IFCMATERIALCLASSIFICATIONRELATIONSHIP((#10),#6);",
		"#13=IFCGENERALMATERIALPROPERTIES(#6,$,$,8900.);",
	), everything)
	codes := []model.Classification{{System: "Codes", Code: "61"}}
	same(t, m.Objects, []*model.Object{
		{
			GlobalID: "o", Class: "IfcFlowTerminal", Name: "Beam", Line: 2, Types: []string{"t"}, Classifications: codes,
			Ports:    []model.Port{{Name: "In", Flow: "SINK"}},
			Material: &model.Material{Kind: model.MaterialList, Parts: []model.MaterialPart{{Material: "Copper"}}},
		},
		{GlobalID: "t", Class: "IfcCooledBeamType", Line: 3, Attributes: map[string]model.Scalar{"Name": model.Text(""), "PredefinedType": model.Text("ACTIVE")}},
		{GlobalID: "p", Class: "IfcDistributionPort", Name: "In", Line: 5, Attributes: map[string]model.Scalar{"FlowDirection": model.Text("SINK")}},
		{Class: "IfcMaterial", Name: "Copper", Line: 7, OutOfScope: true, Classifications: codes, Sets: []model.Set{{
			Name: "IfcGeneralMaterialProperties", Kind: model.PredefinedSet,
			Properties: []model.Property{{Name: "MassDensity", Type: "IfcMassDensityMeasure", Value: model.Number(8900)}},
		}}},
	})
}

func TestIFC4X3(t *testing.T) {
	m := readText(t, fileOf("IFC4X3_ADD2",
		"#1=IFCTUBEBUNDLE('o',$,'Bundle',$,$,#7,$,$,$);",
		"#2=IFCCARTESIANPOINT((1.,2.,3.));",
		"#3=IFCDIRECTION((1.,0.,0.));",
		"#4=IFCAXIS2PLACEMENT3D(#2,#3,$);", // z points east, so x falls back to north and y points up
		"#5=IFCLINEARPLACEMENT($,$,#4);",
		"#6=IFCAXIS2PLACEMENT3D(#2,$,$);",
		"#7=IFCLOCALPLACEMENT(#5,#6);",
		"#8=IFCMATERIAL('Copper',$,$);",
		"#9=IFCMATERIALPROFILE('Tube',$,#8,$,$,'core');",
		"#10=IFCMATERIALPROFILESET('Tubes',$,(#9),$);",
		"#11=IFCMATERIALPROFILESETUSAGE(#10,$,$);",
		"#12=IFCRELASSOCIATESMATERIAL('r',$,$,$,(#1),#11);",
		"#13=IFCQUANTITYNUMBER('Rows',$,$,4.,$);",
		"#14=IFCPHYSICALCOMPLEXQUANTITY('Pass',$,(#13),'pass',$,$);",
		"#15=IFCELEMENTQUANTITY('q',$,'Counts',$,$,(#14));",
		"#16=IFCRELDEFINESBYPROPERTIES('r',$,$,$,(#1),#15);",
	), model.Coverage{})
	o := named(t, m, "Bundle")
	same(t, o.Position, &model.Point{4, 3, 5})
	same(t, o.Material, &model.Material{Kind: model.MaterialProfiles, Name: "Tubes", Parts: []model.MaterialPart{
		{Name: "Tube", Category: "core", Material: "Copper"},
	}})
	same(t, o.Sets[0].Properties, []model.Property{{Name: "Pass", Kind: model.Complex, Properties: []model.Property{
		{Name: "Rows", Kind: model.QuantityNumber, Type: "IfcNumericMeasure", Value: model.Number(4)},
	}}})
}
