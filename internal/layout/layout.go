// Package layout knows the ports that the standard expects of a thermal element,
// and which of its own fill their places.
package layout

import (
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/enrich"
	"github.com/heatcheck/heatcheck/internal/scope"
	"github.com/heatcheck/heatcheck/model"
)

// The flows of an inlet and of an outlet.
const (
	Sink   = "SINK"
	Source = "SOURCE"
)

// Place is a port that the standard expects.
type Place struct {
	Name, Flow string
	// Systems holds the fitting systems, the usual one first. None means any.
	Systems []string
}

var (
	refrigeration = []string{"REFRIGERATION"}
	coolingWater  = []string{"CHILLEDWATER", "CONDENSERWATER"}
	chilledWater  = []string{"CHILLEDWATER"}
	heatingWater  = []string{"HEATING"}
	air           = []string{"AIRCONDITIONING", "VENTILATION", "EXHAUST"}

	// A coil's air places come last, so that they can be cut off.
	DXCoil      = []Place{{"RefrigerantIn", Sink, refrigeration}, {"RefrigerantOut", Source, refrigeration}, {"AirIn", Sink, air}, {"AirOut", Source, air}}
	CoolingCoil = []Place{{"ChilledWaterIn", Sink, coolingWater}, {"ChilledWaterOut", Source, coolingWater}, {"AirIn", Sink, air}, {"AirOut", Source, air}}
	HeatingCoil = []Place{{"HeatingIn", Sink, heatingWater}, {"HeatingOut", Source, heatingWater}, {"AirIn", Sink, air}, {"AirOut", Source, air}}
	Beam        = []Place{{"ChilledWaterIn", Sink, chilledWater}, {"ChilledWaterOut", Source, chilledWater}}
	Exchanger   = []Place{{"HeatingInlet", Sink, nil}, {"HeatingOutlet", Source, nil}, {"CoolingInlet", Sink, nil}, {"CoolingOutlet", Source, nil}}
	Bundle      = []Place{{"Inlet", Sink, nil}, {"Outlet", Source, nil}}
)

// StatedFlow returns SINK or SOURCE, or "" for a flow that says neither.
func StatedFlow(flow string) string {
	if flow = strings.ToUpper(flow); flow == Sink || flow == Source {
		return flow
	}
	return ""
}

// StatedValue returns a system or a medium, or "" for one that says nothing.
func StatedValue(value string) string {
	if value = strings.ToUpper(value); value != enrich.NotDefined && value != enrich.UserDefined {
		return value
	}
	return ""
}

func (p *Place) isNameOf(port *model.Port) bool {
	return strings.EqualFold(strings.TrimSpace(port.Name), p.Name)
}

func (p *Place) FlowFits(port *model.Port) bool {
	flow := StatedFlow(port.Flow)
	return flow == "" || flow == p.Flow
}

func (p *Place) SystemFits(port *model.Port) bool {
	system := StatedValue(port.System)
	return system == "" || p.Systems == nil || slices.Contains(p.Systems, system)
}

func (p *Place) Fits(port *model.Port) bool { return p.FlowFits(port) && p.SystemFits(port) }

// placesOf returns the places of a thermal element, or nil if it has no layout.
func placesOf(e *enrich.Element, typeUnknown bool) []Place {
	switch {
	case e.Kind == scope.NoKind || e.IsType:
		return nil
	case e.Kind == scope.CooledBeam:
		return Beam
	case e.Kind == scope.TubeBundle:
		return Bundle
	case typeUnknown && (e.PredefinedType == "" || e.PredefinedType == enrich.NotDefined) || e.PredefinedType == "TURNOUTHEATING":
		return nil
	case e.Kind == scope.HeatExchanger:
		return Exchanger
	}
	layout := coilLayout(e)
	if layout != nil && (typeUnknown || !needsAirPorts(e)) {
		return layout[:2]
	}
	return layout
}

func coilLayout(e *enrich.Element) []Place {
	switch e.PredefinedType {
	case "DXCOOLINGCOIL":
		return DXCoil
	case "WATERCOOLINGCOIL":
		return CoolingCoil
	case "WATERHEATINGCOIL":
		return HeatingCoil
	case "HYDRONICCOIL":
		for i := range e.Object.Ports {
			port := &e.Object.Ports[i]
			if HeatingCoil[0].isNameOf(port) || HeatingCoil[1].isNameOf(port) || StatedValue(port.System) == heatingWater[0] {
				return HeatingCoil
			}
		}
		return CoolingCoil
	default:
		return nil
	}
}

// needsAirPorts takes the coil's word even from a misspelt or ill-formed
// property: that has its own finding, and missing air ports would be a false one.
func needsAirPorts(e *enrich.Element) bool {
	const coilCommon = "Pset_CoilTypeCommon"
	if e.Within("IfcElement") {
		return false
	}
	for _, name := range enrich.PlacementNames {
		if p, ok := e.Property(coilCommon, name); ok {
			says := func(v model.Value) bool {
				return strings.EqualFold(v.Value.Text, "FLOOR") || strings.EqualFold(v.Value.Text, "CEILING")
			}
			if says(model.Value{Value: p.Value}) || slices.ContainsFunc(p.Values, says) {
				return false
			}
		}
	}
	for _, name := range enrich.AirFlowNames {
		if p, ok := e.Property(coilCommon, name); ok && (p.Value == model.Number(0) || p.Upper != nil && p.Upper.Value == model.Number(0)) {
			return false
		}
	}
	return true
}

// Match says which port fills each place of the layout.
type Match struct {
	Places []Place
	Ports  [4]*model.Port
	ByName [4]bool
}

// Fill fills places by name, and then as many as can be with the rest.
// Which places stay empty does not depend on the order of the ports.
// typeUnknown says that the element names a type that is not at hand.
func (m *Match) Fill(e *enrich.Element, typeUnknown bool) {
	ports := e.Object.Ports
	*m = Match{Places: placesOf(e, typeUnknown)}
	for i := range m.Places {
		for j := range ports {
			if place, port := &m.Places[i], &ports[j]; place.isNameOf(port) && (m.Ports[i] == nil || !place.Fits(m.Ports[i]) && place.Fits(port)) {
				m.Ports[i], m.ByName[i] = port, true
			}
		}
	}
	for i := range m.Places {
		if m.Ports[i] == nil {
			m.fill(i, ports, m.ByName)
		}
	}
}

// fill finds a port for a place, if need be by taking it from a place that is
// not fixed and can do with another.
func (m *Match) fill(i int, ports []model.Port, fixed [4]bool) bool {
	fixed[i] = true
	for j := range ports {
		port := &ports[j]
		if !m.Places[i].Fits(port) {
			continue
		}
		if holder := slices.Index(m.Ports[:], port); holder < 0 || !fixed[holder] && m.fill(holder, ports, fixed) {
			m.Ports[i] = port
			return true
		}
	}
	return false
}

// Names returns the names of the places for which keep holds.
func (m *Match) Names(keep func(i int) bool) []string {
	var names []string
	for i := range m.Places {
		if keep(i) {
			names = append(names, m.Places[i].Name)
		}
	}
	return names
}

// Unfilled returns the names of the places that no port fills.
func (m *Match) Unfilled() []string {
	return m.Names(func(i int) bool { return m.Ports[i] == nil })
}
