package figure

import (
	"fmt"
	"html"
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
)

// svgWriter gives every element its looks as attributes, which any program understands and any style sheet overrides.
type svgWriter struct {
	strings.Builder
	*Figure
	// inPage adds the classes for a style sheet, and leaves to the browser what editors may not manage.
	inPage bool
}

// Element returns the figure as an svg element for an HTML page. Cut out of the page, it is an SVG file.
func (f *Figure) Element() string {
	w := svgWriter{Figure: f, inPage: true}
	w.open(fmt.Sprintf(`role="img" aria-label="%s"`, escaped(f.Description)))
	w.shapes()
	if f.FarFontSize == 0 {
		w.labels(f.Labels)
	} else {
		w.WriteString(`<g class="near">` + "\n")
		w.labels(f.Labels)
		fmt.Fprintf(&w, `</g><g class="far" display="none" font-size="%s">`+"\n", number(f.FarFontSize))
		w.labels(f.Far)
		w.WriteString("</g>")
	}
	return w.String() + "</svg>"
}

func (f *Figure) svg() []byte {
	w := svgWriter{Figure: f}
	w.WriteString(`<?xml version="1.0" encoding="UTF-8"?>` + "\n<!-- " + blankSeal + " -->\n")
	w.open(fmt.Sprintf(`width="%.5gmm" height="%.5gmm" xml:space="preserve"`, millimetres(f.Width), millimetres(f.Height)))
	fmt.Fprintf(&w, "<desc>%s</desc>\n", escaped(f.Description))
	w.shapes()
	w.labels(f.Labels)
	return []byte(w.String() + "</svg>\n")
}

func (w *svgWriter) open(attributes string) {
	fmt.Fprintf(w, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %s %s" %s `+
		`font-family="Arial, 'Liberation Sans', Helvetica, sans-serif" font-size="%s" stroke-linejoin="round">`+"\n",
		number(w.Width), number(w.Height), attributes, number(w.FontSize))
}

func (w *svgWriter) start(element, classes string) {
	w.WriteString("<" + element)
	if w.inPage {
		w.set("class", classes)
	}
}

func (w *svgWriter) set(attribute, value string) { w.WriteString(" " + attribute + `="` + value + `"`) }

func (w *svgWriter) shapes() {
	w.shape(Shape{Pen{Ink: Paper}, vg.Rectangle{Max: vg.Point{X: w.Width, Y: w.Height}}.Path()})
	for _, s := range w.Shapes {
		w.shape(s)
	}
}

func (w *svgWriter) shape(s Shape) {
	colour := s.Ink.tinted(s.Tint).hex()
	if w.inPage { // where the paper may be dark
		colour = s.Ink.Hex()
	}
	classes, fill := string(s.Ink), colour
	if s.Hollow {
		classes, fill = classes+" line hollow", Paper.Hex()
	} else if s.LineWidth > 0 {
		classes, fill = classes+" line", "none"
	}
	w.start("path", classes)
	w.set("fill", fill)
	if s.LineWidth > 0 {
		w.set("stroke", colour)
		w.set("stroke-width", number(s.LineWidth))
	}
	if s.Dashed {
		w.set("stroke-dasharray", fmt.Sprint(dash, gap))
	}
	if w.inPage && s.Tint > 0 {
		w.set("opacity", strconv.FormatFloat(1-s.Tint, 'g', 3, 64))
	}
	w.set("d", w.pathData(s.Path))
	if w.inPage && s.Tooltip != "" {
		w.WriteString("><title>" + escaped(s.Tooltip) + "</title></path>\n")
	} else {
		w.WriteString("/>\n")
	}
}

func (w *svgWriter) pathData(path vg.Path) string {
	var data strings.Builder
	at := func(p vg.Point) string { return number(p.X) + " " + number(w.Height-p.Y) }
	var from vg.Point
	for _, step := range path {
		switch step.Type {
		case vg.MoveComp:
			data.WriteString("M" + at(step.Pos))
		case vg.LineComp:
			switch { // most of a large page is the rectangles of its heat map
			case step.Pos.Y == from.Y:
				data.WriteString("H" + number(step.Pos.X))
			case step.Pos.X == from.X:
				data.WriteString("V" + number(w.Height-step.Pos.Y))
			default:
				data.WriteString("L" + at(step.Pos))
			}
		case vg.CurveComp:
			data.WriteString([]string{"Q", "C"}[len(step.Control)-1])
			for _, control := range step.Control {
				data.WriteString(at(control) + " ")
			}
			data.WriteString(at(step.Pos))
		case vg.ArcComp: // in halves, since SVG cannot draw a whole circle as one arc
			fmt.Fprintf(&data, "a%[1]s %[1]s 0 0 0 -%[2]s 0a%[1]s %[1]s 0 0 0 %[2]s 0", number(step.Radius), number(2*step.Radius))
		case vg.CloseComp:
			data.WriteString("Z")
		}
		from = step.Pos
	}
	return data.String()
}

// labels in a file have their halos as text of their own, since Illustrator ignores paint-order.
func (w *svgWriter) labels(labels []Label) {
	for _, l := range labels {
		if l.Halo && !w.inPage {
			l.Ink = Paper
			w.label(l)
		}
	}
	for _, l := range labels {
		l.Halo = l.Halo && w.inPage
		w.label(l)
	}
}

func (w *svgWriter) label(l Label) {
	classes := string(l.Ink)
	if l.Halo {
		classes += " halo"
	}
	w.start("text", classes)
	w.set("fill", l.Ink.Hex())
	x, y := l.At.X, w.Height-l.At.Y
	if l.Upright {
		w.set("transform", fmt.Sprintf("rotate(-90 %s %s)", number(x), number(y)))
	}
	if !w.inPage {
		y += vg.Length(l.drop()) * w.FontSize
	} else if l.drop() > 0 { // the page may change the size of the font
		w.set("dy", fmt.Sprint(l.drop(), "em"))
	}
	w.set("x", number(x))
	w.set("y", number(y))
	switch l.XAlign {
	case text.XCenter:
		w.set("text-anchor", "middle")
	case text.XRight:
		w.set("text-anchor", "end")
	}
	if l.Bold {
		w.set("font-weight", "bold")
	}
	if l.Halo {
		w.set("stroke", Paper.Hex())
		w.set("stroke-width", number(haloWidth))
		if w.inPage {
			w.set("paint-order", "stroke")
		}
	}
	w.WriteString(">" + escaped(l.Text) + "</text>\n")
}

func escaped(words string) string { return html.EscapeString(SVG.Spell(words)) }

func number(length vg.Length) string {
	return strconv.FormatFloat(math.Round(float64(length)*10)/10, 'f', -1, 64)
}
