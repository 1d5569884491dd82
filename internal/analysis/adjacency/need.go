package adjacency

import (
	"fmt"

	"github.com/dustin/go-humanize"
)

// Need is the memory that some work takes on one worker.
type Need struct {
	// What starts an error message.
	What             string
	PerEdge, PerNode int64
}

// Bytes is the memory for a graph.
func (n Need) Bytes(nodes, edges int64) int64 { return n.PerEdge*edges + n.PerNode*nodes }

// CheckNumbers refuses a graph whose nodes or edges cannot be numbered.
func (n Need) CheckNumbers(nodes, edges int64) error {
	if nodes > MostNodes || edges > MostEdges {
		return fmt.Errorf("%s needs the graph on one worker, which takes at most %s nodes and %s edges",
			n.What, humanize.Comma(MostNodes), humanize.Comma(MostEdges))
	}
	return nil
}

// Check also refuses a graph that, with so many more bytes, does not fit a budget.
func (n Need) Check(nodes, edges, more, budget int64) error {
	if err := n.CheckNumbers(nodes, edges); err != nil {
		return err
	}
	if need := n.Bytes(nodes, edges) + more; need > budget {
		return fmt.Errorf("%s needs the graph on one worker: at least %s, at %d bytes an edge and %d a node, "+
			"but the budget is %s; raise --memory",
			n.What, humanize.IBytes(uint64(need)), n.PerEdge, n.PerNode, humanize.IBytes(uint64(budget)))
	}
	return nil
}
