package figure

import (
	"bytes"
	"math"
	"time"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/vg"
)

// pdfWriter works in millimetres from the top left. It uses fpdf itself because
// vgpdf, which is built on it, embeds fonts for Windows-1252 only: it would garble Erdős, and every Greek letter.
type pdfWriter struct {
	*fpdf.Fpdf
	figure *Figure
	// embedded holds the styles of the font that are in use.
	embedded map[string]bool
}

func (f *Figure) pdf() ([]byte, error) {
	size := fpdf.SizeType{Wd: millimetres(f.Width), Ht: millimetres(f.Height)}
	w := pdfWriter{fpdf.NewCustom(&fpdf.InitType{UnitStr: "mm", Size: size}), f, map[string]bool{}}
	// These would else differ from run to run.
	w.SetCatalogSort(true)
	w.SetCreationDate(time.Unix(0, 0).UTC())
	w.SetModificationDate(time.Unix(0, 0).UTC())
	w.SetCreator(blankSeal, false)
	w.SetSubject(PDF.Spell(f.Description), true)
	w.AddPage()
	w.SetLineJoinStyle("round")
	w.shape(Shape{Pen{Ink: Paper}, vg.Rectangle{Max: vg.Point{X: f.Width, Y: f.Height}}.Path()})
	for _, s := range f.Shapes {
		w.shape(s)
	}
	w.labels()
	var out bytes.Buffer
	err := w.Output(&out)
	return out.Bytes(), err
}

func (w pdfWriter) at(p vg.Point) (x, y float64) {
	return millimetres(p.X), millimetres(w.figure.Height - p.Y)
}

func (w pdfWriter) setPen(pen Pen) (operator string) {
	colour := pen.Ink.tinted(pen.Tint)
	if pen.LineWidth == 0 {
		w.SetFillColor(colour.r, colour.g, colour.b)
		return "F"
	}
	var dashes []float64
	if pen.Dashed {
		dashes = []float64{millimetres(dash), millimetres(gap)}
	}
	w.SetDashPattern(dashes, 0)
	w.SetDrawColor(colour.r, colour.g, colour.b)
	w.SetLineWidth(millimetres(pen.LineWidth))
	if pen.Hollow {
		w.setPen(Pen{Ink: Paper})
		return "FD"
	}
	return "D"
}

func (w pdfWriter) shape(s Shape) {
	operator := w.setPen(s.Pen)
	var from vg.Point
	for _, step := range s.Path {
		switch step.Type {
		case vg.MoveComp:
			w.MoveTo(w.at(step.Pos))
		case vg.LineComp:
			w.LineTo(w.at(step.Pos))
		case vg.CurveComp:
			first, second := step.Control[0], step.Control[len(step.Control)-1]
			if len(step.Control) == 1 { // PDF has cubic curves only
				first, second = from.Add(first.Sub(from).Scale(2.0/3)), step.Pos.Add(second.Sub(step.Pos).Scale(2.0/3))
			}
			w.curve(first, second, step.Pos)
		case vg.ArcComp:
			w.circle(step.Pos, step.Radius)
		case vg.CloseComp:
			w.ClosePath()
		}
		from = step.Pos
	}
	w.DrawPath(operator)
}

func (w pdfWriter) curve(first, second, end vg.Point) {
	x1, y1 := w.at(first)
	x2, y2 := w.at(second)
	x, y := w.at(end)
	w.CurveBezierCubicTo(x1, y1, x2, y2, x, y)
}

func (w pdfWriter) circle(centre vg.Point, radius vg.Length) {
	const reach = 4 * (math.Sqrt2 - 1) / 3 // of the control points that best fit a quarter circle
	for quarter := range 4 {
		from, to := Towards(float64(quarter)*math.Pi/2).Scale(radius), Towards(float64(quarter+1)*math.Pi/2).Scale(radius)
		w.curve(centre.Add(from).Add(to.Scale(reach)), centre.Add(to).Add(from.Scale(reach)), centre.Add(to))
	}
}

func (w pdfWriter) labels() {
	const filled, outlined = 0, 1
	w.setPen(Pen{Ink: Paper, LineWidth: haloWidth})
	w.SetTextRenderingMode(outlined)
	for _, l := range w.figure.Labels {
		if l.Halo {
			w.label(l)
		}
	}
	w.SetTextRenderingMode(filled)
	for _, l := range w.figure.Labels {
		w.label(l)
	}
}

func (w pdfWriter) label(l Label) {
	w.setFont(l.Bold)
	colour := l.Ink.tinted(0)
	w.SetTextColor(colour.r, colour.g, colour.b)
	x, y := w.at(l.At)
	if l.Upright {
		w.TransformBegin()
		defer w.TransformEnd()
		w.TransformRotate(90, x, y)
	}
	words := PDF.Spell(l.Text)
	w.Text(x+float64(l.XAlign)*w.GetStringWidth(words), y+l.drop()*millimetres(w.figure.FontSize), words)
}

func (w pdfWriter) setFont(bold bool) {
	const family = "LiberationSans"
	style, file := "", liberationsansregular.TTF
	if bold {
		style, file = "B", liberationsansbold.TTF
	}
	if !w.embedded[style] {
		w.embedded[style] = true
		w.AddUTF8FontFromBytes(family, style, bytes.Clone(file)) // a copy, since the plotting library measures with the original
	}
	w.SetFont(family, style, w.UnitToPointConvert(millimetres(w.figure.FontSize)))
}
