package pipelines

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/component"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/increment"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/ledger"
	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/transforms/components"
	"github.com/switchboard-dynamics/switchboard/transforms/drivers"
)

func init() {
	stream.RegisterBundleKernel[ledger.Count]()
	stream.RegisterPartitionKernel[ledger.Update]()
	stream.RegisterBundleKernel[ledger.Recall]()
	stream.RegisterPartitionKernel[ledger.Carry]()
}

// What the steps of an incremental run leave for each other, and for the next run.
const (
	touchedGroup  kernel.Group[ledger.Touched]   = "touched"
	suspectsGroup kernel.Group[degree.Balanced]  = "suspects"
	foundGroup    kernel.Group[component.Found]  = "found"
	membersGroup  kernel.Group[component.Labels] = "members"
)

// updateDegrees is countDegrees for the fresh groups of files, whose counts it adds to the state's totals.
// It also saves the touched nodes: those at which an edge has come or gone.
func updateDegrees(g graph, change increment.Change, tasks []ledger.Task) launcher.Step {
	return launcher.Step{
		Name: degreesStep, Stage: "counting degrees",
		Build: func(s beam.Scope, job *stream.Job) {
			job.Watch.Expected += g.input.Plan.Part(change.Shards(true)).Rows()
			counted := stream.PerBundle(s.Scope("Count degrees"), ledger.Count{}, stream.Deal(s.Scope("Plan"), job, tasks))
			shelves := stream.Deal(s.Scope("Find state"), job, change.Shelves(job.Partitions))
			update := ledger.Update{Positions: change.Positions}
			nodes, touched := stream.Split(stream.PerPartition(s.Scope("Update degrees"), update, stream.Merge(s, shelves, counted)))
			g.input.ReadNames(s, job)
			drivers.Write(s, nodes, components.Found{}, outputOf(job))
			saveNodes(s, g, nodes)
			stream.Save(s, touchedGroup, touched)
		},
		Finish: func(fresh kernel.Report) (kernel.Report, error) {
			reused := kernel.Report{Counts: change.Report(false).Counts}
			var total kernel.Report
			total.Add(fresh)
			total.Add(reused)
			more, err := checkDegrees(g, total)
			more.Add(reused)
			if change.Reuses() && isTooLargeToCarry(g, change, total.Counts) {
				more.Add(suspectAll(total))
			}
			return more, err
		},
	}
}

// roomToCarry is what the members of the old components leave for the balanced nodes on one worker.
func roomToCarry(g graph, change increment.Change) int64 {
	return g.config.Memory - change.Old.Members*g.config.RecordMemory()
}

func isTooLargeToCarry(g graph, change increment.Change, counts kernel.Counts) bool {
	return counts[ledger.TouchedBalanced] > 0 && counts[degree.BalancedFootprint] > roomToCarry(g, change)
}

// suspectAll stands in for the report of carryOver, and has every balanced node searched in every file.
func suspectAll(total kernel.Report) kernel.Report {
	files := launcher.Saved(total, balancedGroup)
	for i := range files {
		files[i].Group = string(suspectsGroup)
	}
	counts := kernel.Counts{ledger.SuspectFootprint: total.Counts[degree.BalancedFootprint], ledger.OldEdgesNeeded: 1}
	return kernel.Report{Counts: counts, Files: files}
}

const carryStep = "carry"

// carryOver writes the old components that no change has touched, and saves the suspects among which any other must be.
func carryOver(g graph, change increment.Change) launcher.Step {
	if !change.Reuses() {
		return launcher.Step{}
	}
	when := stream.Condition{Needs: degree.BalancedNodes, Limits: kernel.Counts{degree.BalancedFootprint: roomToCarry(g, change)}}
	if change.Old.Members == 0 {
		when.Needs = ledger.TouchedBalanced
	}
	return launcher.Step{
		Name: carryStep, Stage: "carrying balanced components over", When: when,
		Skip: func(counts kernel.Counts) bool { return isTooLargeToCarry(g, change, counts) },
		Build: func(s beam.Scope, job *stream.Job) {
			known := job.Earlier.Counts
			untouched := known[degree.BalancedNodes] > 0 && known[ledger.TouchedBalanced] == 0
			files := convert(change.Old.Components, func(file increment.File) storage.File { return file.File })
			carried := stream.PerBundle(s.Scope("Recall components"), ledger.Recall{Untouched: untouched}, stream.Deal(s, job, files))
			if !untouched {
				nodes := stream.Merge(s, stream.Load(s, job, balancedGroup), stream.Load(s, job, touchedGroup))
				gathered := stream.Gather(s, stream.Merge(s, nodes, carried))
				var others stream.Of[degree.Balanced]
				carried, others = stream.Split(stream.PerPartition(s.Scope("Carry over"), ledger.Carry{}, gathered))
				stream.Save(s, suspectsGroup, others)
			}
			found, members := stream.Split(carried)
			writeComponents(s, g, found)
			stream.Save(s, membersGroup, members)
		},
	}
}

// touchedNodes are the suspects that carryOver leaves. Only the fresh files are read for them, if those hold all their unseen edges.
func touchedNodes(ctx context.Context, g graph, change increment.Change) suspects {
	if !change.Reuses() {
		return everyBalancedNode(g)
	}
	return suspects{
		nodes: suspectsGroup, footprint: ledger.SuspectFootprint, limits: kernel.Counts{ledger.OldEdgesNeeded: 0},
		edges: func(s beam.Scope, job *stream.Job) stream.Of[edgefeed.Graph] {
			if searchesOldFiles(job.Earlier.Counts) {
				job.Fail(g.input.Plan.Open(ctx, change.Shards(false)))
				return g.input.Edges(s, job)
			}
			fresh := g.input.Plan.Part(change.Shards(true))
			fresh.ConfirmBounds(job.Earlier.Counts[edgefeed.RowsWithinBounds] - change.Report(false).Counts[edgefeed.RowsWithinBounds])
			return stream.Read(s, job, fresh)
		},
	}
}

func searchesOldFiles(counts kernel.Counts) bool {
	return counts[ledger.SuspectFootprint] > 0 && counts[ledger.OldEdgesNeeded] > 0
}

// saveMembers keeps those of the components that the search has found, for the next run.
func saveMembers(among suspects) launcher.Step {
	return launcher.Step{
		Name: "members", Stage: "saving the members of components", When: stream.Condition{Needs: among.footprint},
		Build: func(s beam.Scope, job *stream.Job) {
			stream.Save(s, membersGroup, membersFoundBy(s, job, componentsStep))
		},
	}
}
