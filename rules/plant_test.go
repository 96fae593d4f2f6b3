package rules_test

import (
	"bytes"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/heatcheck/heatcheck/internal/stepwrite"
)

type unitSystem int

const (
	si unitSystem = iota
	metric
	imperial
	// ownUnits is a metric project whose properties each state an imperial unit.
	ownUnits
)

// plant writes a model whose values are given in SI.
type plant struct {
	*stepwrite.Writer
	random *rand.Rand
	system unitSystem
	units  map[string]plantUnit
	names  int
}

type plantUnit struct {
	ref            stepwrite.Ref
	factor, offset float64
}

func (p *plant) id() string {
	p.names++
	return stepwrite.GlobalID(strconv.Itoa(p.names))
}

func (p *plant) unitsOf(system unitSystem) map[string]plantUnit {
	units := map[string]plantUnit{}
	named := func(unitType, prefix, name string) stepwrite.Ref {
		return p.Add("IfcSIUnit", stepwrite.Derived{}, stepwrite.Enum(unitType), stepwrite.Enum(prefix), stepwrite.Enum(name))
	}
	converted := func(unitType, name string, factor float64, base string) stepwrite.Ref {
		return p.Add("IfcConversionBasedUnit", p.Shared("IfcDimensionalExponents", 0, 0, 0, 0, 0, 0, 0), stepwrite.Enum(unitType), name,
			p.Add("IfcMeasureWithUnit", stepwrite.Typed{Type: "IfcRatioMeasure", Value: factor}, named(unitType, "", base)))
	}
	const foot = 0.3048
	for _, u := range []struct {
		measure, unitType, base, prefix, imperialName string
		metric, imperial                              float64
	}{
		{"PositiveLength", "LENGTHUNIT", "METRE", "MILLI", "FOOT", 1e-3, foot},
		{"Area", "AREAUNIT", "SQUARE_METRE", "CENTI", "SQUARE FOOT", 1e-4, foot * foot},
		{"Volume", "VOLUMEUNIT", "CUBIC_METRE", "DECI", "CUBIC FOOT", 1e-3, foot * foot * foot},
		{"Power", "POWERUNIT", "WATT", "KILO", "BTU PER HOUR", 1e3, 0.29307107},
	} {
		switch system {
		case metric:
			units[u.measure] = plantUnit{named(u.unitType, u.prefix, u.base), u.metric, 0}
		case imperial:
			units[u.measure] = plantUnit{converted(u.unitType, u.imperialName, u.imperial, u.base), u.imperial, 0}
		}
	}
	flow := func(time stepwrite.Ref, seconds float64) plantUnit {
		elements := []stepwrite.Ref{p.Add("IfcDerivedUnitElement", units["Volume"].ref, 1), p.Add("IfcDerivedUnitElement", time, -1)}
		return plantUnit{p.Add("IfcDerivedUnit", elements, stepwrite.Enum("VOLUMETRICFLOWRATEUNIT"), nil), units["Volume"].factor / seconds, 0}
	}
	switch system {
	case metric:
		units[kelvin] = plantUnit{named("THERMODYNAMICTEMPERATUREUNIT", "", "DEGREE_CELSIUS"), 1, 273.15}
		units[flowRate] = flow(named("TIMEUNIT", "", "SECOND"), 1)
	case imperial:
		units[kelvin] = plantUnit{converted("THERMODYNAMICTEMPERATUREUNIT", "FAHRENHEIT", 1/1.8, "KELVIN"), 1 / 1.8, 459.67 / 1.8}
		units[flowRate] = flow(converted("TIMEUNIT", "MINUTE", 60, "SECOND"), 60)
	}
	return units
}

const kelvin, flowRate = "ThermodynamicTemperature", "VolumetricFlowRate"

// choice is a property and the SI values that it may have.
type choice struct {
	name, measure string
	values        []float64
}

func (p *plant) property(c choice) stepwrite.Ref {
	unit, ok := p.units[c.measure]
	if !ok {
		unit.factor = 1
	}
	value := func() stepwrite.Typed {
		return stepwrite.Typed{Type: "Ifc" + c.measure + "Measure", Value: (c.values[p.random.IntN(len(c.values))] - unit.offset) / unit.factor}
	}
	if p.system != ownUnits {
		unit.ref = 0
	}
	if c.name == "AirflowRateRange" || c.name == "OperationalTemperatureRange" {
		return p.Add("IfcPropertyBoundedValue", c.name, nil, value(), value(), unit.ref, nil)
	}
	return p.Add("IfcPropertySingleValue", c.name, nil, value(), unit.ref)
}

type setChoices struct {
	name       string
	properties []choice
}

