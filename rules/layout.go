package rules

import (
	"slices"
	"strings"

	"github.com/heatcheck/heatcheck/internal/enrich"
	"github.com/heatcheck/heatcheck/internal/scope"
	"github.com/heatcheck/heatcheck/model"
)

const (
	sink   = "SINK"
	source = "SOURCE"
)

// place is a port that the standard expects.
type place struct {
	name, flow string
	// systems holds the fitting systems, the usual one first. None means any.
	systems []string
}

var (
	refrigeration = []string{"REFRIGERATION"}
	coolingWater  = []string{"CHILLEDWATER", "CONDENSERWATER"}
	chilledWater  = []string{"CHILLEDWATER"}
	heatingWater  = []string{"HEATING"}
	air           = []string{"AIRCONDITIONING", "VENTILATION", "EXHAUST"}

	// A coil's air places come last, so that they can be cut off.
	dxCoilLayout      = []place{{"RefrigerantIn", sink, refrigeration}, {"RefrigerantOut", source, refrigeration}, {"AirIn", sink, air}, {"AirOut", source, air}}
	coolingCoilLayout = []place{{"ChilledWaterIn", sink, coolingWater}, {"ChilledWaterOut", source, coolingWater}, {"AirIn", sink, air}, {"AirOut", source, air}}
	heatingCoilLayout = []place{{"HeatingIn", sink, heatingWater}, {"HeatingOut", source, heatingWater}, {"AirIn", sink, air}, {"AirOut", source, air}}
	beamLayout        = []place{{"ChilledWaterIn", sink, chilledWater}, {"ChilledWaterOut", source, chilledWater}}
	exchangerLayout   = []place{{"HeatingInlet", sink, nil}, {"HeatingOutlet", source, nil}, {"CoolingInlet", sink, nil}, {"CoolingOutlet", source, nil}}
	bundleLayout      = []place{{"Inlet", sink, nil}, {"Outlet", source, nil}}
)

// statedFlow returns SINK or SOURCE, or "" for a flow that says neither.
func statedFlow(flow string) string {
	if flow = strings.ToUpper(flow); flow == sink || flow == source {
		return flow
	}
	return ""
}

// statedValue returns a system or a medium, or "" for one that says nothing.
func statedValue(value string) string {
	if value = strings.ToUpper(value); value != enrich.NotDefined && value != enrich.UserDefined {
		return value
	}
	return ""
}

func (p *place) isNameOf(port *model.Port) bool {
	return strings.EqualFold(strings.TrimSpace(port.Name), p.name)
}

func (p *place) flowFits(port *model.Port) bool {
	flow := statedFlow(port.Flow)
	return flow == "" || flow == p.flow
}

func (p *place) systemFits(port *model.Port) bool {
	system := statedValue(port.System)
	return system == "" || p.systems == nil || slices.Contains(p.systems, system)
}

func (p *place) fits(port *model.Port) bool { return p.flowFits(port) && p.systemFits(port) }

// layout returns the places of a thermal element, or nil if it has no layout.
func (in *inspection) layout() []place {
	switch {
	case in.Kind == scope.CooledBeam:
		return beamLayout
	case in.Kind == scope.TubeBundle:
		return bundleLayout
	case in.typeUnknown && in.predefinedUnclear() || in.PredefinedType == "TURNOUTHEATING":
		return nil
	case in.Kind == scope.HeatExchanger:
		return exchangerLayout
	}
	layout := in.coilLayout()
	if layout != nil && !in.needsAirPorts() {
		return layout[:2]
	}
	return layout
}

func (in *inspection) coilLayout() []place {
	switch in.PredefinedType {
	case "DXCOOLINGCOIL":
		return dxCoilLayout
	case "WATERCOOLINGCOIL":
		return coolingCoilLayout
	case "WATERHEATINGCOIL":
		return heatingCoilLayout
	case "HYDRONICCOIL":
		for i := range in.Object.Ports {
			port := &in.Object.Ports[i]
			if heatingCoilLayout[0].isNameOf(port) || heatingCoilLayout[1].isNameOf(port) || statedValue(port.System) == heatingWater[0] {
				return heatingCoilLayout
			}
		}
		return coolingCoilLayout
	default:
		return nil
	}
}

// needsAirPorts takes the coil's word even from a misspelt or ill-formed
// property: that has its own finding, and missing air ports would be a false one.
func (in *inspection) needsAirPorts() bool {
	if in.typeUnknown || in.withinElement() {
		return false
	}
	for _, name := range placementNames {
		if p, ok := in.Property(coilCommon, name); ok {
			says := func(v model.Value) bool { return embedded(strings.ToUpper(v.Value.Text)) }
			if says(model.Value{Value: p.Value}) || slices.ContainsFunc(p.Values, says) {
				return false
			}
		}
	}
	for _, name := range airFlowNames {
		if p, ok := in.Property(coilCommon, name); ok && (p.Value == model.Number(0) || p.Upper != nil && p.Upper.Value == model.Number(0)) {
			return false
		}
	}
	return true
}

// portMatch says which port fills each place of the layout.
type portMatch struct {
	places []place
	ports  [4]*model.Port
	byName [4]bool
}

// matchPorts fills places by name, and then as many as can be with the rest.
// Which places stay empty does not depend on the order of the ports.
func (in *inspection) matchPorts() {
	m, ports := &in.ports, in.Object.Ports
	*m = portMatch{places: in.layout()}
	for i := range m.places {
		for j := range ports {
			if place, port := &m.places[i], &ports[j]; place.isNameOf(port) && (m.ports[i] == nil || !place.fits(m.ports[i]) && place.fits(port)) {
				m.ports[i], m.byName[i] = port, true
			}
		}
	}
	for i := range m.places {
		if m.ports[i] == nil {
			m.fill(i, ports, m.byName)
		}
	}
}

// fill finds a port for a place, if need be by taking it from a place that is
// not fixed and can do with another.
func (m *portMatch) fill(i int, ports []model.Port, fixed [4]bool) bool {
	fixed[i] = true
	for j := range ports {
		port := &ports[j]
		if !m.places[i].fits(port) {
			continue
		}
		if holder := slices.Index(m.ports[:], port); holder < 0 || !fixed[holder] && m.fill(holder, ports, fixed) {
			m.ports[i] = port
			return true
		}
	}
	return false
}

// names returns the names of the places for which keep holds.
func (m *portMatch) names(keep func(i int) bool) []string {
	var names []string
	for i := range m.places {
		if keep(i) {
			names = append(names, m.places[i].name)
		}
	}
	return names
}

func (m *portMatch) unfilled() []string {
	return m.names(func(i int) bool { return m.ports[i] == nil })
}
