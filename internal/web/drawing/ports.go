package drawing

import (
	"cmp"
	"fmt"

	"github.com/heatcheck/heatcheck/internal/layout"
	"github.com/heatcheck/heatcheck/model"
)

const (
	boxLeft, boxRight = 165.0, 275.0
	portPitch         = 58.0
	mostPortsASide    = 8
)

// Port is a place of an element's layout, one of its ports, or one in the other.
type Port struct {
	// Place is nil for a port that the layout does not ask for, and Port for an empty place.
	Place *layout.Place
	Port  *model.Port
	// Severity is that of the worst violation on it, if it has any.
	Severity model.Severity
}

// Ports is an element as a box, with its inlets on the left and its outlets on the right.
type Ports struct {
	Name                                             string
	Height, BoxX, BoxWidth, BoxHeight, Middle, NameY float64
	Stubs                                            []Stub
	// Left counts the ports that there is no room for.
	Left int
}

// Stub is a port's line. Arrow is a path that points the way that the port says it flows.
type Stub struct {
	Port
	// The line runs from X to EndX, and the words start at FarX.
	X, Y, EndX, FarX float64
	Outlet           bool
	Arrow            string
	Name, Remark     string
	Missing, Duct    bool
}

// NewPorts draws an element's ports.
func NewPorts(name string, ports []Port) Ports {
	d := Ports{Name: shorten(name, 11), BoxX: boxLeft, BoxWidth: boxRight - boxLeft, Middle: Width / 2}
	rows := map[bool]int{}
	for _, p := range ports {
		s := Stub{Port: p, X: boxLeft, FarX: 6, Missing: p.Port == nil}
		if p.Place != nil {
			s.Outlet = p.Place.Flow == layout.Source
		} else {
			flow := layout.StatedFlow(p.Port.Flow)
			s.Outlet = flow == layout.Source || (flow == "" && rows[true] < rows[false])
		}
		if rows[s.Outlet] == mostPortsASide {
			d.Left++
			continue
		}
		if s.Y = 40 + portPitch*float64(rows[s.Outlet]); s.Outlet {
			s.X, s.FarX = boxRight, Width-6
		}
		rows[s.Outlet]++
		s.describe()
		d.Stubs = append(d.Stubs, s)
	}
	d.Height = 22 + portPitch*float64(max(rows[false], rows[true]))
	d.BoxHeight, d.NameY = d.Height-20, d.Height/2+5
	return d
}

func (s *Stub) describe() {
	const room = 21
	s.EndX = s.FarX
	if s.Missing {
		s.Name, s.Remark = s.Place.Name, "expected, but missing"
		return
	}
	port := s.Port.Port
	s.Name, s.Remark, s.Duct = shorten(cmp.Or(port.Name, "(no name)"), room), "connected to nothing", port.Medium == "DUCT"
	flow := layout.StatedFlow(port.Flow)
	if len(port.Peers) > 0 {
		word := map[string]string{layout.Sink: "from ", layout.Source: "to ", "": "with "}[flow]
		s.Remark = word + shorten(cmp.Or(port.Peers[0].Element, "an element"), room-4)
	}
	if len(port.Peers) == 0 {
		s.EndX = round(s.X + (s.FarX-s.X)*0.3)
	}
	s.Arrow = s.arrow(s.X+(s.FarX-s.X)*0.14, flow, 1)
	if len(port.Peers) > 0 {
		// The peer's own arrow meets this one head on where two outlets are joined.
		s.Arrow += s.arrow(s.X+(s.FarX-s.X)*0.94, layout.StatedFlow(port.Peers[0].Flow), -1)
	}
}

// arrow points into the box for a sink; with a sign of -1, for a source.
func (s *Stub) arrow(x float64, flow string, sign float64) string {
	if flow == "" {
		return ""
	}
	if (flow == layout.Sink) == s.Outlet {
		sign = -sign
	}
	return fmt.Sprintf("M%g %gl%g -6v12z", round(x+6*sign), s.Y, -12*sign)
}