// sets writes each property with the given chance.
func (p *plant) sets(sets []setChoices, chance float64) []stepwrite.Ref {
	var refs []stepwrite.Ref
	for _, set := range sets {
		var properties []stepwrite.Ref
		for _, c := range set.properties {
			if p.random.Float64() < chance {
				properties = append(properties, p.property(c))
			}
		}
		if properties != nil {
			refs = append(refs, p.Add("IfcPropertySet", p.id(), nil, set.name, nil, properties))
		}
	}
	return refs
}

// Many of these values, alone or together, lie exactly on a threshold.
var plantKinds = []struct {
	class, predefinedType string
	sets                  []setChoices
}{
	{"IfcCooledBeam", "PASSIVE", []setChoices{{"Pset_CooledBeamTypeCommon", []choice{
		{"NominalCoolingCapacity", "Power", []float64{0, 418, 418 / 0.85, 418 / 1.15, 900}},
		{"NominalWaterFlowCooling", flowRate, []float64{5e-5, 5e-5, 0, -1e-5}},
		{"NominalSupplyWaterTemperatureCooling", kelvin, []float64{288.15, 288.15, 290.15, 200, 15, 0}},
		{"NominalReturnWaterTemperatureCooling", kelvin, []float64{290.15, 290.15, 298.15, 373.15}},
		{"NominalSurroundingTemperatureCooling", kelvin, []float64{298.15, 290.15, 288.15}},
		{"NominalSurroundingHumidityCooling", "NormalisedRatio", []float64{0.4, 0.7, 1, 50}},
		{"CoilLength", "PositiveLength", []float64{0.1, 2.4, 20, 2400}},
	}}}},
	{"IfcCoil", "WATERCOOLINGCOIL", []setChoices{{"Pset_CoilTypeCommon", []choice{
		{"NominalSensibleCapacity", "Power", []float64{12070, 15000, -15000}},
		{"NominalLatentCapacity", "Power", []float64{0, 5000}},
		{"AirflowRateRange", flowRate, []float64{0, 0.1, 0.1, 1.2}},
		{"OperationalTemperatureRange", kelvin, []float64{5, 200, 313.15}},
	}}, {"Pset_CoilTypeHydronic", []choice{
		{"SensibleHeatRatio", "NormalisedRatio", []float64{0.7, 0.8, 0.95}},
		{"HeatExchangeSurfaceArea", "Area", []float64{42, 43}},
		{"PrimarySurfaceArea", "Area", []float64{3}},
		{"SecondarySurfaceArea", "Area", []float64{37, 39}},
	}}}},
	{"IfcTubeBundle", "FINNED", []setChoices{{"Pset_TubeBundleTypeCommon", []choice{
		{"OutsideDiameter", "PositiveLength", []float64{0.016, 0.016, 1, 16}},
		{"InsideDiameter", "PositiveLength", []float64{0.0002, 0.0146, 0.016, 0}},
		{"Length", "PositiveLength", []float64{1.2}},
		{"Volume", "Volume", []float64{9e-6, 9e-3}},
	}}, {"Pset_TubeBundleTypeFinned", []choice{
		{"Diameter", "PositiveLength", []float64{0.012, 0.0144, 0.04}},
		{"Thickness", "PositiveLength", []float64{0.00015, 0.0025}},
		{"Spacing", "PositiveLength", []float64{0.0025}},
	}}}},
}

// randomPlant returns the same types and occurrences for a seed, in any units.
func randomPlant(t *testing.T, seed uint64, system unitSystem) []byte {
	var file bytes.Buffer
	p := &plant{Writer: stepwrite.New(&file, stepwrite.Header{Schema: "IFC4"}), random: rand.New(rand.NewPCG(seed, 0)), system: system}
	p.units = p.unitsOf(system)
	project := p.units
	if system == ownUnits {
		p.units, project = p.unitsOf(imperial), p.unitsOf(metric)
	}
	assigned := []stepwrite.Ref{p.Add("IfcMonetaryUnit", "GBP")}
	for _, unit := range project {
		assigned = append(assigned, unit.ref)
	}
	p.Add("IfcProject", p.id(), nil, "Plant", nil, nil, nil, nil, nil, p.Add("IfcUnitAssignment", assigned))
	for range 5 {
		for _, kind := range plantKinds {
			typ := p.Add(kind.class+"Type", p.id(), nil, "Type", nil, nil, p.sets(kind.sets, 0.95), nil, nil, nil, stepwrite.Enum(kind.predefinedType))
			for range 2 {
				occurrence := []stepwrite.Ref{p.Add(kind.class, p.id(), nil, "Occurrence", nil, nil, nil, nil, nil, nil)}
				p.Add("IfcRelDefinesByType", p.id(), nil, nil, nil, occurrence, typ)
				for _, set := range p.sets(kind.sets, 0.3) {
					p.Add("IfcRelDefinesByProperties", p.id(), nil, nil, nil, occurrence, set)
				}
			}
		}
	}
	if err := p.Close(); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}
