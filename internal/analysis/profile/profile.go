// Package profile puts together what a report shows besides the counts. Package pipelines documents its fields.
package profile

import (
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/component"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
)

// Profile is made from degree.Profile and component.Sizes.
type Profile struct {
	DegreeBins, SizeBins, ComponentSizes []int64
	JointDegrees                         [][]int64
	Top                                  []Node
	// These are nil if no partition was classified.
	GreatestIn, GreatestOut *int64
}

// Node is spelt as in printed output.
type Node struct {
	Node                string
	InDegree, OutDegree int64
}

// Read takes those blocks, and the number of isolated nodes that they lack.
func Read(config kernel.Config, blocks [][]byte, unnamed int64) Profile {
	p := Profile{Top: kernel.ByKey(config, topNodes[uint64], topNodes[string])(blocks, config.IDs), ComponentSizes: []int64{}}
	cells, bins := degree.CellsIn(blocks), 1
	for _, cell := range cells {
		bins = max(bins, int(cell.In)+1, int(cell.Out)+1)
	}
	for range bins {
		p.JointDegrees = append(p.JointDegrees, make([]int64, bins))
	}
	p.JointDegrees[0][0] = unnamed
	for _, cell := range cells {
		p.JointDegrees[cell.In][cell.Out] += int64(cell.Nodes)
	}
	for size := range block.Records[uint64, component.SizeBin](blocks, component.SizesKind) {
		p.ComponentSizes = append(p.ComponentSizes, make([]int64, max(0, int(size.Bin)+1-len(p.ComponentSizes)))...)
		p.ComponentSizes[size.Bin] += int64(size.Components)
	}
	p.DegreeBins, p.SizeBins = binStarts(bins), binStarts(len(p.ComponentSizes))
	var in, out int64
	for cell := range block.Records[uint64, degree.Cell](blocks, degree.GreatestKind) {
		in, out = max(in, int64(cell.In)), max(out, int64(cell.Out))
		p.GreatestIn, p.GreatestOut = &in, &out
	}
	return p
}

func binStarts(bins int) (starts []int64) {
	for bin := range bins + 1 {
		starts = append(starts, int64(degree.BinStart(bin)))
	}
	return starts
}

func topNodes[K ids.Key](blocks [][]byte, t ids.Type) []Node {
	top := []Node{}
	for _, node := range degree.TopOf(slices.Collect(block.Records[K, degree.Node[K]](blocks, degree.TopKind))) {
		top = append(top, Node{string(sink.AppendID(nil, t, node.ID)), int64(node.In), int64(node.Out)})
	}
	return top
}
