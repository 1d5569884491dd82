package pipelines

import (
	"cmp"
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/adjacency"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/hextwins"
	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/present/export"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
	"github.com/switchboard-dynamics/switchboard/transforms/components"
	"github.com/switchboard-dynamics/switchboard/transforms/degrees"
	"github.com/switchboard-dynamics/switchboard/transforms/edges"
	"github.com/switchboard-dynamics/switchboard/transforms/results"
)

// command describes one that reads a graph.
type command struct {
	name, model string
	input       Input
	output      Output
	execution   Execution
	// options are the command's own.
	options Options
	// tables are those of a result directory; the first is the one to print.
	tables []sink.Table
	needs  needs
	// prepare, if set, opens other files before any job runs.
	prepare func(a *analysis) error
}

// needs says what a command's own jobs will ask of the main ones.
type needs struct {
	// These are for the methods of analysis with the same names.
	nodes, edges, members bool
	// labels and profile are wanted although no result is stored.
	labels, profile bool
	// whole is set if a job will hold the graph on one worker.
	whole *adjacency.Need
}

// analysis is a run of such a command.
type analysis struct {
	*run
	model    model
	needs    needs
	balanced *search
	// then is the legs that will follow the model's findDrivers.
	then []launcher.Leg
	// counted, if set, is what applyTheorem has found, for further analyses in the same run.
	counted *Summary
	// sample, if set, stands in for reading a small graph again.
	sample func(ctx context.Context) (input.Sample, error)
}

// analyse takes a command from its parameters to a delivered result. compute
// runs the jobs, and starts again if reading disproves the plan.
func analyse[S any, P interface {
	*S
	summary
}](ctx context.Context, c command, compute func(a *analysis, summary P) error) (*S, error) {
	clock, err := c.input.clock()
	if err != nil {
		return nil, err
	}
	options, err := c.input.options(clock)
	if err != nil {
		return nil, err
	}
	a, out := &analysis{needs: c.needs}, new(S)
	if c.options.Model, err = a.chooseModel(c.model); err != nil {
		return nil, err
	}
	if a.run, err = newRun(c.name, c.input.allPaths(), c.output, c.execution); err != nil {
		return nil, err
	}
	c.options.OutputFormat = cmp.Or(c.options.OutputFormat, a.record.Options.OutputFormat)
	a.record.Options, a.Job.Sink.Format = c.options, tablefile.Format(c.options.OutputFormat)
	a.Newcomer.AsOf, a.Newcomer.IsDated = dateOf(clock), c.input.AsOf != "" || options.Where.ReadsClock()
	err = a.listGraph(ctx, c.input, options)
	a.fingerprint()
	if err == nil && c.prepare != nil {
		err = c.prepare(a)
	}
	if err == nil {
		err = a.produce(ctx, P(out), c.tables, func() error {
			if a.resume != nil {
				if _, err := a.resume(ctx); err != nil {
					return err
				}
			}
			return a.graph.WithPlan(ctx, func() error {
				a.chooseLayout()
				return compute(a, out)
			})
		})
	}
	return conclude(ctx, a.run, out, err)
}

// chooseLayout gives labels to every table that is kept, and to printed lines only if they are asked for or are a graph file.
func (a *analysis) chooseLayout() {
	out := &a.Job.Sink
	out.Profiled = out.Dir != "" || a.needs.profile
	out.Labelled = a.graph.Plan.HasLabels() && (out.Profiled || a.needs.labels || a.output.wantsLabels() || out.Wants(export.Table))
	if a.output.Labels && !out.Labelled {
		a.Notice(noLabels)
	}
}

// outputOf is where the transforms of a job write their tables.
func outputOf(job *stream.Job) results.Output { return stream.Hide(job) }

// What the main jobs leave for later ones.
const (
	distinctGroup kernel.Group[edgefeed.Graph]  = "distinct"
	balancedGroup kernel.Group[degree.Balanced] = "balanced"
	othersGroup   kernel.Group[degree.Others]   = "others"
)

// read returns the edges for the job that first reads them, with parallel edges merged if asked.
func (a *analysis) read(s beam.Scope, job *stream.Job) edges.Set {
	all := a.graph.Edges(s, job)
	a.graph.ReadNames(s, job)
	if a.graph.Dedupe {
		all = edges.Distinct(s, all)
		if a.needs.edges {
			stream.Save(s, distinctGroup, all)
		}
	}
	return all
}

// edges returns the same edges to a later job.
func (a *analysis) edges(s beam.Scope, job *stream.Job) edges.Set {
	if !a.graph.Dedupe {
		return a.graph.Edges(s, job)
	}
	saved := stream.NameFiles(s.Scope("Plan"), job, distinctGroup)
	return stream.First[edgefeed.Packed](s, stream.Second[kernel.Tasks[input.Task]](s, saved))
}

func init() {
	stream.RegisterBundleKernel[hextwins.Route]()
	stream.RegisterPartitionKernel[hextwins.Compare]()
}

// keep saves what later jobs need of the nodes, and checks their spelling.
func (a *analysis) keep(s beam.Scope, nodes degrees.Nodes) {
	classed, profile := stream.Split(nodes)
	balanced, others := stream.Split(classed)
	stream.Save(s, balancedGroup, balanced)
	if a.needs.nodes {
		stream.Save(s, othersGroup, others)
	}
	if a.Job.Sink.Profiled {
		stream.Save(s, profileGroup, profile)
	}
	if a.readsNames() {
		stream.Save(s, usedNamesGroup, usedNames(s, classed))
	}
	if place, suspect := a.graph.HexPlace(); suspect {
		s = s.Scope("Compare spellings")
		stream.PerPartition(s, hextwins.Compare{File: place}, stream.PerBundle(s, hextwins.Route{}, classed))
	}
}

func (a *analysis) nodeFiles() []kernel.File {
	return append(launcher.Saved(a.Run, balancedGroup), launcher.Saved(a.Run, othersGroup)...)
}

// nodes returns the nodes to a later job.
func (a *analysis) nodes(s beam.Scope, job *stream.Job) degrees.Nodes {
	return stream.First[degree.Profile](s, stream.LoadBoth(s, job, balancedGroup, othersGroup))
}

// members returns those of the balanced components to a later job.
func (a *analysis) members(s beam.Scope, job *stream.Job) components.Membership {
	return components.Members(s, a.balanced.Retrace(s, job))
}
