// Package adjacency holds a whole graph on one worker, in four bytes an edge.
package adjacency

import (
	"math"
	"slices"
)

// None is no node.
const None = math.MaxUint32

// MostNodes and MostEdges keep numbers within 32 bits, with one to spare in a node's.
const (
	MostNodes = 1<<31 - 2
	MostEdges = 1<<32 - 2
)

// Graph is a multigraph on the nodes from 0.
type Graph struct {
	// The out-edges of node u lead to Targets[Starts[u]:Starts[u+1]].
	Starts, Targets []uint32
	// In is the in-degrees.
	In []uint32
}

// FromEdges builds a graph of n nodes from edges in order of source.
func FromEdges(n int, sources, targets []int) *Graph {
	g := &Graph{Starts: make([]uint32, n+1), In: make([]uint32, n)}
	for i, target := range targets {
		g.Starts[sources[i]+1]++
		g.In[target]++
		g.Targets = append(g.Targets, uint32(target))
	}
	for u := range n {
		g.Starts[u+1] += g.Starts[u]
	}
	return g
}

// Nodes returns the number of nodes.
func (g *Graph) Nodes() uint32 { return uint32(len(g.In)) }

// From returns the targets of a node's out-edges.
func (g *Graph) From(u uint32) []uint32 { return g.Targets[g.Starts[u]:g.Starts[u+1]] }

// Out returns the out-degree of a node.
func (g *Graph) Out(u uint32) uint32 { return g.Starts[u+1] - g.Starts[u] }

// Surplus returns a node's out-degree less its in-degree.
func (g *Graph) Surplus(u uint32) int64 { return int64(g.Out(u)) - int64(g.In[u]) }

// Degrees implements Wiring.
func (g *Graph) Degrees(u uint32) (in, out uint64) { return uint64(g.In[u]), uint64(g.Out(u)) }

// Target implements Wiring.
func (g *Graph) Target(u uint32, nth uint64) uint32 { return g.From(u)[nth] }

// HasParallelEdges needs each node's targets in order.
func (g *Graph) HasParallelEdges() bool {
	for u := range g.Nodes() {
		for targets := g.From(u); len(targets) > 1; targets = targets[1:] {
			if targets[0] == targets[1] {
				return true
			}
		}
	}
	return false
}

// Filled returns n copies of a node.
func Filled(n, node uint32) []uint32 { return slices.Repeat([]uint32{node}, int(n)) }
