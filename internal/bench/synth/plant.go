package synth

import (
	"fmt"
	"io"
)

const (
	storeyElements = 100
	// Both are prime to the length of the pattern, so that every kind has its share.
	faultEvery, untaggedEvery = 21, 53
)

// kind is a class of thermal element, with the one fault that it may have.
type kind struct {
	class      string
	predefined enum
	sides      []side
	rule       string
	// properties returns the type's common set, or what a faulty occurrence overrides it with.
	properties func(b *builder, faulty bool) []ref
}

// pattern returns the kinds of ten elements in a row. A tube bundle follows its heat exchanger.
func pattern() []*kind {
	chilled := side{"ChilledWaterIn", "ChilledWaterOut", "PIPE", "CHILLEDWATER"}
	beam := &kind{"IfcCooledBeam", "PASSIVE", []side{chilled}, "beam-condensation", beamProperties}
	coil := &kind{"IfcCoil", "WATERCOOLINGCOIL", []side{chilled, {"AirIn", "AirOut", "DUCT", "AIRCONDITIONING"}}, "property-unknown", coilProperties}
	exchanger := &kind{"IfcHeatExchanger", "SHELLANDTUBE", []side{
		{"HeatingInlet", "HeatingOutlet", "PIPE", "HEATING"}, {"CoolingInlet", "CoolingOutlet", "PIPE", "CHILLEDWATER"},
	}, "not-contained", nil}
	bundle := &kind{"IfcTubeBundle", "FINNED", []side{{"Inlet", "Outlet", "PIPE", "HEATING"}}, "tube-diameters", bundleProperties}
	return []*kind{beam, beam, coil, beam, coil, beam, coil, beam, exchanger, bundle}
}

// Every measure states its unit, as the plant takes on the units of the file that it joins.

func beamProperties(b *builder, faulty bool) []ref {
	celsius := func(name string, value float64) ref {
		return b.property(name, "IfcThermodynamicTemperatureMeasure", value, b.unit("THERMODYNAMICTEMPERATUREUNIT", "", "DEGREE_CELSIUS"))
	}
	if faulty {
		return []ref{celsius("NominalSupplyWaterTemperatureCooling", 11)}
	}
	ratio := "IfcNormalisedRatioMeasure"
	if b.old() {
		ratio = "IfcPositiveRatioMeasure"
	}
	return []ref{
		b.property("IsFreeHanging", "IfcBoolean", true, 0), b.watts("NominalCoolingCapacity", 500),
		celsius("NominalSurroundingTemperatureCooling", 25), b.property("NominalSurroundingHumidityCooling", ratio, 0.5, 0),
		celsius("NominalSupplyWaterTemperatureCooling", 15), celsius("NominalReturnWaterTemperatureCooling", 18),
	}
}

func coilProperties(b *builder, faulty bool) []ref {
	if faulty {
		return []ref{b.watts("NominalCapacity", 28000)}
	}
	return []ref{b.watts("NominalSensibleCapacity", 20000), b.watts("NominalLatentCapacity", 8000)}
}

func bundleProperties(b *builder, faulty bool) []ref {
	millimetres := func(name string, value float64) ref {
		return b.property(name, "IfcPositiveLengthMeasure", value, b.unit("LENGTHUNIT", "MILLI", "METRE"))
	}
	if faulty {
		return []ref{millimetres("InsideDiameter", 18)}
	}
	return []ref{millimetres("OutsideDiameter", 16), millimetres("InsideDiameter", 14), millimetres("Length", 1200)}
}

func (b *builder) watts(name string, value float64) ref {
	return b.property(name, "IfcPowerMeasure", value, b.unit("POWERUNIT", "", "WATT"))
}

func (k *kind) commonSet(b *builder, faulty bool) ref {
	return b.set("Pset_"+k.class[3:]+"TypeCommon", k.properties(b, faulty)...)
}

type plant struct {
	*builder
	*Manifest
	edited bool
}

// writePlant writes a file of thermal elements, and notes their faults in the manifest.
func writePlant(out io.Writer, o Options, manifest *Manifest) error {
	p := plant{newBuilder(out, "Plant", manifest.Schema), manifest, o.Edited}
	for ; p.Storeys*storeyElements < o.Elements; p.Storeys++ {
		p.floor(p.Storeys)
	}
	return p.Close()
}

// floor writes a storey with its own four types and its own system.
func (p *plant) floor(level int) {
	s, kinds, system := p.storey(level), pattern(), fmt.Sprint("Chilled water ", level)
	occurrences, circuits := map[*kind][]ref{}, map[*kind][][]ref{}
	var members []ref
	for i := level * storeyElements; i < (level+1)*storeyElements; i++ {
		k, faulty := kinds[i%len(kinds)], i%faultEvery == faultEvery-1
		placement := p.somewhere(s)
		element := p.element(k, i, placement, faulty, system)
		switch {
		case k.class == "IfcTubeBundle":
			p.relate("IfcRelAggregates", members[len(members)-1], []ref{element})
		case !faulty || k.rule != "not-contained":
			s.contents = append(s.contents, element)
		}
		members, occurrences[k] = append(members, element), append(occurrences[k], element)
		circuits[k] = append(circuits[k], p.ports(element, placement, k.sides))
	}
	p.finish(s)
	p.relate("IfcRelAssignsToGroup", members, nil, p.root("IfcSystem", system, unset(2)))
	for _, k := range kinds {
		if occurrences[k] == nil {
			continue
		}
		sets := []ref{p.set("Catalogue", p.label("Manufacturer", "Example Thermal"), p.label("Model", fmt.Sprint(k.class[3:], " ", level)))}
		if k.properties != nil {
			sets = append(sets, k.commonSet(p.builder, false))
		}
		typ, globalID := p.elementType(k.class+"Type", fmt.Sprint(k.class[3:], " type ", level), k.predefined, sets...)
		p.Plant[globalID] = ""
		p.relate("IfcRelDefinesByType", occurrences[k], typ)
		p.loop(circuits[k])
		delete(occurrences, k)
	}
}

func (p *plant) element(k *kind, i int, placement ref, faulty bool, system string) ref {
	class, name, tag := k.class, fmt.Sprintf("%s %05d", k.class[3:], i), fmt.Sprint(300000+i)
	if p.old() {
		class = "IfcEnergyConversionDevice"
	}
	if p.edited && i == 0 {
		tag += " revised"
	}
	element := p.root(class, name, append([]any{unset(2), placement, p.box(400, 2400, 150), tag}, p.newer(unset(1))...)...)
	if p.Plant[p.lastID] = ""; faulty {
		p.Plant[p.lastID] = k.rule
		if k.properties != nil {
			p.attach(element, k.commonSet(p.builder, true))
		}
	}
	if i%untaggedEvery == untaggedEvery-1 {
		name = ""
		p.Untagged++
	}
	p.asset(element, name, system)
	return element
}
