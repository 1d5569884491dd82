package pipelines

import (
	"context"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/drivertable"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/edgeclass"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/present/export"
	"github.com/switchboard-dynamics/switchboard/transforms/components"
	"github.com/switchboard-dynamics/switchboard/transforms/edgeclasses"
)

// EdgesParams configure [Edges].
type EdgesParams struct {
	Input     Input
	Output    Output
	Execution Execution
	// Model is [Switchboard], the default, or [Liu].
	Model string
}

// EdgesSummary is the numbers of an analysis of edges. Fractions are of all edges, or 0 without any.
type EdgesSummary struct {
	Summary
	// Removing a critical edge raises the number of drivers.
	Critical int64 `json:"critical"`
	// Removing an ordinary edge keeps it. In the Liu model, it is in some maximum matchings.
	Ordinary int64 `json:"ordinary"`
	// Removing a distinguished edge lowers it. The Liu model has none.
	Distinguished int64 `json:"distinguished"`
	// A redundant edge is in no maximum matching. The switchboard model has none.
	Redundant int64 `json:"redundant"`

	CriticalFraction      float64 `json:"critical_fraction"`
	OrdinaryFraction      float64 `json:"ordinary_fraction"`
	DistinguishedFraction float64 `json:"distinguished_fraction"`
	RedundantFraction     float64 `json:"redundant_fraction"`
}

// Edges classes every edge by what its removal does to the number of drivers. It
// prints source, target and class, with tabs between, in order of source and target.
// A result directory has the drivers too.
func Edges(ctx context.Context, params EdgesParams) (*EdgesSummary, error) {
	ctx = params.Execution.Billing.in(ctx)
	return analyse(ctx, command{
		name: "edges", model: params.Model, input: params.Input, output: params.Output, execution: params.Execution,
		tables: []sink.Table{edgeclass.Table, drivertable.Table}, needs: needs{nodes: true, edges: true, members: true},
	}, func(a *analysis, summary *EdgesSummary) error {
		return summary.setClasses(a.model.classifyEdges(ctx, &summary.Summary))
	})
}

const (
	marksGroup   kernel.Group[edgeclass.Marks]   = "marks"
	bordersGroup kernel.Group[edgeclass.Borders] = "survey"
)

// classifyEdges is edgeclasses.Mark over several legs. Only the table, and the naming of critical edges, take a third reading of the edges.
func (m switchboardModel) classifyEdges(ctx context.Context, summary *Summary) (kernel.Counts, error) {
	readsAgain := m.Job.Sink.Wants(edgeclass.Table) || m.Job.Sink.Profiled && !m.Job.Sink.Wants(export.Table)
	keep := func(s beam.Scope, marks edgeclasses.Marks) {
		if readsAgain || m.needs.whole != nil {
			stream.Save(s, marksGroup, marks)
		}
	}
	clusters := &search{Name: "clusters", Stage: "finding clusters of balanced nodes", Traced: true, Round: components.Contract, Settle: components.Settle}
	clusters.Start = func(s beam.Scope, job *stream.Job) components.Search {
		surveyed, started := edgeclasses.Survey(s, m.edges(s, job), m.nodes(s, job), m.members(s, job))
		marks, borders := stream.Split(surveyed)
		keep(s, marks)
		stream.Save(s, bordersGroup, borders)
		return started
	}
	last := []launcher.Leg{{Name: "exits", Stage: "finding edges that strand a component", Build: func(s beam.Scope, job *stream.Job) {
		surveyed := stream.Second[edgeclass.Marks](s, stream.Load(s, job, bordersGroup))
		keep(s, edgeclasses.Settle(s, surveyed, components.Members(s, clusters.Retrace(s, job))))
	}}}
	if readsAgain {
		stage := map[bool]string{true: "writing edges", false: "naming critical edges"}[m.Job.Sink.Wants(edgeclass.Table)]
		last = append(last, launcher.Leg{Name: "edges", Stage: stage, Build: func(s beam.Scope, job *stream.Job) {
			edgeclasses.Write(s, m.edges(s, job), stream.Load(s, job, marksGroup), outputOf(job))
		}})
	}
	// In a job that has yet to count them, the marks are taken to be few enough to broadcast.
	few := stream.Condition{Limits: kernel.Counts{degree.NearlyBalanced: edgeclass.MostToBroadcast(m.Job.Config)}}

	if err := m.applyTheorem(ctx, summary, outputOf, append([]launcher.Leg{clusters.AsLeg(few)}, last...)...); err != nil {
		return nil, err
	}
	if err := clusters.Complete(ctx, m.Run, m.Count(degree.BalancedFootprint)*int64(1+m.Workers), last...); err != nil {
		return nil, err
	}
	if _, err := m.Do(ctx, last...); err != nil || len(last) == 1 {
		return m.Job.Earlier.Counts, err
	}
	counted := edgeclass.TallyIn(m.Job.Earlier.Counts)
	written, err := m.Do(ctx, last[1])
	if err != nil {
		return nil, err
	}
	if classes := edgeclass.TallyIn(written.Counts); classes != counted {
		return nil, fmt.Errorf("the runner lost or doubled data: the classes were counted as %v, but written as %v", counted, classes)
	}
	return written.Counts, m.nameCriticalEdges(ctx, summary.Profile, written)
}

func (s *EdgesSummary) setClasses(counts kernel.Counts, err error) error {
	tally := edgeclass.TallyIn(counts)
	s.Critical, s.Ordinary, s.Distinguished, s.Redundant = tally[edgeclass.Critical], tally[edgeclass.Ordinary], tally[edgeclass.Distinguished], tally[edgeclass.Redundant]
	s.CriticalFraction, s.OrdinaryFraction = fraction(s.Critical, s.Edges), fraction(s.Ordinary, s.Edges)
	s.DistinguishedFraction, s.RedundantFraction = fraction(s.Distinguished, s.Edges), fraction(s.Redundant, s.Edges)
	if classed := s.Critical + s.Ordinary + s.Distinguished + s.Redundant; err == nil && classed != s.Edges {
		return fmt.Errorf("the runner lost or doubled data: %d edges were read, but %d were classed", s.Edges, classed)
	}
	return err
}
