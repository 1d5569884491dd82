package figure

import (
	"image/color"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"
)

// Area returns the whole figure as a place for the plotting library to draw on, in colours that are inks.
func (f *Figure) Area() draw.Canvas { return draw.NewCanvas(&canvas{figure: f}, f.Width, f.Height) }

// TextStyle returns a style with which the plotting library writes to the figure.
func (f *Figure) TextStyle(ink Ink, x text.XAlignment, y text.YAlignment) text.Style {
	return text.Style{Color: ink, Font: sans(f.FontSize, false), XAlign: x, YAlign: y, Handler: typist{plot.DefaultTextHandler, f}}
}

type canvas struct {
	// The recorder takes the transforms and images, which no figure of ours uses.
	recorder.Canvas
	figure *Figure
	pen    Pen
}

func (c *canvas) SetColor(of color.Color)                     { c.pen.Ink, _ = of.(Ink) }
func (c *canvas) SetLineWidth(width vg.Length)                { c.pen.LineWidth = width }
func (c *canvas) SetLineDash(dashes []vg.Length, _ vg.Length) { c.pen.Dashed = len(dashes) > 0 }
func (c *canvas) Fill(path vg.Path)                           { c.figure.Draw(Pen{Ink: c.pen.Ink}, path) }

func (c *canvas) Stroke(path vg.Path) {
	if c.pen.LineWidth > 0 {
		c.figure.Draw(c.pen, path)
	}
}

// typist is the text.Handler that writes labels.
type typist struct {
	text.Handler
	figure *Figure
}

func (t typist) Box(line string, face font.Font) (width, height, depth vg.Length) {
	_, height, depth = t.Handler.Box("", face)
	return TextWidth(line, face.Size, false), height, depth
}

// Draw centres several lines about the point.
func (t typist) Draw(_ vg.Canvas, words string, style text.Style, at vg.Point) {
	if style.YAlign == text.YCenter { // the library has allowed for descenders, and so does a label
		at.Y -= style.FontExtents().Descent
	}
	ink, _ := style.Color.(Ink)
	lines, leading := strings.Split(words, "\n"), 1.15*style.Font.Size
	at.Y += leading * vg.Length(len(lines)-1) / 2
	for _, line := range lines {
		t.figure.Put(Label{Text: line, At: at, Ink: ink, XAlign: style.XAlign, YAlign: style.YAlign, Upright: style.Rotation != 0})
		at.Y -= leading
	}
}
