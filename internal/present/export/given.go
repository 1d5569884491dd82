package export

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sort"

	"github.com/dustin/go-humanize"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/adjacency"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/hashtable"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
)

// Sources are the files to read attributes from. They have a kind of their own, since they travel beside the tasks that read edges.
type Sources struct{}

var sourcesKind = block.Declare[Sources]()

// NameSources turns tasks into Sources.
type NameSources struct {
	kernel.PerBundle[kernel.Tasks[input.AttributeTask], Sources]
}

// Start returns the kernel for one bundle.
func (NameSources) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	return kernel.EachTask(func(_ context.Context, task input.AttributeTask) error {
		step.Emit(0, block.FromValue(sourcesKind, task))
		return nil
	})
}

// given is what the input says of a graph. A node's rows are owned by its
// number, and an edge's by the first place of its target among those of its source.
type given struct {
	graph        *adjacency.Graph
	nodes, edges attribute.Table
	// next has the next row for each owner of edges' rows.
	next []uint32
}

var errOtherGraph = errors.New("the input has attributes for a node or an edge that was not counted")

// readGiven refuses attributes that do not fit the budget beside a graph of so many bytes.
func readGiven[K ids.Key](
	ctx context.Context, step *kernel.Step, blocks [][]byte, g *adjacency.Named[K], graphBytes int64, told *notices,
) (*given, error) {
	said := &given{graph: &g.Graph}
	checkFits := func() error {
		need := said.nodes.Bytes() + said.edges.Bytes()
		if said.edges.Len() > 0 {
			need += 4 * int64(len(g.Targets))
		}
		if graphBytes+need <= step.Memory && said.edges.Len() <= adjacency.MostEdges {
			return nil
		}
		return fmt.Errorf("export needs the input's attributes on one worker, but the budget of %s is full after %s rows of them, "+
			"beside %s for a graph of %s edges; "+
			"raise --memory, or leave them out with --attributes=false", humanize.IBytes(uint64(step.Memory)),
			humanize.Comma(int64(said.nodes.Len()+said.edges.Len())), humanize.IBytes(uint64(graphBytes)),
			humanize.Comma(int64(len(g.Targets))))
	}
	var index *hashtable.Index[K]
	var owners []uint32
	consumer := input.AttributeConsumer[K]{
		Lost: told.lose,
		Nodes: func(nodes []K, row *attribute.Row) error {
			owners = slices.Grow(owners[:0], len(nodes))[:len(nodes)]
			index.FindAll(owners, nodes)
			if slices.Contains(owners, hashtable.Missing) {
				return errOtherGraph
			}
			said.nodes.Add(row, owners)
			return checkFits()
		},
		Edges: func(sources, targets []K, row *attribute.Row) error {
			owners = owners[:0]
			for i, source := range sources {
				owner, found := said.ownerOf(index.Find(source), index.Find(targets[i]))
				if !found {
					return errOtherGraph
				}
				owners = append(owners, owner)
			}
			said.edges.Add(row, owners)
			return checkFits()
		},
	}
	for _, packed := range blocks {
		if block.KindOf(packed) != sourcesKind {
			continue
		}
		task, err := block.Value[input.AttributeTask](packed)
		if err != nil {
			return nil, err
		}
		index = hashtable.NewIndex(g.IDs, step.Threads)
		if err := input.ReadAttributes(ctx, task, consumer); err != nil {
			return nil, err
		}
	}
	said.nodes.Seal()
	said.edges.Seal()
	said.tellOfMerged(told)
	return said, nil
}

func (g *given) ownerOf(source, target uint32) (owner uint32, found bool) {
	if source == hashtable.Missing {
		return 0, false
	}
	place, found := slices.BinarySearch(g.graph.From(source), target)
	return g.graph.Starts[source] + uint32(place), found
}

// appendNodeCells merges the rows of a node. Of different values in a column it keeps the least, and tells differs.
func (g *given) appendNodeCells(cells []attribute.Cell, node uint32, differs func(column int)) []attribute.Cell {
	start := len(cells)
	first := sort.Search(g.nodes.Len(), func(row int) bool { return g.nodes.Owner(row) >= node })
	for row := first; row < g.nodes.Len() && g.nodes.Owner(row) == node; row++ {
		cells = g.nodes.AppendCells(cells, row)
	}
	slices.SortFunc(cells[start:], g.nodes.Compare)
	kept := slices.CompactFunc(cells[start:], func(a, b attribute.Cell) bool {
		if a.Column == b.Column && a.Text != b.Text && differs != nil {
			differs(a.Column)
		}
		return a.Column == b.Column
	})
	return cells[:start+len(kept)]
}

// rewind starts a pass over the edges.
func (g *given) rewind() {
	if g.next == nil && g.edges.Len() > 0 {
		g.next = make([]uint32, len(g.graph.Targets))
	}
	for row := g.edges.Len() - 1; row >= 0; row-- {
		g.next[g.edges.Owner(row)] = uint32(row)
	}
}

// appendEdgeCells gives each copy of an edge the next of its rows.
func (g *given) appendEdgeCells(cells []attribute.Cell, source, target uint32) []attribute.Cell {
	if g.next == nil {
		return cells
	}
	owner, _ := g.ownerOf(source, target)
	row := int(g.next[owner])
	if row == g.edges.Len() || g.edges.Owner(row) != owner {
		return cells
	}
	g.next[owner]++
	return g.edges.AppendCells(cells, row)
}

// tellOfMerged tells of values that are lost because rows that differ are about one node, or one edge.
func (g *given) tellOfMerged(told *notices) {
	var cells, others []attribute.Cell
	differing := map[string]bool{}
	for row := 1; row < g.nodes.Len(); row++ {
		if node := g.nodes.Owner(row); g.nodes.Owner(row-1) == node && (row == 1 || g.nodes.Owner(row-2) != node) {
			cells = g.appendNodeCells(cells[:0], node, func(column int) { differing[g.nodes.Columns[column].Name] = true })
		}
	}
	if len(differing) > 0 {
		told.add("some nodes are listed more than once, with different values of %s; each keeps the least",
			fault.List(sortedKeys(differing)))
	}
	var merged int64
	for first, end, source := 0, 0, uint32(0); first < g.edges.Len(); first = end {
		owner := g.edges.Owner(first)
		for end < g.edges.Len() && g.edges.Owner(end) == owner {
			end++
		}
		for g.graph.Starts[source+1] <= owner {
			source++
		}
		hasCopy := owner+1 < g.graph.Starts[source+1] && g.graph.Targets[owner+1] == g.graph.Targets[owner]
		if end-first > 1 && !hasCopy {
			if cells, others = g.edges.AppendCells(cells[:0], first), g.edges.AppendCells(others[:0], end-1); !slices.Equal(cells, others) {
				merged++
			}
		}
	}
	if merged > 0 {
		told.add("edges that --dedupe has merged from rows with different attributes (%d) have those of the row that sorts first", merged)
	}
}
