// Package search wires the kernels that find components. A search is [Broadcast], [Alone] or [Join],
// then [Contract] some number of times, then [Settle].
package search

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/component"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
)

// Search is one in progress: the clusters of balanced nodes still to be
// settled, the labels that link them, and the components found so far.
type Search = stream.Rounds[component.Unsettled, component.Found, component.Trail]

type (
	edges    = stream.Of[edgefeed.Graph]
	balanced = stream.Of[degree.Balanced]
)

func init() {
	stream.RegisterPartitionKernel[component.FollowWitnesses]()
	stream.RegisterBundleKernel[component.Rescan]()
	stream.RegisterPartitionKernel[component.SearchAlone]()
	stream.RegisterBundleKernel[component.ContractEdges]()
	stream.RegisterPartitionKernel[component.Choose]()
	stream.RegisterPartitionKernel[component.Relink]()
	stream.RegisterPartitionKernel[component.Finish]()
	stream.RegisterPartitionKernel[component.Unwind]()
}

// Broadcast starts a search for which the balanced nodes fit one worker. That
// worker joins each to the target of one of its edges, which rules out most.
// The others are sent to every worker, and their edges are read again.
func Broadcast(s beam.Scope, all edges, nodes balanced) Search {
	s = s.Scope("Link balanced nodes")
	follow := component.FollowWitnesses{Trace: new(bool)}
	candidates, followed := stream.Split(stream.PerPartition(s.Scope("Follow witnesses"), follow, stream.Gather(s, nodes)))
	clusters, settled := stream.Split(followed)

	rescan := component.Rescan{AllBalanced: degree.AllBalanced(stream.JobOf(nodes).Earlier.Counts)}
	links := stream.Flatten(s, stream.WithBroadcast(s.Scope("Read edges again"), rescan, all, candidates), clusters)
	return Search{State: stream.Second[degree.Balanced](s, links), Asides: []stream.Of[component.Settled]{settled}, Traced: follow.Trace}
}

// Alone is [Broadcast] in one kernel, for a runner that has no other worker to send to.
func Alone(s beam.Scope, all edges, nodes balanced) Search {
	alone := component.SearchAlone{AllBalanced: degree.AllBalanced(stream.JobOf(nodes).Earlier.Counts), Trace: new(bool)}
	links, settled := stream.Split(stream.PerPartition(s.Scope("Search alone"), alone, stream.Gather(s, stream.Merge(s, nodes, all))))
	return Search{State: stream.Second[degree.Balanced](s, links), Asides: []stream.Of[component.Settled]{settled}, Traced: alone.Trace}
}

// Join starts a search of any size. Workers read the edges again and contract
// them, and the next round joins the labels with the balanced nodes by partition.
func Join(s beam.Scope, all edges, nodes balanced) Search {
	s = s.Scope("Join edges with balanced nodes")
	links := stream.PerBundle(s, component.ContractEdges{Nodes: stream.JobOf(all).Nodes}, all)
	return Search{State: stream.Merge(s, nodes, links), Traced: new(bool)}
}

// Contract is one round of label propagation with random contraction, in two
// shuffles. It about halves a search, whatever the diameter of the graph.
func Contract(s beam.Scope, r Search) Search {
	s = s.Scope(fmt.Sprintf("Round %d", r.Number+1))
	round := component.Round{Number: r.Number, Owners: cmp.Or(r.Owners, stream.JobOf(r.State).Partitions), Trace: r.Traced}
	chosen, settled := stream.Split(stream.PerPartition(s.Scope("Choose labels"), component.Choose{Round: round}, r.State))
	links := stream.PerPartition(s.Scope("Relink"), component.Relink{Round: round}, chosen)
	return r.Next(stream.Second[degree.Balanced](s, links), settled)
}

// Settle finishes what is left on one worker, whose memory it must fit.
func Settle(s beam.Scope, r Search) Search {
	s = s.Scope("Finish on one worker")
	settled := stream.PerPartition(s, component.Finish{Trace: r.Traced}, stream.Gather(s, r.State))
	return r.Next(stream.Of[component.Unsettled]{}, settled)
}

// Members follows the renamings of a settled search backwards, in one shuffle a round.
// It gives each node of a component the smallest id in it.
func Members(s beam.Scope, settled Search) (members stream.Of[component.Labels]) {
	*settled.Traced = true
	for i, aside := range slices.Backward(settled.Asides) {
		s := s.Scope(fmt.Sprintf("Unwind step %d", i+1))
		_, trail := stream.Split(aside)
		labels, renames := stream.Split(trail)
		if stream.JobOf(members) != nil {
			labels = stream.Flatten(s, labels, stream.PerPartition(s, component.Unwind{}, stream.Merge(s, renames, members)))
		}
		members = labels
	}
	return members
}
