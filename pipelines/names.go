package pipelines

import (
	"context"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/edgeclass"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/naming"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/noderole"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/profile"
	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

const noLabels = "the input gives its nodes no labels, so ids are shown; --names takes a table of id and label"

// usedNamesGroup has the rows of [Input.Names] that name a node.
const usedNamesGroup kernel.Group[sink.Names] = "used-names"

func init() { stream.RegisterPartitionKernel[naming.DropSpares]() }

// readsNames reports whether the jobs read a lookup table, in which not every row need be a node.
func (a *analysis) readsNames() bool { return a.Job.Sink.Labelled && a.graph.Plan.Names != nil }

func usedNames(s beam.Scope, nodes stream.Of[degree.Nodes]) stream.Of[sink.Names] {
	s = s.Scope("Drop spare names")
	return stream.PerPartition(s, naming.DropSpares{}, stream.WithNames(s, nodes))
}

// nodeLabels returns to a later job the labels of nodes, and no others.
func (a *analysis) nodeLabels(s beam.Scope, job *stream.Job) stream.Of[sink.Names] {
	if a.readsNames() {
		return stream.Load(s, job, usedNamesGroup)
	}
	return stream.Load(s, job, stream.NamesGroup)
}

// noticeUnusedNames is for a lookup table of other ids than the graph's.
func (a *analysis) noticeUnusedNames() {
	if a.readsNames() && a.Count(naming.NamedNodes) == 0 && a.Count(degree.NodesClassified) > 0 {
		a.Notice("--names has none of the graph's ids, so no node has a label; inspect shows which column is read for them")
	}
}

// labelsOf returns the label of each of a few nodes, or "". It takes their ids unescaped.
func (a *analysis) labelsOf(ctx context.Context, nodes []string) ([]string, error) {
	labels := map[string]string{}
	for _, node := range nodes {
		labels[node] = ""
	}
	err := sink.LookUp(ctx, a.Job.IDs, launcher.Saved(a.Run, stream.NamesGroup), labels)
	return convert(nodes, func(node string) string { return labels[node] }), err
}

func (a *analysis) nameNodes(ctx context.Context, nodes []profile.Node) ([]TopNode, error) {
	labels, err := a.labelsOf(ctx, convert(nodes, func(node profile.Node) string { return tablefile.UnescapeLine(node.Node) }))
	named := make([]TopNode, len(nodes))
	for i, node := range nodes {
		named[i] = TopNode{node.Node, node.InDegree, node.OutDegree, fault.Printable(labels[i])}
	}
	return named, err
}

// nameTopRoles adds to a profile, if there is one, from the report of the job that assigned roles.
func (a *analysis) nameTopRoles(ctx context.Context, p *Profile, report kernel.Report) error {
	if p == nil {
		return nil
	}
	blocks, err := kernel.Load(ctx, report.Group(string(topGroup)))
	if err != nil {
		return err
	}
	critical, indispensable := noderole.TopIn(a.Job.Config, blocks)
	named, err := a.nameNodes(ctx, slices.Concat(critical, indispensable))
	p.TopCritical, p.TopIndispensable = slices.Clip(named[:len(critical)]), named[len(critical):]
	return err
}

// nameCriticalEdges is the like, for the job that classed the edges.
func (a *analysis) nameCriticalEdges(ctx context.Context, p *Profile, report kernel.Report) error {
	if p == nil {
		return nil
	}
	blocks, err := kernel.Load(ctx, report.Group(string(edgeclass.FirstCritical)))
	if err != nil {
		return err
	}
	var ends []string
	for _, edge := range edgeclass.FirstCriticalIn(a.Job.Config, blocks) {
		ends = append(ends, edge[:]...)
	}
	labels, err := a.labelsOf(ctx, convert(ends, tablefile.UnescapeLine))
	for i := 0; i < len(ends); i += 2 {
		p.CriticalEdges = append(p.CriticalEdges, NamedEdge{ends[i], ends[i+1], fault.Printable(labels[i]), fault.Printable(labels[i+1])})
	}
	return err
}
