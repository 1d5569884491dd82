package metis

import (
	"strconv"

	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// describe delivers the node of the current line and its edges one by one, each with its weights.
func (p *parser) describe(out *format.Sink, neighbours []int64) error {
	words, row := p.Words(), out.NodeRow(p.Number)
	for i, word := range words[:p.leading] {
		name := attribute.Weight
		if i == 0 && p.hasSize {
			name = "size"
		}
		row.Add(name, attribute.Spelt, word)
	}
	node := strconv.FormatInt(p.node, 10)
	if err := out.Node(p.Number, node, ""); err != nil {
		return err
	}
	for i, neighbour := range neighbours {
		if row := out.EdgeRow(p.Number); p.step > 1 {
			row.Add(attribute.Weight, attribute.Spelt, words[p.leading+i*p.step+1])
		}
		if err := out.WholeEdge(p.Number, node, strconv.FormatInt(neighbour, 10), false); err != nil {
			return err
		}
	}
	return nil
}
