package pipelines

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/adjacency"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/driverset"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/drivertable"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/liu"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/noderole"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/present/export"
)

// The models of the dynamics.
const (
	// Switchboard is the edge dynamics of Nepusz and Vicsek, and the default.
	Switchboard = "switchboard"
	// Liu is the nodal dynamics of Liu, Slotine and Barabási. It needs the graph on one worker.
	Liu = "liu"
)

// model is all that differs between them. The first seven methods run every job of their command.
type model interface {
	findDrivers(ctx context.Context, summary *Summary) error
	assignRoles(ctx context.Context, summary *NodesSummary) error
	classifyEdges(ctx context.Context, summary *Summary) (kernel.Counts, error)
	findPaths(ctx context.Context, summary *PathsSummary) error
	export(ctx context.Context, summary *Summary) (kernel.Counts, error)
	compareWithNullModels(ctx context.Context, summary *SignificanceSummary) error
	verify(ctx context.Context, set driverset.Set, summary *VerifySummary) error
	writeNodes(s beam.Scope, job *stream.Job)
	solveSmall(ctx context.Context, graph *adjacency.Graph) (drivers []uint32, err error)
	// listsIsolated reports whether an isolated node has a row in a table.
	listsIsolated(table sink.Table) bool
}

// chooseModel returns the name that options record.
func (a *analysis) chooseModel(name string) (string, error) {
	switch name {
	case "", Switchboard:
		a.model = switchboardModel{a}
		return "", nil
	case Liu:
		a.model, a.needs.nodes, a.needs.edges, a.needs.whole = liuModel{a}, true, true, &liu.Need
		return Liu, nil
	}
	return "", badParams("unknown model %q; the models are %s and %s", name, Switchboard, Liu)
}

// switchboardModel has its other methods in the files of their commands.
type switchboardModel struct{ *analysis }

func (switchboardModel) solveSmall(ctx context.Context, graph *adjacency.Graph) ([]uint32, error) {
	return adjacency.Drivers(ctx, graph)
}

func (switchboardModel) listsIsolated(table sink.Table) bool {
	return table == drivertable.NodesTable || table == noderole.Table(false) || table == export.Table
}
