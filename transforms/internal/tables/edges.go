package tables

import (
	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/edgeclass"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
)

func init() {
	stream.RegisterBundleKernel[edgeclass.RouteToLabel]()
	stream.RegisterPartitionKernel[edgeclass.LabelSources]()
	stream.RegisterPartitionKernel[edgeclass.WriteLabelled]()
}

// WriteEdges has classify write their table. If that is to have labels, classify emits the edges, to be joined with those.
func WriteEdges(s beam.Scope, out stream.Output, classify func(sink.Layout) stream.Of[edgeclass.Classed]) {
	layout := stream.Layout(out, edgeclass.Table)
	if !layout.Labelled || layout.Fate == sink.Dropped {
		classify(layout)
		return
	}
	emitted := layout
	emitted.Fate = sink.Emitted
	classed := classify(emitted)

	const labelledEdge = 128 // bytes, packed and again in the writer
	job := stream.JobOf(classed)
	s, partitions := s.Scope("Label edges"), max(job.Partitions, job.PartitionsFor(job.Edges*labelledEdge))
	bySource := stream.PerBundle(s.Scope("Send to sources"), edgeclass.RouteToLabel{Partitions: partitions}, stream.WithNames(s, classed))
	_, names := stream.Split(bySource)
	byTarget := stream.PerPartition(s.Scope("Label sources"), edgeclass.LabelSources{Partitions: partitions}, bySource)
	stream.PerPartition(s.Scope("Label targets"), edgeclass.WriteLabelled{Layout: layout}, stream.Merge(s, byTarget, names))
}
