package main

import "fmt"

const (
	storeyHeight = 3600.0
	beamHeight   = storeyHeight + 2700
	// The beams' flow and return mains run along the offices' north wall.
	flowMainY, returnMainY = 7200.0, 7500.0
	mainHeight             = beamHeight + 400
)

// plant is the building: a plant room on the ground floor and three offices above.
type plant struct {
	*builder
	revision
	ground, first, room                     *product
	offices                                 []*product
	air, chilled, beamWater, heating, steam *system
}

// pair is the inlet and the outlet of one side of a piece of equipment.
type pair struct{ in, out port }

func (p *plant) build() {
	p.building()
	p.systems()
	heater, cooler := p.airHandler()
	p.calorifier(heater)
	primary, secondary := p.plateExchanger()
	p.chiller(cooler, primary)
	p.beams(secondary)
}

func (p *plant) building() {
	element := enum("ELEMENT")
	site := p.spatial("IfcSite", "Site", p.project("Plant room"), point{}, nil, nil, element, unset(5))
	building := p.spatial("IfcBuilding", "Office building", site, point{}, nil, nil, element, unset(3))
	p.ground = p.spatial("IfcBuildingStorey", "Ground floor", building, point{}, nil, nil, element, 0.0)
	p.first = p.spatial("IfcBuildingStorey", "First floor", building, point{0, 0, storeyHeight}, nil, nil, element, storeyHeight)
	space := func(number, name string, storey *product, x, width float64) *product {
		return p.spatial("IfcSpace", number, storey, point{x, 4000, storey.at[2]}, []ref{p.box(width, 8000, 3350)}, name, element, enum("SPACE"), nil)
	}
	p.room = space("0.01", "Plant room", p.ground, 6000, 12000)
	for i := range 3 {
		p.offices = append(p.offices, space(fmt.Sprint("1.0", i+1), "Office", p.first, 2500+5000*float64(i), 5000))
	}
	slab := p.elementType("IfcSlabType", "Concrete slab 250", "FLOOR", "Concrete")
	for _, storey := range []*product{p.ground, p.first} {
		p.element("IfcSlab", storey.name+" slab", slab, storey, storey.at.plus(point{7500, 4000, -250}), p.box(15000, 8000, 250))
	}
}

func (p *plant) systems() {
	duct := p.elementType("IfcDuctSegmentType", "Spiral duct", "RIGIDSEGMENT", galvanised)
	pipe := p.elementType("IfcPipeSegmentType", "Steel pipe", "RIGIDSEGMENT", steel)
	p.air = p.system("SA", "Supply air", "AIRCONDITIONING", duct, 560)
	p.chilled = p.system("CHW", "Chilled water 6/12 °C", "CHILLEDWATER", pipe, 48)
	p.beamWater = p.system("CBW", "Cooled beam water", "CHILLEDWATER", pipe, 27)
	p.heating = p.system("LTHW", "Heating water 70/50 °C", "HEATING", pipe, 34)
	p.steam = p.system("ST", "Steam and condensate", "HEATING", pipe, 42)
}

func (p *plant) pair(of *product, in, out string, s *system, inlet, outlet point) pair {
	return pair{p.port(of, in, sink, s, inlet), p.port(of, out, source, s, outlet)}
}

// airHandler lines up a heating coil, a cooling coil and a fan, and returns the coils' water sides.
func (p *plant) airHandler() (heater, cooler pair) {
	unitType := p.elementType("IfcUnitaryEquipmentType", "Air handler 1200 L/s", "AIRHANDLER", galvanised)
	unit := p.element("IfcUnitaryEquipment", "AHU-01", unitType, p.room, point{2000, 2000, 0})
	intake := p.lay(p.air, p.room, point{0, 2000, 500}, point{2000, 2000, 500})
	upstream := intake.out
	section := func(class, name string, typ named, length float64) *product {
		s := p.part(class, name, typ, unit, point{upstream.at[0] + length/2, 2000, 0}, p.box(length, 1000, 1000))
		air := p.pair(s, "AirIn", "AirOut", p.air, point{-length / 2, 0, 500}, point{length / 2, 0, 500})
		p.connect(upstream, air.in)
		upstream = air.out
		return s
	}
	heater = p.pair(section("IfcCoil", "HC-01", p.heaterType(), 500), "HeatingIn", "HeatingOut", p.heating, point{100, 300, 1000}, point{-100, 300, 1000})
	cooler = p.pair(section("IfcCoil", "CC-01", p.coolerType(), 800), "ChilledWaterIn", "ChilledWaterOut", p.chilled, point{200, 300, 1000}, point{-200, 300, 1000})
	section("IfcFan", "SF-01", p.elementType("IfcFanType", "Plug fan 355", "CENTRIFUGALBACKWARDINCLINEDCURVED", galvanised), 1200)
	p.connect(upstream, p.lay(p.air, p.room, upstream.at, point{5500, 2000, storeyHeight}).in)
	return heater, cooler
}

