package ifc

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/heatcheck/heatcheck/internal/step"
	"github.com/heatcheck/heatcheck/model"
)

const (
	lengthUnit      = "LENGTHUNIT"
	temperatureUnit = "THERMODYNAMICTEMPERATUREUNIT"
	userDefined     = "USERDEFINED"
	zeroCelsius     = 273.15
)

// toSI converts a value. u may be nil.
func toSI(f float64, u *model.Unit) float64 {
	if u == nil || (u.Factor == 1 && u.Offset == 0) {
		return f
	}
	// The conversion stops a fused multiply-add, which only some processors have.
	return round12(float64(f*u.Factor) + u.Offset)
}

// round12 rounds to 12 significant digits, which takes the noise of a
// conversion away: 2400 mm and 2.4 m are then the same number.
func round12(f float64) float64 {
	const digits, exactPowers = 12, 22
	size := math.Abs(f)
	if size >= 1e-10 && size < 1e11 {
		places := 0
		for places < exactPowers && size*math.Pow10(places) < 1e11 {
			places++
		}
		return math.Round(f*math.Pow10(places)) / math.Pow10(places)
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(f, 'e', digits-1, 64), 64)
	return rounded
}

// unknownUnit stands for a unit that is stated but cannot be read. Numbers in
// it count as unset, as the project's unit would misread them.
var unknownUnit model.Unit

// ownUnit returns the unit that a property states, or nil.
func (w *worker) ownUnit(v step.Value, p path) *model.Unit {
	if v.Kind == step.Unset || v.Kind == step.Derived {
		return nil
	}
	at := w.resolve(v, p)
	if at == 0 {
		return &unknownUnit
	}
	outer := w.within
	w.within = nil
	u := w.unit(at)
	w.within = outer
	if u == nil {
		w.fault(model.FaultUnreadableValue, p, "it has the unit #%d, which cannot be read", w.Number(at))
		return &unknownUnit
	}
	return u
}

// unit returns nil for a record that is no unit, or is defined by itself.
func (w *worker) unit(at step.Record) *model.Unit {
	if at == 0 || slices.Contains(w.within, at) {
		return nil
	}
	if len(w.within) >= step.MaxDepth {
		w.refuseDepth(w.within[0], "units")
		return nil
	}
	return w.units.get(at, func() *model.Unit {
		w.within = append(w.within, at)
		defer func() { w.within = w.within[:len(w.within)-1] }()
		u := w.decodeUnit(w.load(at))
		if !(u.Factor > 0) || math.IsInf(u.Factor, 0) || math.IsInf(u.Offset, 0) || math.IsNaN(u.Offset) {
			return nil
		}
		u.Symbol = shortened(u.Symbol)
		return &u
	})
}

// decodeUnit leaves the factor 0 if the unit cannot be read.
func (w *worker) decodeUnit(rec record) model.Unit {
	u := model.Unit{Type: w.word(rec.get("UnitType"))}
	switch rec.class.Name {
	case "IfcSIUnit":
		u.Symbol, u.Factor, u.Offset = siUnit(w.word(rec.get("Prefix")), w.word(rec.get("Name")))
	case "IfcConversionBasedUnit", "IfcConversionBasedUnitWithOffset":
		w.convertedUnit(&u, rec)
	case "IfcDerivedUnit":
		w.derivedUnit(&u, rec)
	case "IfcContextDependentUnit":
		u.Symbol, u.Factor = w.Text(rec.get("Name")), 1
	case "IfcMonetaryUnit":
		u = model.Unit{Type: "MONETARYUNIT", Symbol: w.word(rec.get("Currency")), Factor: 1}
	}
	return u
}

func (w *worker) convertedUnit(u *model.Unit, rec record) {
	name := w.Text(rec.get("Name"))
	offset, _ := w.Float(rec.get("ConversionOffset"))
	u.Symbol = symbolOf(name)
	// Files disagree on Fahrenheit's factor and offset, so its definition is used.
	if u.Type == temperatureUnit && (u.Symbol == "°F" || strings.Contains(strings.ToLower(name), "fahrenheit") || math.Abs(offset) == 459.67) {
		u.Symbol, u.Factor, u.Offset = "°F", 5.0/9, 459.67*5/9
		return
	}
	if u.Type == temperatureUnit && u.Symbol == "°C" {
		u.Factor, u.Offset = 1, zeroCelsius
		return
	}
	conversion := w.follow(rec.get("ConversionFactor"))
	base, values := w.unit(w.Follow(conversion.get("UnitComponent"))), w.items(conversion.get("ValueComponent"))
	if base == nil || len(values) != 1 {
		return
	}
	factor, _ := w.Float(values[0])
	u.Factor = factor * base.Factor
	u.Offset = base.Offset - float64(offset*u.Factor)
	if base.Factor != 1 {
		u.Factor = round15(u.Factor)
	}
}

// derivedUnit multiplies factors alone: within it, a temperature is a difference.
func (w *worker) derivedUnit(u *model.Unit, rec record) {
	var powers []power
	for _, v := range w.items(rec.get("Elements")) {
		element := w.follow(v)
		base := w.unit(w.Follow(element.get("Unit")))
		exponent, ok := w.Float(element.get("Exponent"))
		if base == nil || !ok {
			return
		}
		powers = append(powers, power{base, exponent})
	}
	if len(powers) == 0 {
		return
	}
	// The elements are a set, and their order must not reach the last digit.
	slices.SortFunc(powers, comparePowers)
	u.Factor = 1
	for _, p := range powers {
		u.Factor *= math.Pow(p.unit.Factor, p.exponent)
	}
	u.Factor = round15(u.Factor)
	u.Symbol = derivedSymbol(u, powers)
}

// round15 keeps a factor from carrying the noise of its own arithmetic: 0.1³ is 0.001.
func round15(f float64) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(f, 'e', 14, 64), 64)
	return rounded
}
