package synth

import (
	"bytes"
	"fmt"
)

// Wing returns a file to repeat: two storeys of walls, pipes and bends, with
// no thermal element. Like an export, it is mostly geometry.
func Wing() ([]byte, error) {
	var text bytes.Buffer
	b := newBuilder(&text, "Wing", "IFC4")
	water := []side{{"In", "Out", "PIPE", "CHILLEDWATER"}}
	for level := range 2 {
		s := b.storey(level)
		var circuit [][]ref
		occurrences := make([][]ref, 3)
		for i := range 30 {
			for k, class := range []string{"IfcWall", "IfcPipeSegment", "IfcPipeFitting"} {
				placement, name := b.somewhere(s), fmt.Sprintf("%s %d.%02d", class[3:], level, i)
				var shape ref
				if class == "IfcPipeFitting" {
					shape = b.bend(20 + 40*b.random.Float64())
				} else {
					shape = b.box(100, 100+5000*b.random.Float64(), 3000)
				}
				element := b.root(class, name, unset(2), placement, shape, unset(2))
				b.asset(element, name, "Chilled water")
				if class != "IfcWall" {
					circuit = append(circuit, b.ports(element, placement, water))
				}
				s.contents, occurrences[k] = append(s.contents, element), append(occurrences[k], element)
			}
		}
		b.loop(circuit)
		b.finish(s)
		for k, t := range []struct {
			class, set string
			predefined enum
		}{
			{"IfcWallType", "Pset_WallCommon", "PARTITIONING"},
			{"IfcPipeSegmentType", "Pset_PipeSegmentTypeCommon", "RIGIDSEGMENT"},
			{"IfcPipeFittingType", "Pset_PipeFittingTypeCommon", "BEND"},
		} {
			typ, _ := b.elementType(t.class, fmt.Sprint("Standard ", level), t.predefined, b.set(t.set, b.property("Reference", "IfcIdentifier", "S1", 0)))
			b.relate("IfcRelDefinesByType", occurrences[k], typ)
		}
	}
	err := b.Close()
	return text.Bytes(), err
}
