package scope

import "github.com/heatcheck/heatcheck/internal/schema"

// Kind is a kind of thermal element.
type Kind uint8

// The kinds. NoKind is all that is not thermal.
const (
	NoKind Kind = iota
	Coil
	HeatExchanger
	CooledBeam
	TubeBundle
)

// String returns the kind in words: "cooled beam".
func (k Kind) String() string {
	return [...]string{"", "coil", "heat exchanger", "cooled beam", "tube bundle"}[k]
}

// Stem returns the kind as the names of classes and sets hold it: "CooledBeam".
func (k Kind) Stem() string {
	return [...]string{"", "Coil", "HeatExchanger", "CooledBeam", "TubeBundle"}[k]
}

// KindOf returns the kind of a thermal occurrence class or a thermal type class.
func KindOf(c *schema.Class) Kind {
	if c == nil {
		return NoKind
	}
	switch c.Name {
	case "IfcCoil":
		return Coil
	case "IfcHeatExchanger":
		return HeatExchanger
	case "IfcCooledBeam":
		return CooledBeam
	case "IfcTubeBundle":
		return TubeBundle
	default:
		return KindOfType(c)
	}
}

// KindOfType returns the kind of a thermal type class.
func KindOfType(c *schema.Class) Kind {
	if c == nil {
		return NoKind
	}
	switch c.Name {
	case "IfcCoilType":
		return Coil
	case "IfcHeatExchangerType":
		return HeatExchanger
	case "IfcCooledBeamType":
		return CooledBeam
	case "IfcTubeBundleType":
		return TubeBundle
	default:
		return NoKind
	}
}
