package bcf

import (
	"bytes"
	"cmp"
	"fmt"
	"image"
	"image/png"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/heatcheck/heatcheck/model"
)

const (
	width, height = 640, 480
	margin        = 16
	bannerHeight  = 56
	// minSpan is the least that a plan shows, in metres.
	minSpan   = 10
	maxLabels = 12
)

// Snapshot draws a PNG for the violations of one cause: a plan on the project's
// grid with their elements marked, or a card that names them if none has a position.
func Snapshot(violations []*model.Violation) ([]byte, error) {
	c := newCanvas()
	if len(violations) > 0 {
		if marked := located(violations); len(marked) > 0 {
			drawPlan(c, marked, len(violations)-len(marked))
		} else {
			drawCard(c, violations)
		}
		drawBanner(c, violations[0])
	}
	var out bytes.Buffer
	if err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&out, c.Paletted); err != nil {
		return nil, fmt.Errorf("encode the snapshot: %w", err)
	}
	return out.Bytes(), nil
}

func inkOf(s model.Severity) ink {
	switch s {
	case model.SeverityError:
		return red
	case model.SeverityWarning:
		return amber
	default:
		return blue
	}
}

func nameOf(v *model.Violation) string {
	name := cmp.Or(v.Name, v.GlobalID, "the model")
	if v.Occurrences > 1 {
		return fmt.Sprintf("%s (1 of %d)", fit(name, 24), v.Occurrences)
	}
	return fit(name, 32)
}

func drawBanner(c canvas, v *model.Violation) {
	c.fill(image.Rect(0, 0, width, bannerHeight), inkOf(v.Severity))
	c.write(margin, 24, fit(string(v.Severity)+"  "+v.Rule, columns), white, heavy)
	c.write(margin, 44, fit(cmp.Or(v.Path, v.Class), columns), white, regular)
}

func drawCard(c canvas, violations []*model.Violation) {
	y := bannerHeight + 40
	for i, v := range violations {
		if i == maxLabels {
			c.write(margin, y, fmt.Sprintf("and %d more", len(violations)-i), grey, regular)
			break
		}
		c.disc(image.Pt(margin+5, y-5), 5, inkOf(v.Severity))
		c.write(margin+20, y, fit(strings.Join([]string{v.Class, cmp.Or(v.Name, v.GlobalID, "the model"), v.Storey}, "  "), columns-3), black, regular)
		y += 26
	}
	c.write(margin, height-margin, "No position is known, so there is no plan.", grey, regular)
}

func drawPlan(c canvas, marked []*model.Violation, unplaced int) {
	frame := image.Rect(margin, bannerHeight+margin, width-margin, height-2*margin-8)
	b := boundsOf(marked)
	// Pixels a metre, with a quarter of the frame left around the elements.
	scale := 0.75 * min(float64(frame.Dx())/max(b.size(0), minSpan), float64(frame.Dy())/max(b.size(1), minSpan))
	middle := frame.Min.Add(frame.Max).Div(2)
	pixel := func(x, y float64) image.Point {
		return middle.Add(image.Pt(int(math.Round((x-b.centre(0))*scale)), int(math.Round((b.centre(1)-y)*scale))))
	}

	step := gridStep(80 / scale)
	for i := -8.0; i <= 8; i++ {
		x, y := (math.Round(b.centre(0)/step)+i)*step, (math.Round(b.centre(1)/step)+i)*step
		at := pixel(x, y)
		if at.X > frame.Min.X && at.X < frame.Max.X {
			c.fill(image.Rect(at.X, frame.Min.Y, at.X+1, frame.Max.Y), pale)
			c.write(at.X+3, frame.Max.Y-4, strconv.Itoa(int(x)), grey, regular)
		}
		if at.Y > frame.Min.Y+16 && at.Y < frame.Max.Y-20 {
			c.fill(image.Rect(frame.Min.X, at.Y, frame.Max.X, at.Y+1), pale)
			c.write(frame.Min.X+3, at.Y-3, strconv.Itoa(int(y)), grey, regular)
		}
	}

	var taken []image.Rectangle
	drawn := map[image.Point]bool{}
	for _, v := range marked {
		if at := pixel(v.Position[0], v.Position[1]); !drawn[at] {
			drawn[at] = true
			c.disc(at, 9, white)
			c.disc(at, 7, inkOf(v.Severity))
			taken = append(taken, image.Rect(at.X-8, at.Y-8, at.X+8, at.Y+8))
		}
	}
	for _, v := range marked[:min(len(marked), maxLabels)] {
		taken = drawLabel(c, nameOf(v), pixel(v.Position[0], v.Position[1]), frame, taken)
	}
	c.write(margin, height-margin, fit(caption(marked, unplaced), columns), black, regular)
}

// drawLabel writes a name on the first side of its mark that is free.
func drawLabel(c canvas, name string, at image.Point, frame image.Rectangle, taken []image.Rectangle) []image.Rectangle {
	w := len([]rune(name)) * glyphWidth
	for _, offset := range []image.Point{{12, -8}, {-12 - w, -8}, {-w / 2, -28}, {-w / 2, 12}} {
		area := image.Rect(0, 0, w, 16).Add(at).Add(offset)
		if area.In(frame) && !slices.ContainsFunc(taken, area.Overlaps) {
			c.fill(area, white)
			c.write(area.Min.X, area.Max.Y-3, name, black, heavy)
			return append(taken, area)
		}
	}
	return taken
}

func caption(marked []*model.Violation, unplaced int) string {
	var storeys []string
	for _, v := range marked {
		if v.Storey != "" && len(storeys) < 8 && !slices.Contains(storeys, v.Storey) {
			storeys = append(storeys, v.Storey)
		}
	}
	text := "Plan, x and y in metres"
	if unplaced > 0 {
		text += fmt.Sprintf(" (%d more with no position)", unplaced)
	}
	if len(storeys) > 0 {
		text += ": " + strings.Join(storeys, ", ")
	}
	return text
}

// gridStep returns the first of 1, 2, 5, 10, 20 and so on that is at least metres.
func gridStep(metres float64) float64 {
	for power := 1.0; ; power *= 10 {
		for _, digit := range []float64{1, 2, 5} {
			if digit*power >= metres {
				return digit * power
			}
		}
	}
}
