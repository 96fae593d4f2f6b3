package rules

import (
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/heatcheck/heatcheck/internal/layout"
	"github.com/heatcheck/heatcheck/model"
)

func TestPorts(t *testing.T) { runExamples(t, portExamples()) }

// ported builds an object with ports written as "name flow system medium".
func ported(class string, ports ...string) *model.Object {
	o := object(class)
	for _, port := range ports {
		f := append(strings.Fields(port), "", "", "")
		o.Ports = append(o.Ports, model.Port{Name: f[0], Flow: f[1], System: f[2], Medium: f[3]})
	}
	return o
}

func portExamples() []example {
	waterSide := func(parts ...any) *model.Object {
		return object("IfcCoil/WATERHEATINGCOIL", append(parts, model.Port{Name: "HeatingIn"}, model.Port{Name: "HeatingOut"})...)
	}
	joined := func(class, flow, medium string, peer model.Peer) *model.Object {
		return object(class, model.Port{Name: "End", Flow: flow, Medium: medium, Peers: []model.Peer{peer}})
	}
	return []example{
		on("ports-missing", "RefrigerantIn, RefrigerantOut, AirIn and AirOut", object("IfcCoil/DXCOOLINGCOIL")),
		on("ports-missing", "Inlet and Outlet", object("IfcEnergyConversionDevice")).typedBy(object("IfcTubeBundleType/FINNED")).in(ifc2X3),
		on("ports-missing", silent, object("IfcCoil/ELECTRICHEATINGCOIL")),
		on("ports-missing", silent, object("IfcHeatExchanger/TURNOUTHEATING")),
		on("ports-missing", silent, object("IfcCooledBeamType/ACTIVE")),

		on("port-layout", "No port serves as AirIn (SINK, AIRCONDITIONING) or AirOut", waterSide()),
		on("port-layout", "ChilledWaterOut (SOURCE, CHILLEDWATER). It has 2 inlets", ported("IfcCooledBeam", "A SINK", "B SINK")),
		on("port-layout", "HeatingOut", ported("IfcCoil/HYDRONICCOIL", "A SINK HEATING", "AirIn", "AirOut")),
		on("port-layout", "ChilledWaterOut", ported("IfcCoil/HYDRONICCOIL", "A SINK", "AirIn", "AirOut")),
		on("port-layout", silent, ported("IfcCooledBeam", "A SOURCEANDSINK", "B SINK", "C SINK VENTILATION")),
		on("port-layout", silent, ported("IfcCoil/WATERCOOLINGCOIL", "A", "B SOURCE", "C SINK CONDENSERWATER", "D SOURCE CHILLEDWATER")),
		on("port-layout", silent, waterSide(partOf("IfcUnitaryEquipment"))),
		on("port-layout", silent, waterSide(pset(coilCommon, airFlow(0, 0)))),
		on("port-layout", silent, waterSide(pset(coilCommon, text("PlacementType", "IfcLabel", "Floor")))),
		on("port-layout", silent, waterSide()).typedBy(object("IfcCoilType/WATERHEATINGCOIL", pset(coilCommon, enumerated("CoilPlacement", "FLOOR")))),

		on("port-name", "none is named ChilledWaterOut.", ported("IfcCooledBeam", "ChilledWaterIn", "Port_2")),
		on("port-name", silent, ported("IfcCooledBeam", "CHILLEDWATERIN", "chilledwaterout", "Spare")),
		on("port-name", silent, ported("IfcCooledBeam", "Port_1")),

		on("port-flow", "Port Inlet is a SOURCE", ported("IfcTubeBundle", "inlet SOURCE")),
		on("port-flow", silent, ported("IfcTubeBundle", "Inlet SOURCEANDSINK", "Outlet SINK", "Outlet SOURCE")),

		on("port-system", "CONDENSERWATER, but should be on CHILLEDWATER", ported("IfcCooledBeam", "ChilledWaterIn SINK CONDENSERWATER")),
		on("port-system", silent, ported("IfcCoil/WATERCOOLINGCOIL", "ChilledWaterIn SINK CONDENSERWATER", "AirIn SINK EXHAUST", "AirOut SOURCE USERDEFINED")),

		on("port-unconnected", `Spare: Port "Spare" is connected to nothing. help`, ported("IfcCoil", "Spare", "Spare")),
		on("port-unconnected", "A port with no name is connected to nothing", object("IfcCoil", model.Port{})),
		on("port-unconnected", silent, joined("IfcCoil", "", "", model.Peer{})),
		on("port-unconnected", silent, ported("IfcPump", "Spare")),

		on("port-flow-conflict", "SOURCE to SOURCE", joined("IfcPipeSegment", layout.Source, "", model.Peer{Flow: layout.Source})),
		on("port-flow-conflict", `Port "In" is an inlet connected to another inlet`, object("IfcPump", model.Port{Name: "In", Flow: layout.Sink, Peers: []model.Peer{{Flow: layout.Sink}}})),
		on("port-flow-conflict", silent, joined("IfcPipeSegment", "SOURCEANDSINK", "", model.Peer{Flow: "SOURCEANDSINK"})),

		on("port-medium-conflict", `Port "In" is a PIPE port connected to a DUCT port`, object("IfcPump", model.Port{Name: "In", Medium: "PIPE", Peers: []model.Peer{{Medium: "DUCT"}}})),
		on("port-medium-conflict", silent, joined("IfcPump", "", "PIPE", model.Peer{Medium: "NOTDEFINED"})),

		on("heat-exchanger-air-side", "IfcAirToAirHeatRecovery", ported("IfcHeatExchanger", "A SINK EXHAUST DUCT", "B SOURCE EXHAUST DUCT")),
		on("heat-exchanger-air-side", silent, ported("IfcHeatExchanger", "A SINK EXHAUST DUCT", "B")),
	}
}

// mostFilled tries every way to give places to ports.
func mostFilled(places []layout.Place, ports []model.Port) int {
	if len(places) == 0 {
		return 0
	}
	most := mostFilled(places[1:], ports)
	for i := range ports {
		if places[0].Fits(&ports[i]) {
			most = max(most, 1+mostFilled(places[1:], slices.Delete(slices.Clone(ports), i, i+1)))
		}
	}
	return most
}

func TestPortsAreMatchedInTheBestWayInAnyOrder(t *testing.T) {
	checker, _ := NewChecker(ifc4, nil, nil)
	unfilled := func(ports []model.Port) []string {
		checker.Check(Subject{Object: object("IfcCoil/WATERCOOLINGCOIL", func(o *model.Object) { o.Ports = ports })})
		return checker.current.ports.Unfilled()
	}
	port := rapid.Custom(func(t *rapid.T) model.Port {
		return model.Port{
			Flow:   rapid.SampledFrom([]string{"", layout.Sink, layout.Source}).Draw(t, "flow"),
			System: rapid.SampledFrom([]string{"", "CHILLEDWATER", "EXHAUST", "HEATING"}).Draw(t, "system"),
		}
	})
	for seed := range 500 {
		ports := rapid.SliceOfN(port, 0, 6).Example(seed)
		got := unfilled(ports)
		if want := 4 - mostFilled(layout.CoolingCoil, ports); len(got) != want {
			t.Fatalf("%+v leaves %v unfilled, want %d", ports, got, want)
		}
		if slices.Reverse(ports); !slices.Equal(unfilled(ports), got) {
			t.Fatalf("%+v leaves %v unfilled, but %v in reverse", ports, unfilled(ports), got)
		}
	}
}
