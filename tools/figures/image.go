package main

import (
	"bytes"
	"image"
	"image/color"
	imagedraw "image/draw"
	"image/png"
	"os"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
)

// Okabe and Ito's colours stay apart for colour-blind readers.
var (
	blue      = color.RGBA{R: 0x00, G: 0x72, B: 0xb2, A: 0xff}
	vermilion = color.RGBA{R: 0xd5, G: 0x5e, B: 0x00, A: 0xff}
	colours   = []color.Color{
		blue, vermilion, color.RGBA{R: 0x00, G: 0x9e, B: 0x73, A: 0xff}, color.RGBA{R: 0xcc, G: 0x79, B: 0xa7, A: 0xff}, color.Black,
	}
	symbols = []draw.GlyphDrawer{draw.RingGlyph{}, draw.SquareGlyph{}, draw.TriangleGlyph{}, draw.CrossGlyph{}, draw.PlusGlyph{}}
)

func init() { plot.DefaultFont.Variant = "Sans" }

// newPanel returns axes for the driver fraction.
func newPanel(title, xLabel string) *plot.Plot {
	panel := plot.New()
	panel.Title.Text, panel.X.Label.Text, panel.Y.Label.Text = title, xLabel, "driver fraction"
	panel.Y.Min, panel.Y.Max, panel.Legend.Padding = 0, 0.5, 3
	var ticks plot.ConstantTicks
	for tenths := range 6 {
		value := float64(tenths) / 10
		ticks = append(ticks, plot.Tick{Value: value, Label: strconv.FormatFloat(value, 'f', 1, 64)})
	}
	panel.Y.Tick.Marker = ticks
	return panel
}

func addCurve(panel *plot.Plot, style int, name string, along, marked plotter.XYs) error {
	line, err := plotter.NewLine(along)
	if err != nil {
		return err
	}
	marks, err := plotter.NewScatter(marked)
	if err != nil {
		return err
	}
	line.Color, marks.Color, marks.Shape, marks.Radius = colours[style], colours[style], symbols[style], 3
	panel.Add(line, marks)
	panel.Legend.Add(name, line, marks)
	return nil
}

// save writes panels side by side as a PNG.
func save(path string, panels []*plot.Plot) error {
	canvas := vgimg.NewWith(vgimg.UseWH(10*vg.Inch, 4*vg.Inch), vgimg.UseDPI(110))
	tiles := draw.Tiles{Rows: 1, Cols: len(panels), PadX: 24, PadTop: 8, PadBottom: 8, PadLeft: 8, PadRight: 12}
	for i, tile := range plot.Align([][]*plot.Plot{panels}, tiles, draw.New(canvas))[0] {
		panels[i].Draw(tile)
	}
	drawn := canvas.Image()
	small := image.NewPaletted(drawn.Bounds(), tints())
	imagedraw.Draw(small, small.Rect, drawn, image.Point{}, imagedraw.Src)
	var file bytes.Buffer
	if err := (&png.Encoder{CompressionLevel: png.BestCompression}).Encode(&file, small); err != nil {
		return err
	}
	return os.WriteFile(path, file.Bytes(), 0o644)
}

// tints fades each colour to white. That is enough for smooth lines, in a third of the bytes.
func tints() (palette color.Palette) {
	const steps = 15
	for _, colour := range colours {
		r, g, b, _ := colour.RGBA()
		for step := range uint32(steps + 1) {
			fade := func(channel uint32) uint16 { return uint16(channel + (0xffff-channel)*step/steps) }
			palette = append(palette, color.RGBA64{R: fade(r), G: fade(g), B: fade(b), A: 0xffff})
		}
	}
	return palette
}
