package graphfile

import (
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

// weigh gives the next edges a weight, which may be empty.
func (d *document) weigh(line int64, weight string) {
	if !d.WantsAttributes() {
		return
	}
	if row := d.EdgeRow(line); !d.unweighted {
		kind := attribute.Spelt
		if strings.Contains(weight, ",") {
			kind = attribute.SpeltWithCommas
		}
		row.Add(attribute.Weight, kind, strings.TrimPrefix(weight, "+"))
	}
}

// describe adds a value of GML to a row, or all that a list holds under names with dots.
func (s *gmlScanner) describe(row *attribute.Row, depth int, name string, value gmlToken) error {
	switch {
	case value.is("["):
		return s.pairs(depth+1, func(_ string, inner gmlToken) (bool, error) {
			return true, s.describe(row, depth+1, name+"."+s.key, inner)
		})
	case slices.Contains([]string{"graphics.x", "graphics.y", "graphics.z"}, name):
		row.AddUnlessSaid(strings.TrimPrefix(name, "graphics."), attribute.Float, value.text)
	case value.quoted:
		row.Add(name, attribute.Text, value.text)
	case strings.Trim(value.text, "+-0123456789") == "":
		row.Add(name, attribute.Integer, value.text)
	default:
		row.Add(name, attribute.Float, value.text)
	}
	return nil
}

var pajekShapes = []string{"ellipse", "box", "diamond", "triangle", "cross", "empty"}

// describeVertex reads what follows a label in Pajek: coordinates, a shape, and pairs of a name and a value.
func (p *pajekParser) describeVertex(words []string) {
	row := p.NodeRow(p.line)
	for _, axis := range []string{"x", "y", "z"} {
		if len(words) > 0 && edgebatch.IsNumber(words[0]) {
			row.Add(axis, attribute.Float, words[0])
			words = words[1:]
		}
	}
	if len(words) > 0 && slices.Contains(pajekShapes, words[0]) || len(words)%2 == 1 && !strings.HasPrefix(words[len(words)-1], "[") {
		row.Add("shape", attribute.Text, words[0])
		words = words[1:]
	}
	addPairs(row, words)
}

// describeLink reads what follows the ends: a weight, and pairs.
func (p *pajekParser) describeLink(relation string, words []string) {
	row := p.EdgeRow(p.line)
	if len(words) > 0 && edgebatch.IsNumber(words[0]) {
		row.Add(attribute.Weight, attribute.Spelt, words[0])
		words = words[1:]
	}
	row.Add("relation", attribute.Spelt, relation)
	addPairs(row, words)
}

// addPairs keeps a word that is left over, such as the times [1-5], under a name of its own.
func addPairs(row *attribute.Row, words []string) {
	for ; len(words) > 1; words = words[2:] {
		row.Add(words[0], attribute.Spelt, words[1])
	}
	if len(words) > 0 {
		row.Add("remark", attribute.Text, words[0])
	}
}
