package pipelines

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/component"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/engine/runners"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/transforms/components"
	"github.com/switchboard-dynamics/switchboard/transforms/degrees"
	"github.com/switchboard-dynamics/switchboard/transforms/edges"
)

type search = launcher.Loop[components.Search, component.Unsettled, component.Found, component.Trail]

// suspects are balanced nodes that hold the whole of any component that they hold a part of.
type suspects struct {
	nodes kernel.Group[degree.Balanced]
	// footprint counts their size. The zero value of suspects has none.
	footprint kernel.Counter
	// edges has all of theirs.
	edges *input.Plan
}

// planSearch says what is to become of the balanced components.
func (a *analysis) planSearch(found func(beam.Scope, stream.Of[component.Found])) {
	a.balanced = &search{
		Name: "components", Stage: "finding balanced components", Found: found, Traced: a.needs.members,
		Round: components.Contract, Settle: components.Settle,
	}
}

type searchStart = func(beam.Scope, edges.Set, degrees.Nodes) components.Search

func init() { stream.RegisterPartitionKernel[component.SearchAlone]() }

// whenTheyFit chooses the start for suspects that fit one worker. The direct runner has no other.
func (a *analysis) whenTheyFit() searchStart {
	if a.Runner.Name != runners.Direct {
		return components.Broadcast
	}
	return func(s beam.Scope, all edges.Set, nodes degrees.Nodes) components.Search {
		classed, _ := stream.Split(nodes)
		balanced, _ := stream.Split(classed)
		alone := component.SearchAlone{AllBalanced: degree.AllBalanced(stream.JobOf(nodes).Earlier.Counts), Trace: new(bool)}
		links, settled := stream.Split(stream.PerPartition(s.Scope("Search alone"), alone, stream.Gather(s, stream.Merge(s, balanced, all))))
		return stream.Hide(stream.Rounds[component.Unsettled, component.Found, component.Trail]{
			State: stream.Second[degree.Balanced](s, links), Asides: []stream.Of[component.Settled]{settled}, Traced: alone.Trace,
		})
	}
}

// startSearch takes the way to start, and the steps in which that sets things aside.
func (a *analysis) startSearch(among suspects, start searchStart, steps int) {
	a.balanced.StartSteps, a.balanced.Start = steps, func(s beam.Scope, job *stream.Job) components.Search {
		balanced := stream.First[degree.Others](s, stream.Load(s, job, among.nodes))
		// Parallel edges do not change what is connected, so they need no merging here.
		return start(s, stream.Read(s, job, among.edges, a.Workers), stream.First[degree.Profile](s, balanced))
	}
}

// searchLeg is findComponents for the job that finds the suspects, if they turn out to fit one worker.
func (a *analysis) searchLeg(among suspects) launcher.Leg {
	a.startSearch(among, a.whenTheyFit(), 1)
	return a.balanced.AsLeg(stream.Condition{Needs: among.footprint, Limits: kernel.Counts{among.footprint: a.Job.Memory}})
}

// findComponents broadcasts the suspects if they fit one worker, and else joins them with the edges.
func (a *analysis) findComponents(ctx context.Context, among suspects, then ...launcher.Leg) error {
	size, start, steps := a.Count(among.footprint), a.whenTheyFit(), 1
	switch {
	case size == 0:
		return nil
	case size > a.Job.Memory:
		size, start, steps = 2*size, components.Join, 0
	case size*int64(a.Workers) > a.Job.Memory:
		// What a broadcast leaves is nearly always tiny; it can be large only if many workers each link many clusters.
		size = 2 * a.Job.Memory
	}
	a.startSearch(among, start, steps)
	return a.balanced.Complete(ctx, a.Run, size, then...)
}
