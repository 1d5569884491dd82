// Package components finds balanced components: weakly connected components of
// the whole graph that have an edge and only balanced nodes. A cluster of
// balanced nodes that touches an unbalanced node is not one.
//
// [Find] is [Broadcast] or [Join], then [Contract] some number of times, then [Finish].
package components

import (
	"cmp"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/block"
	"github.com/switchboard-dynamics/switchboard/internal/cluster"
	"github.com/switchboard-dynamics/switchboard/internal/flow"
	"github.com/switchboard-dynamics/switchboard/transforms/degrees"
	"github.com/switchboard-dynamics/switchboard/transforms/edges"
)

// Search is a search in progress: the clusters of balanced nodes still to be
// settled, the labels that link them, and the components found so far.
type Search flow.Loop

// Found is the balanced components.
type Found flow.Blocks

func init() {
	flow.RegisterPartitionKernel[cluster.FollowWitnesses]()
	flow.RegisterBundleKernel[cluster.Rescan]()
	flow.RegisterBundleKernel[cluster.ContractEdges]()
	flow.RegisterPartitionKernel[cluster.Choose]()
	flow.RegisterPartitionKernel[cluster.Relink]()
	flow.RegisterPartitionKernel[cluster.Finish]()
}

// Params configure [Find]. They never change the result, only what must fit in memory.
type Params struct {
	// Join starts with [Join] instead of [Broadcast].
	Join bool
	// Rounds is how many times to [Contract] before [Finish].
	Rounds int
}

// Find returns all balanced components. With zero Params the balanced nodes
// must fit one worker, at about 100 bytes each; with Join, that number halved
// Rounds times must.
func Find(s beam.Scope, all edges.Set, nodes degrees.Nodes, params Params) (Found, error) {
	if params.Rounds < 0 {
		return Found{}, fmt.Errorf("components: Rounds is %d; it cannot be negative", params.Rounds)
	}
	if flow.Blocks(all).Job() == nil || flow.Blocks(all).Job() != flow.Blocks(nodes).Job() {
		return Found{}, fmt.Errorf("components: the nodes were not counted from these edges")
	}
	s = s.Scope("Balanced components")
	start := Broadcast
	if params.Join {
		start = Join
	}
	search := start(s, all, nodes)
	for range params.Rounds {
		search = Contract(s, search)
	}
	return Finish(s, search), nil
}

// Broadcast starts a search for which the balanced nodes fit one worker. That
// worker joins each to the target of one of its edges, which rules out most.
// The others are sent to every worker, and their edges are read again.
func Broadcast(s beam.Scope, all edges.Set, nodes degrees.Nodes) Search {
	s = s.Scope("Link balanced nodes")
	job := flow.Blocks(nodes).Job()
	balanced := flow.Blocks(nodes).Keep(s, block.Balanced).Gather(s)
	followed := flow.PerPartition(s.Scope("Follow witnesses"), cluster.FollowWitnesses{Trace: job.Trace}, balanced)
	links := flow.WithBroadcast(s.Scope("Read edges again"), cluster.Rescan{AllBalanced: job.AllBalanced},
		flow.Blocks(all), followed.Keep(s, block.Candidates))
	return Search(flow.NewLoop(flow.Flatten(s, links, followed.Keep(s, block.Clusters)), 0, settledIn(s, followed)))
}

// Join starts a search of any size. Workers read the edges again and contract
// them, and the next step joins the labels with the balanced nodes by partition.
func Join(s beam.Scope, all edges.Set, nodes degrees.Nodes) Search {
	s = s.Scope("Join edges with balanced nodes")
	labels := flow.PerBundle(s, cluster.ContractEdges{}, flow.Blocks(all))
	return Search(flow.NewLoop(flow.Flatten(s, labels, flow.Blocks(nodes).Keep(s, block.Balanced)), 0))
}

// Contract is one round of label propagation with random contraction, in two
// shuffles. It about halves a search, whatever the diameter of the graph.
func Contract(s beam.Scope, search Search) Search {
	loop := flow.Loop(search)
	s = s.Scope(fmt.Sprintf("Round %d", loop.Round()+1))
	job := loop.State().Job()
	round := cluster.Round{Number: loop.Round(), Owners: cmp.Or(job.Owners, job.Partitions), Trace: job.Trace}
	chosen := flow.PerPartition(s.Scope("Choose labels"), cluster.Choose(round), loop.State())
	links := flow.PerPartition(s.Scope("Relink"), cluster.Relink(round), chosen.Keep(s, block.Replies))
	return Search(loop.Next(flow.Flatten(s, links, chosen.Keep(s, block.Clusters)), settledIn(s, chosen)))
}

// Finish settles what is left on one worker, whose memory it must fit.
func Finish(s beam.Scope, search Search) Found {
	s = s.Scope("Finish on one worker")
	loop := flow.Loop(search)
	last := flow.PerPartition(s, cluster.Finish{Trace: loop.State().Job().Trace}, loop.State().Gather(s))
	return Found(flow.Flatten(s, last, loop.Outputs()...))
}

func settledIn(s beam.Scope, output flow.Blocks) flow.Blocks {
	return output.Keep(s, block.Components, block.Labels, block.Renames)
}
