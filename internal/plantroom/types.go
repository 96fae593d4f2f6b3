package main

const (
	temperature = "IfcThermodynamicTemperatureMeasure"
	flowRate    = "IfcVolumetricFlowRateMeasure"
	power       = "IfcPowerMeasure"
	pressure    = "IfcPressureMeasure"
	length      = "IfcPositiveLengthMeasure"
	area        = "IfcAreaMeasure"
	ratio       = "IfcNormalisedRatioMeasure"
	tally       = "IfcCountMeasure"

	galvanised = "Galvanised steel"
	steel      = "Carbon steel"
	copper     = "Copper"
)

// heaterType warms 1,200 L/s from -4 °C to 21 °C.
func (p *plant) heaterType() named {
	return p.elementType("IfcCoilType", "LTHW coil, 2 rows", "WATERHEATINGCOIL", galvanised,
		newSet("Pset_CoilTypeCommon",
			p.choice("Status", "NEW"),
			p.bounded(p.heaterAirFlow, flowRate, 400, 1200),
			p.single("NominalSensibleCapacity", power, p.heaterCapacity),
			p.choice("CoilPlacement", "UNIT")),
		newSet("Pset_CoilTypeHydronic",
			p.choice("CoilCoolant", "WATER"),
			p.bounded("FluidPressureRange", pressure, 100, 1000),
			p.single("CoilFaceArea", area, 0.48)))
}

// coolerType cools 1,200 L/s from 28 °C to 14 °C and dries it.
func (p *plant) coolerType() named {
	return p.elementType("IfcCoilType", "CHW coil, 6 rows", "WATERCOOLINGCOIL", galvanised,
		newSet("Pset_CoilTypeCommon",
			p.choice("Status", "NEW"),
			p.bounded("AirFlowRateRange", flowRate, 400, 1200),
			p.single("NominalSensibleCapacity", power, 20.0),
			p.single("NominalLatentCapacity", power, 8.0),
			p.choice("CoilPlacement", "UNIT")),
		newSet("Pset_CoilTypeHydronic",
			p.choice("CoilCoolant", "WATER"),
			p.choice("CoilFluidArrangement", "CROSSCOUNTERFLOW"),
			p.single("CoilFaceArea", area, 0.48),
			p.single("HeatExchangeSurfaceArea", area, 62.0),
			p.single("PrimarySurfaceArea", area, 4.0),
			p.single("SecondarySurfaceArea", area, 58.0),
			p.single("SensibleHeatRatio", ratio, 0.71)))
}

func (p *plant) plates() set {
	return newSet("Pset_HeatExchangerTypePlate", p.single("NumberOfPlates", tally, 20))
}

func (p *plant) plateType() named {
	return p.elementType("IfcHeatExchangerType", "Brazed plate, 20 plates", "PLATE", "Stainless steel",
		newSet("Pset_HeatExchangerTypeCommon", p.choice("Status", "NEW"), p.choice("FlowArrangement", "COUNTERFLOW")),
		p.plates())
}

func (p *plant) shellAndTubeType() named {
	sets := []set{newSet("Pset_HeatExchangerTypeCommon", p.choice("Status", "NEW"), p.choice("FlowArrangement", "MULTIPASS"))}
	if p.platesOnShellAndTube {
		sets = append(sets, p.plates())
	}
	return p.elementType("IfcHeatExchangerType", "Steam calorifier DN200", "SHELLANDTUBE", steel, sets...)
}

// bundleType is 12 tubes of 16 mm with a wall of 1 mm.
func (p *plant) bundleType() named {
	outside, inside := 16.0, 14.0
	if p.tubeDiametersSwapped {
		outside, inside = inside, outside
	}
	return p.elementType("IfcTubeBundleType", "Finned copper tubes, 16 mm", "FINNED", copper,
		newSet("Pset_TubeBundleTypeCommon",
			p.single("NumberOfRows", tally, 4),
			p.single("NumberOfCircuits", tally, 6),
			p.single("OutsideDiameter", length, outside),
			p.single("InsideDiameter", length, inside),
			p.single("Length", length, 1200.0),
			p.single("Volume", "IfcVolumeMeasure", 2.2)))
}

// beamType takes 0.5 kW into 0.04 L/s of water, which warms by 3 K.
func (p *plant) beamType() named {
	return p.elementType("IfcCooledBeamType", "CB-2400", "PASSIVE", "Powder-coated steel",
		newSet("Pset_CooledBeamTypeCommon",
			p.choice("Status", "NEW"),
			p.single("IsFreeHanging", "IfcBoolean", true),
			p.single("NominalCoolingCapacity", power, 0.5),
			p.single("NominalSurroundingTemperatureCooling", temperature, 25.0),
			p.single("NominalSurroundingHumidityCooling", ratio, 0.5),
			p.single("NominalSupplyWaterTemperatureCooling", temperature, p.beamSupply),
			p.single("NominalReturnWaterTemperatureCooling", temperature, p.beamSupply+3),
			p.single("NominalWaterFlowCooling", flowRate, 0.04),
			p.single("CoilLength", length, 2400.0)))
}
