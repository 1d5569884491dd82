package pipelines

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/drivertable"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/edgeclass"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/wiring/marking"
	"github.com/switchboard-dynamics/switchboard/internal/wiring/search"
	"github.com/switchboard-dynamics/switchboard/schema"
	"github.com/switchboard-dynamics/switchboard/transforms/edgeclasses"
	"github.com/switchboard-dynamics/switchboard/transforms/matching"
)

// EdgesParams configure [Edges].
type EdgesParams struct {
	Input     Input
	Output    Output
	Execution Execution
	// Model is [Switchboard], the default, or [Liu].
	Model string
}

// Edges classes every edge by what its removal does to the number of drivers. It
// prints source, target and class, with tabs between, in order of source and target.
// A result directory has the drivers too.
func Edges(ctx context.Context, params EdgesParams) (*Summary, error) {
	return execute(ctx, request{
		command: "edges", model: params.Model, input: params.Input, output: params.Output, execution: params.Execution,
		tables: []sink.Table{edgeclass.Table, drivertable.Table},
		needs:  needs{nodes: true, edges: true, members: true},
	}, findClasses)
}

func findClasses(ctx context.Context, jobs *launcher.Run, g graph) (*Summary, error) {
	done, summary, err := afterMainJob(ctx, jobs, g, classifyEdges(g))
	if err != nil {
		return nil, err
	}
	return withClasses(ctx, *summary, g, done)
}

const (
	clustersStep = "clusters"
	exitsStep    = "exits"
	edgesStep    = "edges"

	marksGroup   kernel.Group[edgeclass.Marks]   = "marks"
	bordersGroup kernel.Group[edgeclass.Borders] = "survey"
)

func classifyEdges(g graph) launcher.Step {
	if g.model == Liu {
		return launcher.Step{
			Name: matchingStep, Stage: "classifying edges in the Liu model", WaitsForCounts: true,
			Build: func(s beam.Scope, job *stream.Job) {
				unmatched := matching.WriteClasses(s, g.edges(s, job), g.nodes(s, job), outputOf(job))
				matching.Write(s, unmatched, outputOf(job))
			},
		}
	}
	if !listsEdges(g) {
		return markNodes(g, false)
	}
	return launcher.Sequence(markNodes(g, true), writeEdges(g))
}

// listsEdges reports whether the classes take a third reading of the edges. Their counts do not.
func listsEdges(g graph) bool { return g.sink.Wants(edgeclass.Table) || g.sink.Profiled }

// markNodes is edgeclasses.Mark in several steps. It counts the classes, and may keep the marks that give each edge's.
func markNodes(g graph, keepsMarks bool) launcher.Step {
	keep := func(s beam.Scope, marks edgeclasses.Marks) {
		if keepsMarks {
			stream.Save(s, marksGroup, marks)
		}
	}
	clusters := searchLoop{
		Name: clustersStep, Stage: "finding clusters of balanced nodes",
		// Until they have been counted, the marks are taken to be few enough to broadcast.
		When: stream.Condition{Limits: kernel.Counts{degree.NearlyBalanced: edgeclass.MostToBroadcast(g.config)}},
		Start: func(s beam.Scope, job *stream.Job) (search.Search, int64) {
			surveyed, started := marking.Survey(s, g.edges(s, job), g.nodes(s, job), g.members(s, job))
			marks, borders := stream.Split(surveyed)
			keep(s, marks)
			stream.Save(s, bordersGroup, borders)
			return started, job.Earlier.Counts[degree.BalancedFootprint] * int64(1+job.Workers)
		},
		Round: search.Contract, Settle: search.Settle, Traced: true,
	}
	exits := launcher.Step{
		Name: exitsStep, Stage: "finding edges that strand a component",
		Build: func(s beam.Scope, job *stream.Job) {
			surveyed := stream.Second[edgeclass.Marks](s, stream.Load(s, job, bordersGroup))
			keep(s, marking.Settle(s, surveyed, membersFoundBy(s, job, clustersStep)))
		},
	}
	return launcher.Sequence(clusters.Step(), exits)
}

func writeEdges(g graph) launcher.Step {
	stage := "naming critical edges"
	if g.sink.Wants(edgeclass.Table) {
		stage = "writing edges"
	}
	return launcher.Step{
		Name: edgesStep, Stage: stage,
		Build: func(s beam.Scope, job *stream.Job) {
			edgeclasses.Write(s, g.edges(s, job), stream.Load(s, job, marksGroup), outputOf(job))
		},
	}
}

// withClasses returns a summary with what classifyEdges has found.
func withClasses(ctx context.Context, s Summary, g graph, done launcher.Done) (_ *Summary, err error) {
	counted := g.reportOf(done, clustersStep, exitsStep).Counts
	if s.EdgeClasses, err = classesIn(counted, s.Edges); err != nil || !listsEdges(g) {
		return &s, err
	}
	listed := g.reportOf(done, edgesStep)
	if want, got := edgeclass.TallyIn(counted), edgeclass.TallyIn(listed.Counts); got != want {
		return nil, lostData("the classes were counted as %v, but written as %v", want, got)
	}
	if s.Profile == nil {
		return &s, nil
	}
	blocks, err := kernel.Load(ctx, launcher.Saved(listed, edgeclass.FirstCritical))
	if err != nil {
		return nil, err
	}
	s.Profile = new(*s.Profile)
	s.Profile.CriticalEdges, err = nameEdges(ctx, g, done, edgeclass.FirstCriticalIn(g.config, blocks))
	return &s, err
}

func classesIn(counts kernel.Counts, edges int64) (*schema.EdgeClasses, error) {
	tally := edgeclass.TallyIn(counts)
	c := &schema.EdgeClasses{
		Critical:      tally[edgeclass.Critical],
		Ordinary:      tally[edgeclass.Ordinary],
		Distinguished: tally[edgeclass.Distinguished],
		Redundant:     tally[edgeclass.Redundant],
	}
	c.CriticalFraction, c.OrdinaryFraction = fraction(c.Critical, edges), fraction(c.Ordinary, edges)
	c.DistinguishedFraction, c.RedundantFraction = fraction(c.Distinguished, edges), fraction(c.Redundant, edges)
	if classed := c.Critical + c.Ordinary + c.Distinguished + c.Redundant; classed != edges {
		return nil, lostData("%d edges were read, but %d were classed", edges, classed)
	}
	return c, nil
}
