package pipelines

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/adjacency"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/component"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
)

// summariseDegrees checks what the first job has counted, and starts the summary.
func (a *analysis) summariseDegrees(summary *Summary) error {
	named, read, nodeCount := a.Count(degree.NodesClassified), a.Count(degree.EdgesRead), a.graph.NodeCount
	a.graph.Plan.ConfirmBounds(a.Count(edgefeed.RowsWithinBounds))
	if err := a.graph.CheckRows(named, read); err != nil {
		return err
	}
	if out, in := a.Count(degree.OutDegrees), a.Count(degree.InDegrees); out != read || in != read {
		return fmt.Errorf("the runner lost or doubled data: %d edges were read, but out-degrees add up to %d and in-degrees to %d", read, out, in)
	}
	if nodeCount > 0 && nodeCount < named {
		return fmt.Errorf("--node-count is %d, but the input has %d nodes", nodeCount, named)
	}
	a.Job.Unnamed = max(0, nodeCount-named)
	isolated := a.Count(degree.IsolatedNodes) + a.Job.Unnamed
	*summary = Summary{
		FormatVersion: resultdir.FormatVersion, Model: cmp.Or(a.record.Options.Model, Switchboard), Nodes: named + a.Job.Unnamed, Edges: read,
		Divergent: a.Count(degree.DivergentNodes), Convergent: a.Count(degree.ConvergentNodes),
		Balanced: a.Count(degree.BalancedNodes) + isolated, Isolated: isolated, SkippedRows: a.Count(edgefeed.SkippedRows),
		FilteredRows: a.Count(edgefeed.FilteredRows), PrunedFiles: int64(a.graph.PrunedFiles()),
	}
	a.graph.NoticeRows(summary.Divergent == 0)
	a.noticeUnusedNames()
	if a.Job.Unnamed > 0 && slices.ContainsFunc(a.Job.Sink.Tables, a.model.listsIsolated) {
		a.Notice("isolated nodes without an id (%d) are counted but not listed; --nodes names them", a.Job.Unnamed)
	}
	if a.needs.whole == nil {
		return nil
	}
	return a.checkFits(*a.needs.whole)
}

// checkFits refuses a graph that has been counted, if one worker cannot hold it.
func (a *analysis) checkFits(need adjacency.Need) error {
	var packedNodes int64 // among them, the text of ids
	for _, file := range a.nodeFiles() {
		packedNodes += file.Size
	}
	return need.Check(a.Count(degree.NodesClassified), a.Count(degree.EdgesRead), packedNodes, a.Job.Memory)
}

func (a *analysis) summariseComponents(ctx context.Context, summary *Summary) (err error) {
	summary.Rounds, summary.BalancedComponents = a.balanced.Rounds, a.Count(component.Count)
	summary.Signals = new(a.Count(degree.Surplus) + summary.BalancedComponents)
	summary.setDrivers(summary.Divergent + summary.BalancedComponents)
	if a.Job.Sink.Profiled {
		summary.Profile, err = a.profile(ctx, summary)
	}
	return err
}

func (s *Summary) setDrivers(drivers int64) {
	s.Drivers, s.DriverFraction = drivers, fraction(drivers, s.Nodes)
}

func fraction(part, whole int64) float64 {
	if whole == 0 {
		return 0
	}
	return float64(part) / float64(whole)
}
