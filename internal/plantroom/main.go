// Plantroom writes the example models: three revisions of a small office
// building's plant room. Its argument is the folder to write them to.
package main

//go:generate go run . ../../examples

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"

	"github.com/heatcheck/heatcheck/internal/stepwrite"
)

// revision holds all that differs from one issue of the model to the next.
type revision struct {
	file, time string
	// heaterAirFlow is the name of the heating coil's air flow property.
	heaterAirFlow string
	// heaterCapacity is in kW, and beamSupply in °C.
	heaterCapacity, beamSupply float64
	coolerPipedBackwards       bool
	tubeDiametersSwapped       bool
	platesOnShellAndTube       bool
	strayBeam                  bool
}

var revisions = []revision{
	{
		file: "plant-room-1.ifc", time: "2026-03-02T09:30:00",
		heaterAirFlow: "AirflowRateRange", heaterCapacity: 36000, beamSupply: 12,
		coolerPipedBackwards: true, tubeDiametersSwapped: true,
	},
	{
		file: "plant-room-2.ifc", time: "2026-03-09T16:10:00",
		heaterAirFlow: "AirFlowRateRange", heaterCapacity: 36000, beamSupply: 13,
		platesOnShellAndTube: true, strayBeam: true,
	},
	{
		file: "plant-room-3.ifc", time: "2026-03-13T11:45:00",
		heaterAirFlow: "AirFlowRateRange", heaterCapacity: 36, beamSupply: 15,
	},
}

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: plantroom FOLDER")
		os.Exit(2)
	}
	for _, r := range revisions {
		data, err := generate(r)
		if err == nil {
			err = os.WriteFile(filepath.Join(os.Args[1], r.file), data, 0o644)
		}
		if err != nil {
			fmt.Fprintln(os.Stderr, "plantroom:", err)
			os.Exit(1)
		}
	}
}

func generate(r revision) ([]byte, error) {
	var out bytes.Buffer
	b := &builder{Writer: stepwrite.New(&out, stepwrite.Header{
		Schema: "IFC4X3_ADD2", View: "ReferenceView", Name: r.file, Time: r.time, Application: "heatcheck - plantroom - 1",
	})}
	p := plant{builder: b, revision: r}
	p.build()
	b.writeRelations()
	err := b.Close()
	return out.Bytes(), err
}
