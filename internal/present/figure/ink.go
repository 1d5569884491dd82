package figure

import (
	"fmt"
	"image/color"
	"math"
)

// Ink is a colour by name. In a page the name is also a class, by which a style sheet can give it a value for the dark.
type Ink string

// Orange, blue and purple follow Okabe and Ito's palette, which survives colour blindness.
const (
	Paper  Ink = "paper"
	Text   Ink = "text"
	Muted  Ink = "muted"
	Grid   Ink = "grid"
	Orange Ink = "orange"
	Blue   Ink = "blue"
	Purple Ink = "purple"
	Grey   Ink = "grey"
	Pale   Ink = "pale"
)

var palette = map[Ink]color.RGBA{
	Paper: {0xff, 0xff, 0xff, 0xff}, Text: {0x1d, 0x23, 0x2b, 0xff}, Muted: {0x59, 0x62, 0x6e, 0xff}, Grid: {0xe5, 0xe3, 0xdd, 0xff},
	Orange: {0xd5, 0x5e, 0x00, 0xff}, Blue: {0x00, 0x72, 0xb2, 0xff}, Purple: {0xa8, 0x50, 0x8a, 0xff},
	Grey: {0x86, 0x8e, 0x99, 0xff}, Pale: {0xcd, 0xd1, 0xd6, 0xff},
}

// RGBA lets an ink pass through the plotting library as a colour.
func (i Ink) RGBA() (r, g, b, a uint32) { return palette[i].RGBA() }

// Hex returns the colour on white paper, as SVG spells it.
func (i Ink) Hex() string { return i.tinted(0).hex() }

type rgb struct{ r, g, b int }

// tinted mixes the ink with white. A printer's workflow may flatten or refuse true transparency.
func (i Ink) tinted(tint float64) rgb {
	mix := func(channel uint8) int { return int(math.Round(float64(channel)*(1-tint) + 255*tint)) }
	return rgb{mix(palette[i].R), mix(palette[i].G), mix(palette[i].B)}
}

func (c rgb) hex() string { return fmt.Sprintf("#%02x%02x%02x", c.r, c.g, c.b) }
