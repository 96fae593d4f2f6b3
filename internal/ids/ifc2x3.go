package ids

import "strings"

// mapping is how IFC2X3 writes what later schemas have a class for: as a
// general occurrence with a type of a particular class.
type mapping struct{ name, occurrence, typeClass string }

// ifc2x3Classes is the mapping of IDS 1.0, by occurrence class. The type class
// is the name followed by Type.
var ifc2x3Classes = [...]struct {
	occurrence string
	names      []string
}{
	{"IfcFurnishingElement", []string{
		"IfcFurniture", "IfcSystemFurnitureElement",
	}},
	{"IfcDistributionControlElement", []string{
		"IfcActuator", "IfcAlarm", "IfcController", "IfcFlowInstrument", "IfcSensor",
	}},
	{"IfcEnergyConversionDevice", []string{
		"IfcAirToAirHeatRecovery", "IfcBoiler", "IfcChiller", "IfcCoil", "IfcCondenser", "IfcCooledBeam",
		"IfcCoolingTower", "IfcElectricGenerator", "IfcElectricMotor", "IfcEvaporativeCooler", "IfcEvaporator",
		"IfcHeatExchanger", "IfcHumidifier", "IfcMotorConnection", "IfcTransformer", "IfcTubeBundle",
		"IfcUnitaryEquipment",
	}},
	{"IfcFlowController", []string{
		"IfcAirTerminalBox", "IfcDamper", "IfcElectricTimeControl", "IfcFlowMeter", "IfcProtectiveDevice",
		"IfcSwitchingDevice", "IfcValve",
	}},
	{"IfcFlowFitting", []string{
		"IfcCableCarrierFitting", "IfcDuctFitting", "IfcJunctionBox", "IfcPipeFitting",
	}},
	{"IfcFlowMovingDevice", []string{
		"IfcCompressor", "IfcFan", "IfcPump",
	}},
	{"IfcFlowSegment", []string{
		"IfcCableCarrierSegment", "IfcCableSegment", "IfcDuctSegment", "IfcPipeSegment",
	}},
	{"IfcFlowStorageDevice", []string{
		"IfcElectricFlowStorageDevice", "IfcTank",
	}},
	{"IfcFlowTerminal", []string{
		"IfcAirTerminal", "IfcElectricAppliance", "IfcFireSuppressionTerminal", "IfcLamp", "IfcLightFixture",
		"IfcOutlet", "IfcSanitaryTerminal", "IfcSpaceHeater", "IfcStackTerminal", "IfcWasteTerminal",
	}},
	{"IfcFlowTreatmentDevice", []string{
		"IfcDuctSilencer", "IfcFilter",
	}},
	{"IfcElementComponent", []string{
		"IfcVibrationIsolator",
	}},
}

// mappingsFor returns the mappings whose names fit.
func mappingsFor(name *constraint) []mapping {
	var found []mapping
	for _, group := range ifc2x3Classes {
		for _, mapped := range group.names {
			if name.acceptsText(strings.ToUpper(mapped)) {
				found = append(found, mapping{mapped, group.occurrence, mapped + "Type"})
			}
		}
	}
	return found
}