// calorifier heats the heating coil's water, in the tubes, with the site's steam, in the shell.
func (p *plant) calorifier(heater pair) {
	shell := p.element("IfcHeatExchanger", "HX-02", p.shellAndTubeType(), p.room, point{2000, 6000, 900},
		p.cylinder(point{-700, 0, 0}, point{700, 0, 0}, 220))
	steam := p.pair(shell, "HeatingInlet", "HeatingOutlet", p.steam, point{-500, 0, 110}, point{-500, 0, -110})
	p.connect(p.lay(p.steam, p.room, point{0, 6000, 2400}, steam.in.at).out, steam.in)
	p.connect(steam.out, p.lay(p.steam, p.room, steam.out.at, point{1500, 6000, 300}, point{0, 6000, 300}).in)

	water := p.pair(shell, "CoolingInlet", "CoolingOutlet", p.heating, point{500, 0, 110}, point{650, 0, 110})
	p.join(p.heating, p.room, water.out, heater.in, 2200)
	p.join(p.heating, p.room, heater.out, water.in, 2000)

	bundle := p.part("IfcTubeBundle", "TB-01", p.bundleType(), shell, shell.at, p.cylinder(point{-650, 0, 0}, point{550, 0, 0}, 160))
	lower, upper := point{550, 0, -40}, point{550, 0, 40}
	tubes := p.pair(bundle, "Inlet", "Outlet", p.heating, lower, upper)
	head := p.pair(shell, "FromTubes", "ToTubes", p.heating, upper, lower)
	p.connect(head.out, tubes.in)
	p.connect(tubes.out, head.in)
}

// plateExchanger keeps the beams' water apart from the chiller's, and warmer.
func (p *plant) plateExchanger() (primary, secondary pair) {
	hx := p.element("IfcHeatExchanger", "HX-01", p.plateType(), p.room, point{7000, 6000, 800}, p.box(300, 200, 500))
	primary = p.pair(hx, "CoolingInlet", "CoolingOutlet", p.chilled, point{100, -60, 500}, point{-100, -60, 500})
	secondary = p.pair(hx, "HeatingInlet", "HeatingOutlet", p.beamWater, point{-100, 60, 500}, point{100, 60, 500})
	return primary, secondary
}

func (p *plant) chiller(cooler, exchanger pair) {
	typ := p.elementType("IfcChillerType", "Scroll chiller 35 kW", "WATERCOOLED", steel)
	chiller := p.element("IfcChiller", "CH-01", typ, p.room, point{10000, 3000, 0}, p.box(1400, 800, 1300))
	water := p.pair(chiller, "ChilledWaterIn", "ChilledWaterOut", p.chilled, point{-400, -200, 1300}, point{-400, 200, 1300})
	if p.coolerPipedBackwards {
		cooler.in, cooler.out = cooler.out, cooler.in
	}
	flow := p.join(p.chilled, p.room, water.out, cooler.in, 2600)
	back := p.join(p.chilled, p.room, cooler.out, water.in, 2400)
	p.join(p.chilled, p.room, p.tee(flow, "To HX-01", source, p.chilled, point{exchanger.in.at[0], water.out.at[1], 2600}), exchanger.in, 2600)
	p.join(p.chilled, p.room, exchanger.out, p.tee(back, "From HX-01", sink, p.chilled, point{exchanger.out.at[0], cooler.out.at[1], 2400}), 2400)
}

// beams hangs two beams in each office, between a flow and a return main.
func (p *plant) beams(exchanger pair) {
	flow := p.lay(p.beamWater, p.first, exchanger.out.at, point{7100, 6060, 2800}, point{14500, flowMainY, mainHeight}, point{1150, flowMainY, mainHeight})
	back := p.lay(p.beamWater, p.first, point{1350, returnMainY, mainHeight}, point{14700, returnMainY, 3000}, exchanger.in.at)
	p.connect(exchanger.out, flow.in)
	p.connect(back.out, exchanger.in)
	typ := p.beamType()
	for i := range 2 * len(p.offices) {
		x := 1250 + 2500*float64(i)
		beam := p.element("IfcCooledBeam", numbered("CB", i+1), typ, p.offices[i/2], point{x, 4000, beamHeight}, p.box(400, 2400, 150))
		water := p.pair(beam, "ChilledWaterIn", "ChilledWaterOut", p.beamWater, point{-100, 1100, 150}, point{100, 1100, 150})
		from, to := flow.out, back.in
		if i > 0 {
			from = p.tee(flow, "To "+beam.name, source, p.beamWater, point{x - 100, flowMainY, mainHeight})
			to = p.tee(back, "From "+beam.name, sink, p.beamWater, point{x + 100, returnMainY, mainHeight})
		}
		p.join(p.beamWater, p.first, from, water.in, mainHeight)
		p.join(p.beamWater, p.first, water.out, to, mainHeight-100)
	}
	if p.strayBeam {
		p.loose("IfcCooledBeam", "Copy of CB-06", typ, p.first, point{16250, 4000, beamHeight}, p.box(400, 2400, 150))
	}
}
