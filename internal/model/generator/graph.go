package generator

import (
	"context"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

// Graph computes the edges of a Spec. It is safe for concurrent use.
type Graph struct {
	Spec
	table                 stubTable
	coreNodes, coreStubs  uint64 // those that are not planted
	order, match, inRanks permutation
	numbers               permutation // from rank by out-degree to node number
}

// NewGraph prepares a spec.
func NewGraph(s Spec) *Graph {
	g := &Graph{Spec: s, table: newStubTable(slices.Concat(s.Classes, s.plantedClasses()))}
	g.coreNodes, g.coreStubs = s.Nodes-s.Planted*ringSize, stubsIn(s.Classes)
	seed := ids.Mix(s.Seed)
	g.order, g.match = newPermutation(s.Edges, seed+1), newPermutation(g.coreStubs, seed+2)
	g.inRanks, g.numbers = newPermutation(g.coreNodes, seed+3), newPermutation(s.Nodes, seed+4)
	return g
}

// targetRank returns the other end of an out-stub.
func (g *Graph) targetRank(stub, rank, nth uint64) uint64 {
	switch {
	case g.Simple:
		others := newPermutation(g.Nodes-1, g.order.keys[0]+rank)
		return (rank + 1 + others.at(nth)) % g.Nodes
	case stub >= g.coreStubs:
		place := (rank - g.coreNodes) % ringSize
		return rank - place + (place+1+nth)%ringSize
	}
	inRank, _ := g.table.owner(g.match.at(stub))
	return g.inRanks.at(inRank)
}

// Shuffled appends the edges from position start up to end of a random order.
func (g *Graph) Shuffled(sources, targets []uint64, start, end uint64) ([]uint64, []uint64) {
	for position := start; position < end; position++ {
		stub := g.order.at(position)
		rank, nth := g.table.owner(stub)
		sources, targets = append(sources, g.numbers.at(rank)), append(targets, g.numbers.at(g.targetRank(stub, rank, nth)))
	}
	return sources, targets
}

// From appends the out-edges of the nodes from start up to end, in order of source and then target.
func (g *Graph) From(sources, targets []uint64, start, end uint64) ([]uint64, []uint64) {
	for node := start; node < end; node++ {
		rank := g.numbers.positionOf(node)
		first, degree := g.table.stubs(rank)
		for nth := range degree {
			sources, targets = append(sources, node), append(targets, g.numbers.at(g.targetRank(first+nth, rank, nth)))
		}
		slices.Sort(targets[uint64(len(targets))-degree:])
	}
	return sources, targets
}

// Target returns the other end of a node's nth out-edge.
func (g *Graph) Target(node, nth uint64) uint64 {
	rank := g.numbers.positionOf(node)
	first, _ := g.table.stubs(rank)
	return g.numbers.at(g.targetRank(first+nth, rank, nth))
}

// Degrees returns the degrees of every node. Only a simple graph has to compute its edges for that.
func (g *Graph) Degrees(ctx context.Context) (in, out []uint64, err error) {
	in, out = make([]uint64, g.Nodes), make([]uint64, g.Nodes)
	for rank := range g.Nodes {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		node := g.numbers.at(rank)
		first, degree := g.table.stubs(rank)
		out[node] = degree
		switch {
		case g.Simple:
			for nth := range degree {
				in[g.numbers.at(g.targetRank(first+nth, rank, nth))]++
			}
		case rank < g.coreNodes:
			in[g.numbers.at(g.inRanks.at(rank))] = degree
		default:
			in[node] = degree
		}
	}
	return in, out, nil
}
