// Package degrees counts the in- and out-degree of every node, and classes it as
// divergent (out above in), convergent (out below in) or balanced.
package degrees

import (
	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/degree"
	"github.com/switchboard-dynamics/switchboard/internal/flow"
	"github.com/switchboard-dynamics/switchboard/transforms/edges"
)

// Nodes is the nodes of a graph with their degrees and classes.
type Nodes flow.Blocks

// Partial is degrees counted over some of a graph's edges.
type Partial flow.Blocks

func init() {
	flow.RegisterBundleKernel[degree.Count]()
	flow.RegisterPartitionKernel[degree.Classify]()
}

// Count is [Classify] of [Tally].
func Count(s beam.Scope, all edges.Set) Nodes { return Classify(s, Tally(s, all)) }

// Tally counts within each bundle, with no shuffle. It emits one record a node,
// and more only when its tables outgrow the memory budget, so hubs cost nothing extra.
func Tally(s beam.Scope, some edges.Set) Partial {
	return Partial(flow.PerBundle(s.Scope("Count degrees"), degree.Count{}, flow.Blocks(some)))
}

// Classify adds up partial counts. The nodes of one partition must fit in a
// thread's share of the memory budget.
func Classify(s beam.Scope, counts Partial) Nodes {
	return Nodes(flow.PerPartition(s.Scope("Classify nodes"), degree.Classify{}, flow.Blocks(counts)))
}
