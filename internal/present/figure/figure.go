// Package figure holds a plot as shapes and labels, and writes it as SVG or PDF.
//
// A figure holds data, not markup, so any text is safe in it. Its origin is at the bottom left.
// The same figure always gives the same bytes.
package figure

import (
	"slices"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// The widths of one and two columns of a journal, 89 mm and 183 mm, in the units of a figure.
const (
	OneColumn  = 400
	TwoColumns = OneColumn * 183 / 89.0
)

func millimetres(length vg.Length) float64 { return float64(length) * 89 / OneColumn }

// Figure is one image. Labels lie on top of shapes.
type Figure struct {
	Width, Height vg.Length
	// FontSize is that of all labels but the far ones.
	FontSize vg.Length
	// Description is for those who cannot see it.
	Description string
	Shapes      []Shape
	Labels      []Label
	// Far labels are fewer and larger, for a page to show instead of Labels where it shrinks the figure.
	Far         []Label
	FarFontSize vg.Length
}

// Pen is how a shape is drawn.
type Pen struct {
	Ink Ink
	// Tint, from 0 to 1, is how much of the paper shows through.
	Tint float64
	// LineWidth is 0 for a filled shape.
	LineWidth vg.Length
	Dashed    bool
	// Hollow fills an outline with the colour of the paper.
	Hollow  bool
	Tooltip string
}

// Shape is a path that is filled or outlined. Its arcs are whole circles, and a move follows each closed part.
type Shape struct {
	Pen
	Path vg.Path
}

// Label is a line of text. It is anchored, not placed, so that it stays put in another font or size.
type Label struct {
	Text   string
	At     vg.Point
	Ink    Ink
	XAlign text.XAlignment
	YAlign text.YAlignment
	// Upright text reads from bottom to top.
	Upright bool
	Bold    bool
	// Halo keeps a margin of paper around the letters.
	Halo bool
}

const (
	haloWidth = 3
	dash, gap = 4, 3
)

// drop is how far the baseline lies below the anchor, in multiples of the font's size.
func (l Label) drop() float64 {
	switch l.YAlign {
	case text.YTop:
		return 1.05
	case text.YCenter:
		return 0.35
	}
	return 0
}

// Draw adds a shape. It joins shapes of one pen, which keeps a heat map small.
func (f *Figure) Draw(pen Pen, path vg.Path) {
	if len(path) == 0 {
		return
	}
	if last := len(f.Shapes) - 1; last >= 0 && f.Shapes[last].Pen == pen {
		f.Shapes[last].Path = append(f.Shapes[last].Path, path...)
		return
	}
	f.Shapes = append(f.Shapes, Shape{pen, slices.Clone(path)})
}

// Put adds a label.
func (f *Figure) Put(label Label) { f.Labels = append(f.Labels, label) }

// Place copies another figure into this one, with its origin at a point.
func (f *Figure) Place(other *Figure, at vg.Point) {
	for _, shape := range other.Shapes {
		path := slices.Clone(shape.Path)
		for i := range path {
			step := &path[i]
			step.Pos, step.Control = step.Pos.Add(at), slices.Clone(step.Control)
			for j := range step.Control {
				step.Control[j] = step.Control[j].Add(at)
			}
		}
		f.Draw(shape.Pen, path)
	}
	for _, label := range other.Labels {
		label.At = label.At.Add(at)
		f.Put(label)
	}
}

// Stack sets figures one below another, centred. The first gives the whole its font size and description.
func Stack(parts ...*Figure) *Figure {
	whole := &Figure{FontSize: parts[0].FontSize, Description: parts[0].Description}
	for _, part := range parts {
		whole.Width, whole.Height = max(whole.Width, part.Width), whole.Height+part.Height
	}
	bottom := whole.Height
	for _, part := range parts {
		bottom -= part.Height
		whole.Place(part, vg.Point{X: (whole.Width - part.Width) / 2, Y: bottom})
	}
	return whole
}
