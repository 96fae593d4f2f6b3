package bcf

import (
	"image"
	"image/color"
	"unicode"

	"golang.org/x/image/font/basicfont"
	"golang.org/x/image/font/inconsolata"
	"golang.org/x/image/math/fixed"
)

const (
	glyphWidth = 8
	columns    = (width - 2*margin) / glyphWidth
)

// ink is an index into a canvas's palette.
type ink = uint8

const (
	white ink = iota
	black
	grey
	pale
	red
	amber
	blue
	inks
)

// shades is the number of steps from one ink to another, for the edges of letters.
const shades = 4

var regular, heavy = inconsolata.Regular8x16, inconsolata.Bold8x16

// canvas has a palette because that encodes several times faster than RGB,
// and a file can hold thousands of snapshots.
type canvas struct{ *image.Paletted }

func newCanvas() canvas {
	base := [inks]color.RGBA{
		white: {255, 255, 255, 255}, black: {28, 35, 43, 255}, grey: {110, 120, 132, 255}, pale: {218, 223, 229, 255},
		red: {185, 28, 28, 255}, amber: {180, 95, 6, 255}, blue: {29, 98, 170, 255},
	}
	palette := make(color.Palette, inks+inks*inks*shades)
	for under, u := range base {
		palette[under] = u
		for over, o := range base {
			for shade := range shades {
				mix := func(a, b uint8) uint8 { return uint8((int(a)*(shades-1-shade) + int(b)*(shade+1)) / shades) }
				palette[blend(ink(under), ink(over), ink(shade))] = color.RGBA{mix(u.R, o.R), mix(u.G, o.G), mix(u.B, o.B), 255}
			}
		}
	}
	return canvas{image.NewPaletted(image.Rect(0, 0, width, height), palette)}
}

func blend(under, over, shade ink) ink { return inks + (under*inks+over)*shades + shade }

func (c canvas) fill(area image.Rectangle, with ink) {
	for y := area.Min.Y; y < area.Max.Y; y++ {
		for x := area.Min.X; x < area.Max.X; x++ {
			c.SetColorIndex(x, y, with)
		}
	}
}

func (c canvas) disc(at image.Point, radius int, with ink) {
	for y := -radius; y <= radius; y++ {
		for x := -radius; x <= radius; x++ {
			if x*x+y*y <= radius*radius+radius/2 {
				c.SetColorIndex(at.X+x, at.Y+y, with)
			}
		}
	}
}

// write draws text from x on the baseline y. A letter that the font lacks is a question mark.
func (c canvas) write(x, y int, text string, with ink, face *basicfont.Face) {
	for _, r := range text {
		area, mask, from, _, ok := face.Glyph(fixed.P(x, y), r)
		if !ok || !unicode.IsPrint(r) {
			area, mask, from, _, _ = face.Glyph(fixed.P(x, y), '?')
		}
		for dy := range area.Dy() {
			for dx := range area.Dx() {
				_, _, _, alpha := mask.At(from.X+dx, from.Y+dy).RGBA()
				px, py := area.Min.X+dx, area.Min.Y+dy
				if cover, under := ink((alpha*shades+0x8000)>>16), c.ColorIndexAt(px, py); cover > 0 && under < inks {
					c.SetColorIndex(px, py, blend(under, with, cover-1))
				}
			}
		}
		x += glyphWidth
	}
}

// fit shortens text to a number of columns.
func fit(text string, limit int) string {
	if runes := []rune(text); len(runes) > limit {
		return string(runes[:limit-3]) + "..."
	}
	return text
}
