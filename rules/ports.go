package rules

import (
	"fmt"
	"strings"

	"github.com/heatcheck/heatcheck/internal/layout"
	"github.com/heatcheck/heatcheck/model"
)

func layoutRules() []Rule {
	const nesting = "The Port Nesting concept of IfcCoil, IfcHeatExchanger, IfcCooledBeam and IfcTubeBundle."
	return []Rule{{
		ID: "ports-missing", Severity: model.SeverityInfo, ThermalOnly: true, object: portsMissing,
		Title:     "No ports",
		What:      "The element has a port layout, and no port at all.",
		Why:       "Without ports it is in no network, so nothing can trace a flow through it or size its pipes.",
		Failing:   "IfcCooledBeam with no port",
		Corrected: "IfcCooledBeam with the ports ChilledWaterIn and ChilledWaterOut",
		Source:    nesting,
	}, {
		ID: "port-layout", Severity: model.SeverityWarning, ThermalOnly: true, object: portLayout,
		Title:     "A port is missing",
		What:      "The element has ports, but a place in its layout stays unfilled, both by name and by any other port whose stated flow and system fit. Extra ports are allowed.",
		Why:       "Whatever flows in must flow out. A missing inlet or outlet is an open circuit, or a port with the wrong direction.",
		Failing:   "IfcCooledBeam with two SINK ports",
		Corrected: "IfcCooledBeam with one SINK and one SOURCE port",
		Source:    nesting,
	}, {
		ID: "port-name", Severity: model.SeverityInfo, ThermalOnly: true, object: portName,
		Title:     "Ports lack the standard's names",
		What:      "All places in the layout are filled, but some by ports that do not have the standard's name, in any letter case.",
		Why:       "The names tell the water side from the air side, and primary from secondary. Without them a program must guess.",
		Failing:   "IfcCooledBeam with the ports InPort_1 and OutPort_2",
		Corrected: "IfcCooledBeam with the ports ChilledWaterIn and ChilledWaterOut",
		Source:    nesting,
	}, {
		ID: "port-flow", Severity: model.SeverityWarning, ThermalOnly: true, object: portFlow,
		Title:     "A port flows against its name",
		What:      "A port with a standard name states the opposite flow: an inlet is a SOURCE, or an outlet a SINK.",
		Why:       "Flow and return are swapped in the name or in the network. A coil that is piped backwards loses capacity.",
		Failing:   "ChilledWaterIn: SOURCE",
		Corrected: "ChilledWaterIn: SINK",
		Source:    nesting,
	}, {
		ID: "port-system", Severity: model.SeverityWarning, ThermalOnly: true, object: portSystem,
		Title:     "A port is on the wrong system",
		What:      "A port with a standard name states a system that its place in the layout does not allow.",
		Why:       "The element is connected to the wrong circuit, or has the wrong predefined type.",
		Failing:   "ChilledWaterIn: HEATING",
		Corrected: "ChilledWaterIn: CHILLEDWATER",
		Source:    nesting,
	}}
}

func portsMissing(in *inspection) {
	if len(in.ports.Places) > 0 && len(in.Object.Ports) == 0 {
		in.report("", fmt.Sprintf("It has no ports; this %s should have %s.", in.Kind, list(in.ports.Unfilled(), "and")),
			"give it connectors in the authoring tool, and export them as ports", nil)
	}
}

func portLayout(in *inspection) {
	m := &in.ports
	if len(in.Object.Ports) == 0 {
		return
	}
	var wanted []string
	for i, place := range m.Places {
		if m.Ports[i] == nil {
			wanted = append(wanted, fmt.Sprintf("%s (%s)", place.Name, strings.Join(append([]string{place.Flow}, place.Systems[:min(1, len(place.Systems))]...), ", ")))
		}
	}
	if wanted != nil {
		in.report("", fmt.Sprintf("No port serves as %s. It has %s.", list(wanted, "or"), describePorts(in.Object.Ports)),
			"add what is missing, or correct the flow direction and system of its ports", model.Values{"missing": model.Text(strings.Join(m.Unfilled(), ", "))})
	}
}

// describePorts counts ports by their flow: "2 inlets and 1 outlet".
func describePorts(ports []model.Port) string {
	counts := map[string]int{}
	for _, port := range ports {
		counts[layout.StatedFlow(port.Flow)]++
	}
	var parts []string
	for _, kind := range [...][2]string{{layout.Sink, "inlet"}, {layout.Source, "outlet"}, {"", "undirected port"}} {
		switch n := counts[kind[0]]; {
		case n == 1:
			parts = append(parts, "1 "+kind[1])
		case n > 1:
			parts = append(parts, fmt.Sprintf("%d %ss", n, kind[1]))
		}
	}
	return list(parts, "and")
}

func portName(in *inspection) {
	m := &in.ports
	if m.Unfilled() != nil {
		return
	}
	if names := m.Names(func(i int) bool { return !m.ByName[i] }); names != nil {
		in.report("", fmt.Sprintf("It has the ports that it needs, but none is named %s.", list(names, "or")),
			"give the ports the standard's names, so that other programs can tell them apart", model.Values{"names": model.Text(strings.Join(names, ", "))})
	}
}

func portFlow(in *inspection) {
	for i := range in.ports.Places {
		if place, port := &in.ports.Places[i], in.ports.Ports[i]; in.ports.ByName[i] && !place.FlowFits(port) {
			flow := layout.StatedFlow(port.Flow)
			in.report(place.Name, fmt.Sprintf("Port %s is a %s, but by its name it should be a %s.", place.Name, flow, place.Flow),
				"reverse its flow direction, or swap the names of inlet and outlet", model.Values{"flow": model.Text(flow)})
		}
	}
}

func portSystem(in *inspection) {
	for i := range in.ports.Places {
		if place, port := &in.ports.Places[i], in.ports.Ports[i]; in.ports.ByName[i] && !place.SystemFits(port) {
			system := brief(layout.StatedValue(port.System))
			in.report(place.Name, fmt.Sprintf("Port %s is on the system %s, but should be on %s.", place.Name, system, list(place.Systems, "or")),
				"connect it to the right circuit, or correct its SystemType", model.Values{"system": model.Text(system)})
		}
	}
}
