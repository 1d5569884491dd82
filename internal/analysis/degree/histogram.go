package degree

import (
	"cmp"
	"maps"
	"math/bits"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

// Pair is the two degrees of a node.
type Pair struct{ In, Out uint64 }

// Cell is the record of Histogram blocks: how many nodes have a pair of degrees.
type Cell struct {
	Pair
	Nodes uint64
}

// Encode implements block.Record.
func (c Cell) Encode(to *block.Encoder[uint64]) {
	to.Uint(c.In)
	to.Uint(c.Out)
	to.Uint(c.Nodes)
}

// Decode implements block.Record.
func (Cell) Decode(from *block.Decoder[uint64]) Cell {
	return Cell{Pair{from.Uint(), from.Uint()}, from.Uint()}
}

// CellsIn adds up Histogram blocks, in order of in-degree and then out-degree.
func CellsIn(blocks [][]byte) (cells []Cell) {
	nodes := map[Pair]uint64{}
	for cell := range block.Records[uint64, Cell](blocks, HistogramKind) {
		nodes[cell.Pair] += cell.Nodes
	}
	byDegrees := func(a, b Pair) int { return cmp.Or(cmp.Compare(a.In, b.In), cmp.Compare(a.Out, b.Out)) }
	for _, pair := range slices.SortedFunc(maps.Keys(nodes), byDegrees) {
		cells = append(cells, Cell{pair, nodes[pair]})
	}
	return cells
}

// Tabulate turns classified nodes into their exact joint Histogram. A graph of
// m edges has at most about m^(2/3) cells.
type Tabulate struct {
	kernel.PerBundle[Nodes, Histogram]
}

// Start returns the kernel for one bundle.
func (Tabulate) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	return kernel.ByKey(step.Config, tabulate[uint64], tabulate[string])(step)
}

func tabulate[K ids.Key](step *kernel.Step) kernel.Accumulator {
	nodes := map[Pair]uint64{}
	return kernel.Fold(func(packed []byte) {
		for node := range block.Records[K, Node[K]]([][]byte{packed}, block.KindOf(packed)) {
			nodes[Pair{node.In, node.Out}]++
		}
	}, func() {
		out := block.NewRouter[uint64](HistogramKind, step.RouteHere(0))
		for pair, count := range nodes {
			Cell{pair, count}.Encode(out.In(0))
		}
		out.Flush()
	})
}

// Bins is the number of bins that cover all of uint64.
const Bins = 2*64 + 2

// Bin returns the bin of a number. Those below 8 have one each, and above that there are two an octave.
func Bin(n uint64) int {
	if n < 8 {
		return int(n)
	}
	octave := bits.Len64(n)
	return 2*octave + int(n>>(octave-2)&1)
}

// BinStart returns the least number in a bin.
func BinStart(bin int) uint64 {
	if bin < 8 {
		return uint64(bin)
	}
	return uint64(2+bin&1) << (bin/2 - 2)
}

// MostTop is how many of the most divergent nodes a profile names.
const MostTop = 20

// TopOf sorts divergent nodes by falling surplus and then by id, and keeps the first MostTop.
func TopOf[K ids.Key](nodes []Node[K]) []Node[K] {
	slices.SortFunc(nodes, func(a, b Node[K]) int { return cmp.Or(cmp.Compare(b.Out-b.In, a.Out-a.In), cmp.Compare(a.ID, b.ID)) })
	return nodes[:min(len(nodes), MostTop)]
}

// profiler gathers the Profile of one partition.
type profiler[K ids.Key] struct {
	nodes    [Bins][Bins]uint32
	top      []Node[K]
	greatest Pair
	// belowTop is a surplus that is too small for it.
	belowTop int64
}

func (p *profiler[K]) rank(node Node[K]) {
	if p.top = append(p.top, node); len(p.top) == 4*MostTop {
		p.top = TopOf(p.top)
		p.belowTop = int64(p.top[MostTop-1].Out-p.top[MostTop-1].In) - 1
	}
}

// emit gives a Histogram with bins in place of degrees, the Top nodes and the greatest degrees.
func (p *profiler[K]) emit(route block.Route) {
	cells, best := block.NewRouter[uint64](HistogramKind, route), block.NewRouter[K](TopKind, route)
	for in := range p.nodes {
		for out, count := range &p.nodes[in] {
			if count > 0 {
				Cell{Pair{uint64(in), uint64(out)}, uint64(count)}.Encode(cells.In(0))
			}
		}
	}
	for _, node := range TopOf(p.top) {
		node.Encode(best.In(0))
	}
	greatest := block.NewRouter[uint64](GreatestKind, route)
	Cell{Pair: p.greatest}.Encode(greatest.In(0))
	block.Routers[uint64]{cells, greatest}.Flush()
	best.Flush()
}
