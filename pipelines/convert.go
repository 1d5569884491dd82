package pipelines

import (
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/transforms/degrees"
	"github.com/switchboard-dynamics/switchboard/transforms/edges"
)

// ConvertParams configure [Convert]. Output needs Dir, and takes Overwrite.
type ConvertParams struct {
	Input     Input
	Output    Output
	Execution Execution
}

func init() {
	stream.RegisterBundleKernel[sink.WriteShards]()
	stream.RegisterPartitionKernel[sink.WriteDeclared]()
}

// Convert writes any input as Parquet files with the columns source and target,
// in no particular order. Declared nodes and their labels go to the folder
// _nodes, which other commands read along with the directory.
func Convert(ctx context.Context, params ConvertParams) (*GraphSummary, error) {
	if params.Input.NodeCount > 0 {
		return nil, badParams("convert cannot store nodes that have no id; give --node-count to the analysis instead")
	}
	if err := params.Output.checkForGraph("convert"); err != nil {
		return nil, err
	}
	return execute(ctx, request{
		command: "convert", input: params.Input, output: params.Output, execution: params.Execution,
		tables: []sink.Table{sink.Shards, sink.DeclaredNodes},
	}, convertGraph)
}

func convertGraph(ctx context.Context, jobs *launcher.Run, g graph) (*GraphSummary, error) {
	done, err := jobs.Do(ctx, launcher.Step{
		Name: "convert", Stage: "converting",
		Build: func(s beam.Scope, job *stream.Job) {
			all := g.read(s, job)
			declared := stream.PerBundle(s.Scope("Write shards"), sink.WriteShards{Layout: job.Sink.Layout}, all)
			stream.PerPartition(s.Scope("Write _nodes"), sink.WriteDeclared{Layout: job.Sink.Layout}, labelDeclared(s, g, all, declared))
		},
	})
	if err != nil {
		return nil, err
	}
	summary := &GraphSummary{
		FormatVersion: resultdir.FormatVersion,
		SkippedRows:   done.Counts[edgefeed.SkippedRows], FilteredRows: done.Counts[edgefeed.FilteredRows],
	}
	for _, shard := range done.Group(string(sink.Shards)) {
		summary.Edges += shard.Rows
	}
	g.input.NoticeRows(done.Counts, false)
	noticeUnusedNames(g, done.Counts)
	return summary, g.input.CheckRows(done.Counts, 0, summary.Edges)
}

// labelDeclared leaves out the spare rows of a lookup table, since every row of _nodes is a node.
func labelDeclared(s beam.Scope, g graph, all edges.Set, declared stream.Of[sink.Names]) stream.Of[block.And[sink.Names, sink.Names]] {
	if !g.readsNames() {
		return stream.WithNames(s, declared)
	}
	nodes, _ := stream.Split(degrees.Count(s, all))
	return stream.Merge(s, declared, usedNames(s, nodes))
}
