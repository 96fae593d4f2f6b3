package schema

// DataType is a defined type, an enumeration or a select.
type DataType struct {
	// Name is spelt as in the schema: IfcPositiveLengthMeasure.
	Name string
	// Parent is the defined type that this one narrows (IfcLengthMeasure), or nil.
	Parent *DataType
	// Base is what a value, or an item of an aggregate, is written as.
	Base Base
	// Aggregate marks a list or an array, such as IfcComplexNumber.
	Aggregate bool
	// UnitType is the type of the unit that scales a measure: LENGTHUNIT. It is
	// empty for ratios, counts, money and all that is no measure.
	UnitType string
	// Domain holds the limits that a WHERE rule puts on a number, or is nil.
	Domain *Domain
	// Members holds an enumeration's values or the names of a select's types.
	Members []string
}

// Base is the kind of value that a type comes down to.
type Base uint8

// The bases. Number is EXPRESS's NUMBER: an integer or a real.
const (
	Entity Base = iota
	Integer
	Real
	Number
	Text
	Boolean
	Logical
	Binary
	Enumeration
	Select
)

// Numeric reports whether values of this base are numbers.
func (b Base) Numeric() bool { return b == Integer || b == Real || b == Number }

func baseOf(express string) Base {
	switch express {
	case "INTEGER":
		return Integer
	case "REAL":
		return Real
	case "NUMBER":
		return Number
	case "STRING":
		return Text
	case "BOOLEAN":
		return Boolean
	case "LOGICAL":
		return Logical
	case "BINARY":
		return Binary
	case "ENUMERATION":
		return Enumeration
	case "SELECT":
		return Select
	default:
		return Entity
	}
}

// Domain is a range of numbers. Max is +Inf where there is no upper limit.
type Domain struct {
	Min, Max                 float64
	MinExcluded, MaxExcluded bool
}

// Holds reports whether x is within the domain. The nil domain holds all.
func (d *Domain) Holds(x float64) bool {
	return d == nil || (x > d.Min || x == d.Min && !d.MinExcluded) && (x < d.Max || x == d.Max && !d.MaxExcluded)
}
