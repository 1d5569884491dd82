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

	"github.com/switchboard-dynamics/switchboard/internal/analysis/component"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/transforms/degrees"
	"github.com/switchboard-dynamics/switchboard/transforms/edges"
)

// Search is a search in progress: the clusters of balanced nodes still to be
// settled, the labels that link them, and the components found so far.
type Search stream.Handle[rounds]

type rounds = stream.Rounds[component.Unsettled, component.Found, component.Trail]

// Found is the balanced components.
type Found stream.Of[component.Found]

func init() {
	stream.RegisterPartitionKernel[component.FollowWitnesses]()
	stream.RegisterBundleKernel[component.Rescan]()
	stream.RegisterBundleKernel[component.ContractEdges]()
	stream.RegisterPartitionKernel[component.Choose]()
	stream.RegisterPartitionKernel[component.Relink]()
	stream.RegisterPartitionKernel[component.Finish]()
	stream.RegisterPartitionKernel[component.Unwind]()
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
	s = s.Scope("Balanced components")
	search, err := Start(s, all, nodes, params)
	if err != nil {
		return Found{}, err
	}
	return Finish(s, search), nil
}

// Start is [Find] without its last step, which is then [Finish] or [Members].
func Start(s beam.Scope, all edges.Set, nodes degrees.Nodes, params Params) (Search, error) {
	if params.Rounds < 0 {
		return Search{}, fmt.Errorf("components: Rounds is %d; it cannot be negative", params.Rounds)
	}
	if stream.JobOf(all) == nil || stream.JobOf(all) != stream.JobOf(nodes) {
		return Search{}, fmt.Errorf("components: the nodes were not counted from these edges")
	}
	start := Broadcast
	if params.Join {
		start = Join
	}
	search := start(s, all, nodes)
	for range params.Rounds {
		search = Contract(s, search)
	}
	return search, nil
}

// Broadcast starts a search for which the balanced nodes fit one worker. That
// worker joins each to the target of one of its edges, which rules out most.
// The others are sent to every worker, and their edges are read again.
func Broadcast(s beam.Scope, all edges.Set, nodes degrees.Nodes) Search {
	s = s.Scope("Link balanced nodes")
	job, traced := stream.JobOf(nodes), new(bool)
	candidates, followed := stream.Split(stream.PerPartition(s.Scope("Follow witnesses"), component.FollowWitnesses{Trace: traced}, stream.Gather(s, balancedIn(nodes))))
	clusters, settled := stream.Split(followed)

	rescan := component.Rescan{AllBalanced: degree.AllBalanced(job.Earlier.Counts)}
	links := stream.Flatten(s, stream.WithBroadcast(s.Scope("Read edges again"), rescan, all, candidates), clusters)
	return stream.Hide(rounds{State: stream.Second[degree.Balanced](s, links), Asides: []stream.Of[component.Settled]{settled}, Traced: traced})
}

func balancedIn(nodes degrees.Nodes) stream.Of[degree.Balanced] {
	classed, _ := stream.Split(nodes)
	balanced, _ := stream.Split(classed)
	return balanced
}

// Join starts a search of any size. Workers read the edges again and contract
// them, and the next step joins the labels with the balanced nodes by partition.
func Join(s beam.Scope, all edges.Set, nodes degrees.Nodes) Search {
	s = s.Scope("Join edges with balanced nodes")
	links := stream.PerBundle(s, component.ContractEdges{Nodes: stream.JobOf(all).Nodes}, all)
	return stream.Hide(rounds{State: stream.Merge(s, balancedIn(nodes), links), Traced: new(bool)})
}

// Contract is one round of label propagation with random contraction, in two
// shuffles. It about halves a search, whatever the diameter of the graph.
func Contract(s beam.Scope, search Search) Search {
	r := stream.Open(search)
	s = s.Scope(fmt.Sprintf("Round %d", r.Number+1))
	round := component.Round{Number: r.Number, Owners: cmp.Or(r.Owners, stream.JobOf(r.State).Partitions), Trace: r.Traced}
	chosen, settled := stream.Split(stream.PerPartition(s.Scope("Choose labels"), component.Choose{Round: round}, r.State))
	links := stream.PerPartition(s.Scope("Relink"), component.Relink{Round: round}, chosen)
	return stream.Hide(r.Next(stream.Second[degree.Balanced](s, links), settled))
}

// Finish settles what is left on one worker, whose memory it must fit.
func Finish(s beam.Scope, search Search) Found {
	found, _ := stream.Split(stream.Flatten(s, stream.Open(Settle(s, search)).Asides...))
	return found
}

// Settle is [Finish] for a search that will be given to both that and [Members].
func Settle(s beam.Scope, search Search) Search {
	r := stream.Open(search)
	if stream.JobOf(r.State) == nil {
		return search
	}
	s = s.Scope("Finish on one worker")
	return stream.Hide(r.Next(stream.Of[component.Unsettled]{}, stream.PerPartition(s, component.Finish{Trace: r.Traced}, stream.Gather(s, r.State))))
}
