package rules

import (
	"fmt"
	"slices"

	"github.com/heatcheck/heatcheck/internal/layout"
	"github.com/heatcheck/heatcheck/internal/scope"
	"github.com/heatcheck/heatcheck/model"
)

func connectionRules() []Rule {
	return []Rule{{
		ID: "port-unconnected", Severity: model.SeverityInfo, ThermalOnly: true, object: portUnconnected,
		Title:     "A port is connected to nothing",
		What:      "One of the element's ports is in no IfcRelConnectsPorts.",
		Why:       "A pipe or duct that only touches the element is not connected to it, and the network ends there.",
		Failing:   "ChilledWaterOut, connected to nothing",
		Corrected: "ChilledWaterOut, connected to the inlet of the return pipe",
		Source:    "The Port Connectivity concept.",
	}, {
		ID: "port-flow-conflict", Severity: model.SeverityWarning, object: portFlowConflict,
		Title:     "Inlet to inlet, or outlet to outlet",
		What:      "One of the element's ports is connected SINK to SINK, or SOURCE to SOURCE.",
		Why:       "Nothing can flow through such a joint. One of the two elements is reversed, or flow and return are crossed.",
		Failing:   "ChilledWaterIn (SINK), connected to a pipe's SINK",
		Corrected: "ChilledWaterIn (SINK), connected to a pipe's SOURCE",
		Source:    "The definition of IfcFlowDirectionEnum, and the conservation of mass.",
	}, {
		ID: "port-medium-conflict", Severity: model.SeverityWarning, object: portMediumConflict,
		Title:     "A pipe is connected to a duct",
		What:      "One of the element's ports is connected to a port that states another medium: DUCT, PIPE, CABLE or CABLECARRIER.",
		Why:       "The joint cannot be built. The water side and the air side are mixed up, or a port has the wrong kind.",
		Failing:   "A PIPE port connected to a DUCT port",
		Corrected: "A PIPE port connected to a PIPE port",
		Source:    "The definition of IfcDistributionPortTypeEnum.",
	}, {
		ID: "heat-exchanger-air-side", Severity: model.SeverityWarning, ThermalOnly: true, object: heatExchangerAirSide,
		Title:     "An air-to-air unit as a heat exchanger",
		What:      "A heat exchanger has ports, and all of them are DUCT.",
		Why:       "IFC has a class of its own for heat recovery between two air streams, with the properties that energy calculations need.",
		Failing:   "IfcHeatExchanger \"Heat wheel\" with four DUCT ports",
		Corrected: "IfcAirToAirHeatRecovery \"Heat wheel\"",
		Source:    "The definitions of IfcHeatExchanger and IfcAirToAirHeatRecovery.",
	}}
}

// portLabel opens a message. Reports fold messages that differ only in the quoted name.
func portLabel(port *model.Port) string {
	if port.Name == "" {
		return "A port with no name"
	}
	return "Port " + quote(port.Name)
}

func portUnconnected(in *inspection) {
	for i := range in.Object.Ports {
		if port := &in.Object.Ports[i]; len(port.Peers) == 0 {
			in.report(port.Name, portLabel(port)+" is connected to nothing.", "connect it in the authoring tool, or remove it if it is not used", nil)
		}
	}
}

func portFlowConflict(in *inspection) {
	for i := range in.Object.Ports {
		port := &in.Object.Ports[i]
		flow := layout.StatedFlow(port.Flow)
		if flow == "" || !slices.ContainsFunc(port.Peers, func(peer model.Peer) bool { return layout.StatedFlow(peer.Flow) == flow }) {
			continue
		}
		message := " is an inlet connected to another inlet (SINK to SINK), so nothing feeds either."
		if flow == layout.Source {
			message = " is an outlet connected to another outlet (SOURCE to SOURCE), so the flow has nowhere to go."
		}
		in.report(port.Name, portLabel(port)+message, "reverse the flow direction of one of the two ports, or uncross flow and return", model.Values{"flow": model.Text(flow)})
	}
}

func portMediumConflict(in *inspection) {
	for i := range in.Object.Ports {
		port := &in.Object.Ports[i]
		medium := brief(layout.StatedValue(port.Medium))
		for _, peer := range port.Peers {
			if other := brief(layout.StatedValue(peer.Medium)); medium != "" && other != "" && other != medium {
				in.report(port.Name, fmt.Sprintf("%s is a %s port connected to a %s port.", portLabel(port), medium, other),
					"connect it to its own kind, or correct the PredefinedType of one of the two ports",
					model.Values{"medium": model.Text(medium), "peerMedium": model.Text(other)})
			}
		}
	}
}

func heatExchangerAirSide(in *inspection) {
	ports := in.Object.Ports
	if in.Kind == scope.HeatExchanger && len(ports) > 0 && !slices.ContainsFunc(ports, func(p model.Port) bool { return layout.StatedValue(p.Medium) != "DUCT" }) {
		in.report("", "All its ports are ducts, so it passes heat from air to air, which IfcHeatExchanger is not for.",
			"export it as IfcAirToAirHeatRecovery", nil)
	}
}
