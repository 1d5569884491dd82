// Package components finds balanced components: weakly connected components of
// the whole graph that have an edge and only balanced nodes. A cluster of
// balanced nodes that touches an unbalanced node is not one.
package components

import (
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/component"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/wiring/search"
	"github.com/switchboard-dynamics/switchboard/transforms/degrees"
	"github.com/switchboard-dynamics/switchboard/transforms/edges"
)

// Search is a search in progress.
type Search stream.Handle[search.Search]

// Found is the balanced components.
type Found stream.Of[component.Found]

// Membership gives each node of a component the smallest id in it.
type Membership stream.Of[component.Labels]

// Params configure [Find]. They never change the result, only what must fit in memory.
type Params struct {
	// Join joins the balanced nodes with the edges by partition, instead of sending them to every worker.
	Join bool
	// Rounds is how many times the search is about halved before one worker settles it.
	Rounds int
}

// Find returns all balanced components. With zero Params the balanced nodes
// must fit one worker, at about 100 bytes each; with Join, that number halved
// Rounds times must.
func Find(s beam.Scope, all edges.Set, nodes degrees.Nodes, params Params) (Found, error) {
	s = s.Scope("Balanced components")
	started, err := Start(s, all, nodes, params)
	if err != nil {
		return Found{}, err
	}
	found, _ := stream.Split(stream.Flatten(s, search.Settle(s, stream.Open(started)).Asides...))
	return found, nil
}

// Start is [Find] without its last step, which is then [Members].
func Start(s beam.Scope, all edges.Set, nodes degrees.Nodes, params Params) (Search, error) {
	if params.Rounds < 0 {
		return Search{}, fmt.Errorf("components: Rounds is %d; it cannot be negative", params.Rounds)
	}
	if stream.JobOf(all) == nil || stream.JobOf(all) != stream.JobOf(nodes) {
		return Search{}, fmt.Errorf("components: the nodes were not counted from these edges")
	}
	start := search.Broadcast
	if params.Join {
		start = search.Join
	}
	classed, _ := stream.Split(nodes)
	balanced, _ := stream.Split(classed)
	started := start(s, all, balanced)
	for range params.Rounds {
		started = search.Contract(s, started)
	}
	return stream.Hide(started), nil
}

// Members settles a search, and gives each node its component, in one shuffle a round.
func Members(s beam.Scope, started Search) Membership {
	return search.Members(s, search.Settle(s, stream.Open(started)))
}
