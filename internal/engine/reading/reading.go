// Package reading brings a graph's files to the jobs of a run. It plans them, starts
// the run again if reading disproves a guess, and keeps its warnings.
package reading

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/source/listing"
	"github.com/switchboard-dynamics/switchboard/internal/source/window"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Params say how to read a graph. Package pipelines documents them.
type Params struct {
	Paths          []string
	Nodes, Names   string
	NodeCount      int64
	Options        input.Options
	Dedupe, Strict bool
	RequireDays    bool
}

// Input is the files of a graph, pinned, and the warnings about them.
type Input struct {
	Params
	Files input.Files
	// Tables are the lake tables among the edges and the nodes.
	Tables   []*lake.Snapshot
	Warnings []string

	run *launcher.Run
	// toldNoMatch keeps the rows from telling what the footers have told.
	toldNoMatch bool
}

// Graph is an input with a plan for reading it. Only [Revising] changes that, between attempts.
type Graph struct {
	*Input
	Plan *input.Plan
}

// List pins the files of a graph.
func List(ctx context.Context, run *launcher.Run, params Params) (_ *Input, err error) {
	in := &Input{Params: params, Warnings: []string{}, run: run}
	files := &in.Files
	run.Inputs.Listing.Table = in.Options.ForTables()
	for _, table := range []string{in.Nodes, in.Names} {
		if absolute, err := storage.Absolute(table); table != "" && err == nil { // listing it reports the error
			run.Inputs.Listing.Beside = append(run.Inputs.Listing.Beside, absolute)
		}
	}
	if files.Edges, err = run.Inputs.ListSome(ctx, in.Paths, in.Options.Prune); err != nil {
		return nil, err
	}
	if in.RequireDays {
		if err := window.Require(in.Options.Where, files.Edges); err != nil {
			return nil, err
		}
	}
	in.Tables = files.Edges.Tables
	run.Inputs.Listing.Table = listing.TableOptions{}
	if files.Nodes, err = input.DeclaredNodes(ctx, files.Edges.Loose); err != nil {
		return nil, err
	}
	run.Inputs.Pin(files.Nodes)
	nodes, err := in.listBeside(ctx, in.Nodes)
	if err != nil {
		return nil, err
	}
	files.Nodes = append(files.Nodes, nodes.Files...)
	files.NodeMembers = nodes.Members
	files.Names, err = in.listBeside(ctx, in.Names)
	return in, err
}

// listBeside pins a table of nodes or names, if there is one. It often lies in the folder of the edges, and is then not read as edges.
func (in *Input) listBeside(ctx context.Context, path string) (listing.Listing, error) {
	if path == "" {
		return listing.Listing{}, nil
	}
	listed, err := in.run.Inputs.List(ctx, []string{path})
	edges := &in.Files.Edges
	in.Tables = slices.Concat(in.Tables, listed.Tables)
	edges.Notices = append(edges.Notices, listed.Notices...)
	edges.Warnings = append(edges.Warnings, listed.Warnings...)
	edges.Files = slices.DeleteFunc(edges.Files, func(file storage.File) bool {
		return slices.Contains(listed.Files, file) && !slices.Contains(in.Paths, path) && edges.Members[file.Path] == nil
	})
	return listed, err
}

// Notice logs something routine about the input.
func (in *Input) Notice(format string, args ...any) { in.run.Notice(format, args...) }

// Open plans the reading, and refuses what the heads and footers of the files show to be wrong.
func Open(ctx context.Context, in *Input) (*Graph, error) {
	plan, err := input.NewPlan(ctx, in.Files, in.Options)
	if err != nil {
		return nil, err
	}
	g := &Graph{in, plan}
	g.noticePruned()
	for _, notice := range g.Plan.Notices {
		g.run.Notice("%s", notice)
	}
	return g, cmp.Or(g.checkEmpty(), g.Warn(g.Files.Edges.Warnings...))
}

// Revising sizes the jobs for a plan and calls analyse, and does so again whenever reading shows that a guess of the planner was wrong.
func Revising[T any](run *launcher.Run, plan *input.Plan, analyse func() (T, error)) (T, error) {
	for revisions := ""; ; {
		run.Restart(plan.IDs, plan.Rows(), plan.MostNodes(), revisions)
		found, err := analyse()
		bad, isFault := errors.AsType[*fault.Error](err)
		if !isFault {
			return found, err
		}
		notice, revised := plan.Revise(bad)
		if !revised {
			return found, err
		}
		run.Notice("%s", notice)
		revisions += string(bad.Remedy) + bad.File
	}
}

// Edges returns the edges as the files have them. It goes by their footers' bounds if an earlier job has found those true.
func (g *Graph) Edges(s beam.Scope, job *stream.Job) stream.Of[edgefeed.Graph] {
	plan := *g.Plan
	plan.ConfirmBounds(job.Earlier.Counts[edgefeed.RowsWithinBounds])
	return stream.Read(s, job, &plan)
}

func init() { stream.RegisterBundleKernel[sink.ReadNames]() }

// ReadNames gets the labels for the tables of this job and later ones, if they are to have any.
func (g *Graph) ReadNames(s beam.Scope, job *stream.Job) {
	if job.Sink.Labelled {
		s = s.Scope("Read labels")
		stream.SetNames(s, stream.PerBundle(s, sink.ReadNames{}, stream.Read(s, job, g.Plan.Labelled())))
	}
}

// NoticeRows says what the first reading made of rows that are not simply an edge.
func (g *Graph) NoticeRows(counts kernel.Counts, allBalanced bool) {
	if zeros := counts[edgefeed.ZeroRows]; zeros > 0 {
		g.run.Notice("rows of zero weight (%d) are left out", zeros)
	}
	if undirected := counts[edgefeed.UndirectedRows]; undirected > 0 && allBalanced {
		g.run.Notice("undirected edges (%d) stand for both directions, so every node is balanced", undirected)
	} else if undirected > 0 {
		g.run.Notice("undirected edges (%d) stand for both directions", undirected)
	}
}
