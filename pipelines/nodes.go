package pipelines

import (
	"context"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/drivertable"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/noderole"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/transforms/matching"
	"github.com/switchboard-dynamics/switchboard/transforms/roles"
)

// NodesParams configure [Nodes].
type NodesParams struct {
	Input     Input
	Output    Output
	Execution Execution
	// Model is [Switchboard], the default, or [Liu].
	Model string
}

// NodesSummary counts the nodes by role. Those that [Input.NodeCount] adds count as isolated nodes do.
type NodesSummary struct {
	Summary
	// These are in every, some and no minimum set of drivers. In the Liu model, those are
	// the sets that maximum matchings leave unmatched, which may be empty.
	CriticalNodes     int64 `json:"critical_nodes"`
	IntermittentNodes int64 `json:"intermittent_nodes"`
	RedundantNodes    int64 `json:"redundant_nodes"`
	// RankOne is nil in the Liu model, and the others in the switchboard model.
	*RankOne
	*Removals
	*ControlProfile
}

// RankOne is what it takes if each node can pass on only one mixture of its in-edges.
type RankOne struct {
	RankOneDrivers int64 `json:"rank_one_drivers"`
	RankOneSignals int64 `json:"rank_one_signals"`
}

// Removals counts the nodes whose removal raises, keeps and lowers the number of unmatched nodes.
type Removals struct {
	IndispensableNodes int64 `json:"indispensable_nodes"`
	NeutralNodes       int64 `json:"neutral_nodes"`
	DispensableNodes   int64 `json:"dispensable_nodes"`
}

// ControlProfile says what the unmatched nodes are needed for (Ruths and Ruths, Science 343, 2014).
type ControlProfile struct {
	// SourceDrivers is the number of sources, ExternalDrivers that of the sinks beyond it, and InternalDrivers the rest.
	SourceDrivers   int64 `json:"source_drivers"`
	ExternalDrivers int64 `json:"external_drivers"`
	InternalDrivers int64 `json:"internal_drivers"`
}

// Nodes gives every node its role and, in the Liu model, its class of removal. It prints
// them after the node, with tabs between, in order of id. A result directory has the drivers too.
func Nodes(ctx context.Context, params NodesParams) (*NodesSummary, error) {
	ctx = params.Execution.Billing.in(ctx)
	return analyse(ctx, command{
		name: "nodes", model: params.Model, input: params.Input, output: params.Output, execution: params.Execution,
		tables: []sink.Table{noderole.Table(params.Model == Liu), drivertable.Table}, needs: needs{nodes: true, members: params.Model != Liu},
	}, func(a *analysis, summary *NodesSummary) error { return a.model.assignRoles(ctx, summary) })
}

const topGroup kernel.Group[noderole.Top] = "top-roles"

func keepTop(s beam.Scope, assigned roles.Assigned) {
	if _, top := stream.Split(assigned); stream.JobOf(assigned).Sink.Profiled {
		stream.Save(s, topGroup, top)
	}
}

func (m switchboardModel) assignRoles(ctx context.Context, summary *NodesSummary) error {
	assign := launcher.Leg{Name: "roles", Stage: "assigning roles", Build: func(s beam.Scope, job *stream.Job) {
		assigned := roles.Find(s, m.nodes(s, job), m.members(s, job))
		roles.Write(s, assigned, outputOf(job))
		keepTop(s, assigned)
	}}
	if err := m.applyTheorem(ctx, &summary.Summary, outputOf, assign); err != nil {
		return err
	}
	report, err := m.Do(ctx, assign)
	if err != nil {
		return err
	}
	summary.RankOne = &RankOne{report.Counts[noderole.RankOneDrivers], report.Counts[noderole.RankOneSignals]}
	return m.summariseRoles(ctx, summary, report, noderole.Redundant)
}

func (m liuModel) assignRoles(ctx context.Context, summary *NodesSummary) error {
	report, err := m.solve(ctx, &summary.Summary, "assigning roles in the Liu model", func(s beam.Scope, job *stream.Job) matching.Unmatched {
		unmatched, assigned := roles.FindInLiu(s, m.edges(s, job), m.nodes(s, job))
		roles.WriteInLiu(s, assigned, outputOf(job))
		keepTop(s, assigned)
		return unmatched
	})
	if err != nil {
		return err
	}
	counts, unnamed := report.Counts, m.Job.Unnamed
	summary.Removals = &Removals{counts[noderole.Indispensable.Counter()], counts[noderole.Neutral.Counter()], counts[noderole.Dispensable.Counter()] + unnamed}
	external := max(0, counts[noderole.Sinks]-counts[noderole.Sources])
	summary.ControlProfile = &ControlProfile{counts[noderole.Sources] + unnamed, external, counts[noderole.Unmatched] - counts[noderole.Sources] - external}
	return m.summariseRoles(ctx, summary, report, noderole.Critical)
}

// summariseRoles takes the report of the job that assigned them, and the role of an isolated node.
func (a *analysis) summariseRoles(ctx context.Context, s *NodesSummary, report kernel.Report, isolated noderole.Role) error {
	total := kernel.Report{Counts: kernel.Counts{isolated.Counter(): a.Job.Unnamed}}
	total.Add(report)
	counts := total.Counts
	s.CriticalNodes, s.IntermittentNodes, s.RedundantNodes = counts[noderole.Critical.Counter()], counts[noderole.Intermittent.Counter()], counts[noderole.Redundant.Counter()]
	if assigned := s.CriticalNodes + s.IntermittentNodes + s.RedundantNodes; assigned != s.Nodes {
		return fmt.Errorf("the runner lost or doubled data: there are %d nodes, but %d were given a role", s.Nodes, assigned)
	}
	return a.nameTopRoles(ctx, s.Profile, report)
}
