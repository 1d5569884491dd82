// Package compact holds a whole graph on one worker, in four bytes an edge.
package compact

import (
	"math"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/unionfind"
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

// Drivers returns the drivers of the switchboard model, in order.
func (g *Graph) Drivers() (drivers []uint32) {
	// Node u is member u+1, and member 0 stands for all unbalanced nodes.
	var forest unionfind.Forest
	forest.Grow(len(g.In) + 1)
	for u := range g.Nodes() {
		if g.Surplus(u) != 0 {
			continue
		}
		// As many edges leave a balanced cluster as enter it, so one out-edge will rule it out.
		for _, v := range g.From(u) {
			if g.Surplus(v) != 0 {
				forest.Union(u+1, 0)
				break
			}
			forest.Union(u+1, v+1)
		}
	}
	for u := range g.Nodes() {
		if surplus := g.Surplus(u); surplus > 0 || surplus == 0 && g.In[u] > 0 && forest.Find(u+1) == u+1 {
			drivers = append(drivers, u)
		}
	}
	return drivers
}

// Filled returns n copies of a node.
func Filled(n, node uint32) []uint32 { return slices.Repeat([]uint32{node}, int(n)) }
