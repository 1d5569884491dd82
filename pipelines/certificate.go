package pipelines

import (
	"context"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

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
	// UnreachedNodes cannot be reached from a driver.
	UnreachedNodes int64 `json:"unreached_nodes"`
	// SharingNodes is how many further nodes must be wired to the signals of our own set, since it does not reach the
	// cycles that they lie on. It is 0 for a set that is given, among whose missing nodes such ones are.
	SharingNodes int64 `json:"sharing_nodes"`
	// MinimumActuated is the size of a smallest set that controls the network with no such help.
	// It is at least MinimumDrivers, which counts signals, and is no part of the proof.
	MinimumActuated int64 `json:"minimum_actuated"`
}

func init() {
	stream.RegisterPartitionKernel[prover.Prove]()
	stream.RegisterPartitionKernel[certificate.Check]()
}

const claimsGroup kernel.Group[certificate.Claims] = "claims"

func (m liuModel) verify(ctx context.Context, set driverset.Set, s *VerifySummary) (err error) {
	var graph Summary
	if m.checksOwnSet() {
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
	if named := s.Nodes - m.Job.Unnamed; named > dynamics.MostRankNodes || s.Edges > dynamics.MostNodalRankEdges {
		m.Notice("the rank test takes up to %d nodes and %d edges, and the graph has %d and %d, so only the proof was checked",
			dynamics.MostRankNodes, dynamics.MostNodalRankEdges, named, s.Edges)
		return nil
	}
	return m.testRank(ctx, s)
}

func (m liuModel) checksOwnSet() bool { return m.Job.Sink.Wants(drivertable.Table) }

// certify has one job find a proof, and another check it.
func (m liuModel) certify(ctx context.Context, set driverset.Set, summary *VerifySummary) error {
	prove := launcher.Leg{Name: "prove", Stage: "finding a matching and a cover", Build: func(s beam.Scope, job *stream.Job) {
		nodes, _ := stream.Split(m.nodes(s, job))
		all := stream.Merge(s, stream.Merge(s, m.edges(s, job), nodes), stream.Load(s, job, givenGroup))
		stream.Save(s, claimsGroup, stream.OnOneWorker(s.Scope("Prove"), prover.Prove{}, all))
	}}
	check := launcher.Leg{Name: "check-proof", Stage: "checking them against the edges", Build: func(s beam.Scope, job *stream.Job) {
		all := stream.Merge(s, m.edges(s, job), stream.LoadBoth(s, job, claimsGroup, givenGroup))
		stream.Save(s, unmetGroup, stream.OnOneWorker(s.Scope("Check the proof"), certificate.Check{}, all))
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
	summary.MinimumDrivers = max(summary.Nodes-size, min(summary.Nodes, 1))
	summary.Certificate = &Certificate{
		Matching: size, Cover: size, UnreachedNodes: report.Counts[certificate.Unreached], MinimumActuated: m.Count(prover.Actuated) + m.Job.Unnamed,
	}
	v, err := m.judge(ctx, set, report)
	if err != nil {
		return err
	}
	lacksOnlyWires := v.MissingCount > 0 && summary.Drivers > 0 && report.Counts[certificate.Unmatched] == 0
	switch {
	case lacksOnlyWires && m.checksOwnSet(): // it claims to be the fewest signals, and no more
		summary.SharingNodes = v.MissingCount
		v = driverset.Verdict{Missing: []string{}}
	case lacksOnlyWires:
		m.Notice("the set has enough signals, but leaves nodes unreached (%d); the missing nodes may share its signals, as Liu's count assumes", summary.UnreachedNodes)
	}
	summary.setMissing(v)
	return nil
}

func (m liuModel) testRank(ctx context.Context, s *VerifySummary) error {
	network, graph, err := m.network(ctx)
	if err != nil {
		return err
	}
	further := m.Job.Unnamed
	if further > 0 { // one stands for all, and may have the only signal to share
		network.IsDriver, further = append(network.IsDriver, true), further-1
	}
	var sharing []int
	if s.SharingNodes > 0 {
		if sharing, err = m.addedAmong(ctx, graph.Nodes); err != nil {
			return err
		}
	}
	m.Logger.Info("testing the rank")
	rank, err := dynamics.NodalRank(ctx, network, sharing, dynamics.Seeded(s.Seed, dynamics.ForSwitching))
	if err != nil {
		return err
	}
	return s.setRank(int64(rank)+further, s.Nodes)
}

// addedAmong returns the positions of the nodes that the proof adds to the set.
func (m liuModel) addedAmong(ctx context.Context, nodes []string) (positions []int, err error) {
	claims, err := kernel.Load(ctx, launcher.Saved(m.Run, claimsGroup))
	added := certificate.AddedIn(m.Job.Config, claims)
	for i, node := range nodes {
		if added[node] {
			positions = append(positions, i)
		}
	}
	return positions, err
}
