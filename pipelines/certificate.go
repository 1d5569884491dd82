package pipelines

import (
	"context"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/adjacency"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/certificate"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/driverset"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/drivertable"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/prover"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/model/dynamics"
)

// Certificate is the proof of MinimumDrivers in the Liu model, as a pass over the edges has confirmed it.
type Certificate struct {
	// Matching counts edges that share no source and no target, and Cover sources
	// and targets among which every edge has an end. They are equal, so no matching is larger.
	Matching int64 `json:"matching"`
	Cover    int64 `json:"cover"`
	// UnreachedNodes cannot be reached from a driver. If the set controls the network they
	// lie on cycles, or beyond them, which the model feeds from the drivers' signals.
	UnreachedNodes int64 `json:"unreached_nodes"`
}

func init() {
	stream.RegisterPartitionKernel[prover.Prove]()
	stream.RegisterPartitionKernel[certificate.Check]()
}

const claimsGroup kernel.Group[certificate.Claims] = "claims"

func (m liuModel) verify(ctx context.Context, set driverset.Set, s *VerifySummary) (err error) {
	var graph Summary
	if m.Job.Sink.Wants(drivertable.Table) {
		err = m.findDrivers(ctx, &graph)
	} else {
		err = m.applyTheorem(ctx, &graph, outputOf)
	}
	if err != nil {
		return err
	}
	given, err := m.checkConditions(ctx, set, true)
	if err != nil {
		return err
	}
	s.Method, s.Nodes, s.Edges, s.Drivers = "certificate", graph.Nodes, graph.Edges, given.Drivers+m.Job.Unnamed
	if err := m.certify(ctx, set, s); err != nil {
		return err
	}
	if s.Controllable && s.UnreachedNodes > 0 {
		m.Notice("no driver reaches some nodes (%d); as in the Liu model, the cycles among them are taken to share the drivers' signals", s.UnreachedNodes)
	}
	if named := s.Nodes - m.Job.Unnamed; named > dynamics.MostRankNodes || s.Edges > dynamics.MostNodalRankEdges {
		m.Notice("the rank test takes up to %d nodes and %d edges, and the graph has %d and %d, so only the matching and the cover were checked",
			dynamics.MostRankNodes, dynamics.MostNodalRankEdges, named, s.Edges)
		return nil
	}
	return m.testRank(ctx, s)
}

// certify has one job find a proof, and another check it.
func (m liuModel) certify(ctx context.Context, set driverset.Set, summary *VerifySummary) error {
	prove := launcher.Leg{Name: "proof", Stage: "finding a matching and a cover", Build: func(s beam.Scope, job *stream.Job) {
		nodes, _ := stream.Split(m.nodes(s, job))
		all := stream.Merge(s, stream.Merge(s, m.edges(s, job), nodes), stream.Load(s, job, givenGroup))
		stream.Save(s, claimsGroup, stream.OnOneWorker(s.Scope("Prove"), prover.Prove{}, all))
	}}
	check := launcher.Leg{Name: "check", Stage: "checking them against the edges", Build: func(s beam.Scope, job *stream.Job) {
		all := stream.Merge(s, m.edges(s, job), stream.LoadBoth(s, job, claimsGroup, givenGroup))
		stream.Save(s, unmetGroup, stream.OnOneWorker(s.Scope("Check the proof"), certificate.Check{HasUnnamed: job.Unnamed > 0}, all))
	}}
	if _, err := m.Do(ctx, prove, check); err != nil {
		return err
	}
	report, err := m.Do(ctx, check)
	if err != nil {
		return err
	}
	if nodes, edges := report.Counts[certificate.Nodes]+m.Job.Unnamed, report.Counts[certificate.Edges]; nodes != summary.Nodes || edges != summary.Edges {
		return fmt.Errorf("the runner lost or doubled data: there are %d nodes and %d edges, but %d and %d were checked", summary.Nodes, summary.Edges, nodes, edges)
	}
	size := report.Counts[certificate.Size]
	summary.Certificate, summary.MinimumDrivers = &Certificate{size, size, m.Count(prover.Unreached)}, max(summary.Nodes-size, min(summary.Nodes, 1))
	v, err := m.judge(ctx, set, report)
	summary.setMissing(v)
	return err
}

func (m liuModel) testRank(ctx context.Context, s *VerifySummary) error {
	network, graph, err := m.network(ctx)
	if err != nil {
		return err
	}
	further := m.Job.Unnamed
	if further > 0 { // one stands for all, and lends its signal
		network.IsDriver, further = append(network.IsDriver, true), further-1
	}
	m.Logger.Info("testing the rank")
	reached := adjacency.FromEdges(len(network.IsDriver), graph.Sources, graph.Targets).Reached(network.IsDriver)
	rank, err := dynamics.NodalRank(ctx, network, reached, dynamics.Seeded(s.Seed, dynamics.ForSwitching))
	if err != nil {
		return err
	}
	return s.setRank(int64(rank)+further, s.Nodes)
}
