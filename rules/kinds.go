package rules

import (
	"strings"

	"github.com/heatcheck/heatcheck/model"
)

// kindName returns a kind of property or quantity in words, or "" for an unknown one.
func kindName(kind model.PropertyKind) string {
	switch kind {
	case model.Single:
		return "a single value"
	case model.Enumerated:
		return "an enumerated value"
	case model.Bounded:
		return "a range"
	case model.List:
		return "a list"
	case model.Table:
		return "a table"
	case model.Reference:
		return "a reference"
	case model.Complex:
		return "a group of values"
	case model.QuantityArea:
		return "an area"
	case model.QuantityLength, model.QuantityVolume, model.QuantityCount, model.QuantityWeight, model.QuantityTime, model.QuantityNumber:
		return "a " + string(kind)
	default:
		return ""
	}
}

// kindClass returns the IFC class of a known kind.
func kindClass(kind model.PropertyKind) string {
	switch kind {
	case model.Single:
		return "IfcPropertySingleValue"
	case model.Complex:
		return "IfcComplexProperty"
	}
	stem := strings.ToUpper(string(kind[:1])) + string(kind[1:])
	if isQuantity(kind) {
		return "IfcQuantity" + stem
	}
	return "IfcProperty" + stem + "Value"
}

func isQuantity(kind model.PropertyKind) bool { return quantityType(kind) != "" }

// quantityType returns the data type of a kind of quantity, or "" for a property.
func quantityType(kind model.PropertyKind) string {
	switch kind {
	case model.QuantityLength:
		return "IfcLengthMeasure"
	case model.QuantityArea:
		return "IfcAreaMeasure"
	case model.QuantityVolume:
		return "IfcVolumeMeasure"
	case model.QuantityCount:
		return "IfcCountMeasure"
	case model.QuantityWeight:
		return "IfcMassMeasure"
	case model.QuantityTime:
		return "IfcTimeMeasure"
	case model.QuantityNumber:
		return "IfcNumericMeasure"
	default:
		return ""
	}
}
