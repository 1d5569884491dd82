// Package drivers selects the nodes from which every edge of a directed network
// can be steered.
//
// Nepusz and Vicsek ("Controlling edge dynamics in complex networks", 2012)
// proved that a minimum set is the divergent nodes and one node of each
// balanced component. We take the smallest id: by value for integers, by bytes
// for text. So a node with only a self-loop is a driver, and an isolated node is not.
package drivers

import (
	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/liu"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/transforms/components"
	"github.com/switchboard-dynamics/switchboard/transforms/degrees"
	"github.com/switchboard-dynamics/switchboard/transforms/internal/tables"
	"github.com/switchboard-dynamics/switchboard/transforms/results"
)

// Select unpacks the drivers for the caller's own transforms.
//
// It returns a PCollection<KV<T, string>> of nodes and reasons, "divergent" or "balanced_component".
// T is the type of the graph's ids: int64, uint64 or string.
func Select(s beam.Scope, nodes degrees.Nodes, found components.Found) beam.PCollection {
	s = s.Scope("Select drivers")
	return tables.UnpackDrivers(s, stream.First[liu.Unmatched](s, stream.Merge(s, divergentIn(nodes), found)))
}

// Write writes the table drivers: node, reason, in_degree and out_degree.
// Either of nodes and found may be zero, to write the other's share.
func Write(s beam.Scope, nodes degrees.Nodes, found components.Found, out results.Output) {
	tables.WriteDrivers(s, divergentIn(nodes), found, stream.Of[liu.Unmatched]{}, out)
}

// WriteNodes writes the table nodes: every node with its degrees, class and component, and whether it is a driver.
func WriteNodes(s beam.Scope, nodes degrees.Nodes, members components.Membership, out results.Output) {
	tables.WriteNodes(s, nodes, members, stream.Of[liu.Unmatched]{}, out)
}

func divergentIn(nodes degrees.Nodes) stream.Of[degree.Divergent] {
	classed, _ := stream.Split(nodes)
	_, others := stream.Split(classed)
	divergent, _ := stream.Split(others)
	return divergent
}
