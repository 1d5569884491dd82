package pipelines

import (
	"cmp"
	"context"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/driverset"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/drivertable"
	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/engine/reading"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/model/dynamics"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/transforms/components"
)

func init() {
	stream.RegisterBundleKernel[driverset.ReadList]()
	stream.RegisterBundleKernel[driverset.ReadTable]()
	stream.RegisterBundleKernel[driverset.ReadWords]()
	stream.RegisterBundleKernel[driverset.TableAsWords]()
	stream.RegisterBundleKernel[driverset.LabelsAsWords]()
	stream.RegisterPartitionKernel[driverset.FindOwners]()
	stream.RegisterPartitionKernel[driverset.FindIDs]()
	stream.RegisterBundleKernel[driverset.Resolve]()
	stream.RegisterPartitionKernel[driverset.CheckNodes]()
	stream.RegisterPartitionKernel[driverset.CheckComponents]()
}

// openDrivers pins the drivers that verify and steer work with. Without a path they are our own.
func (a *analysis) openDrivers(ctx context.Context, path string) (driverset.Set, error) {
	if path == "" { // they are read back as anybody else's would be
		a.Job.Sink.Fate, a.Job.Sink.Tables = sink.Stored, []sink.Table{drivertable.Table}
		return driverset.Set{Name: "our own drivers"}, nil
	}
	if err := a.Runner.CheckPaths(path); err != nil {
		return driverset.Set{}, &ParamsError{err}
	}
	return driverset.Open(ctx, &a.Inputs, path)
}

// otherModel returns the model that a set was found in, and says so, if that is not this run's.
func (a *analysis) otherModel(ctx context.Context, set driverset.Set) string {
	theirs, ours := set.Model(ctx), cmp.Or(a.record.Options.Model, Switchboard)
	if theirs == "" || theirs == ours {
		return ""
	}
	a.Notice("%s has drivers of the %s model, but they are set against the %s model; verify --model %[2]s checks them in their own", fault.Printable(set.Name), theirs, ours)
	return theirs
}

const (
	entriesGroup kernel.Group[driverset.Entries] = "entries"
	givenGroup   kernel.Group[driverset.Given]   = "given"
	unmetGroup   kernel.Group[driverset.Unmet]   = "unmet"
)

type givenDrivers = func(s beam.Scope, job *stream.Job) stream.Of[driverset.Given]

// planGiven says how a job is to read a set.
func (a *analysis) planGiven(ctx context.Context, set driverset.Set) (givenDrivers, error) {
	for _, part := range a.Job.Earlier.Group(string(drivertable.Table)) {
		set.Parts = append(set.Parts, part.File)
	}
	options := input.OwnTables()
	if set.IsEdited {
		options = input.Options{}
	}
	options.IDs = ids.Text
	table, err := input.NewPlan(ctx, input.Files{Nodes: set.Parts}, options)
	if err != nil {
		return nil, err
	}
	table.ReadBeside(a.graph.Plan)
	if a.Job.Sink.Labelled && (set.List != nil || set.IsEdited) {
		return a.lookUpLabels(ctx, set, table)
	}
	return func(s beam.Scope, job *stream.Job) stream.Of[driverset.Given] {
		if set.List != nil {
			return stream.PerBundle(s, driverset.ReadList{}, stream.Deal(s, job, []textstream.Source{*set.List}))
		}
		return stream.PerBundle(s, driverset.ReadTable{Name: set.Name}, stream.Read(s, job, table, a.Workers))
	}, nil
}

// lookUpLabels is for a set that may have either. One with nothing but ids is read as ids, unless labels are asked for.
func (a *analysis) lookUpLabels(ctx context.Context, set driverset.Set, table *input.Plan) (givenDrivers, error) {
	report, err := a.Launch(ctx, "entries", "looking up the drivers", func(s beam.Scope, job *stream.Job) {
		var lines stream.Of[driverset.Words]
		if s := s.Scope("Read drivers"); set.List != nil {
			lines = stream.PerBundle(s, driverset.ReadWords{}, stream.Deal(s, job, []textstream.Source{*set.List}))
		} else {
			lines = stream.PerBundle(s, driverset.TableAsWords{}, stream.Read(s, job, table, a.Workers))
		}
		labels := stream.PerBundle(s.Scope("Read labels"), driverset.LabelsAsWords{}, a.nodeLabels(s, job))
		entries := stream.PerPartition(s.Scope("Find labels"), driverset.FindOwners{}, stream.Flatten(s, lines, labels))
		nodes, _ := stream.Split(a.nodes(s, job))
		stream.PerPartition(s.Scope("Find ids"), driverset.FindIDs{}, stream.Merge(s, entries, nodes))
		stream.Save(s, entriesGroup, entries)
	})
	resolve := driverset.Resolve{Name: set.Name, LabelsFirst: a.output.Labels || report.Counts[driverset.NotIDs] > 0}
	if twoFaced := report.Counts[driverset.TwoFaced]; twoFaced > 0 && !a.output.Labels {
		taken := map[bool]string{false: "ids; --labels takes them for labels", true: "labels, as other lines are"}[resolve.LabelsFirst]
		a.Notice("%s: lines that are one node's id and another's label (%d) are taken for %s", fault.Printable(set.Name), twoFaced, taken)
	}
	return func(s beam.Scope, job *stream.Job) stream.Of[driverset.Given] {
		return stream.PerBundle(s, resolve, stream.Load(s, job, entriesGroup))
	}, err
}

// checkConditions sets some drivers against the theorem, and keeps them if asked. Without the
// members of balanced components, it still counts the drivers and refuses a stranger to the graph.
func (a *analysis) checkConditions(ctx context.Context, set driverset.Set, keep bool) (v driverset.Verdict, err error) {
	read, err := a.planGiven(ctx, set)
	if err != nil {
		return v, err
	}
	report, err := a.Launch(ctx, "conditions", "checking the drivers", func(s beam.Scope, job *stream.Job) {
		given := read(s.Scope("Read drivers"), job)
		if keep {
			stream.Save(s, givenGroup, given)
		}
		var members components.Membership
		if a.needs.members {
			members = a.members(s, job)
		}
		nodes, _ := stream.Split(a.nodes(s, job))
		unmet, served := stream.Split(stream.PerPartition(s.Scope("Check nodes"), driverset.CheckNodes{}, stream.Merge(s, given, stream.Merge(s, nodes, members))))
		stream.Save(s, unmetGroup, stream.Flatten(s, unmet, stream.PerPartition(s.Scope("Check components"), driverset.CheckComponents{}, served)))
	})
	if err != nil {
		return v, err
	}
	return a.judge(ctx, set, report)
}

// judge takes the report of a job that has saved what a set lacks.
func (a *analysis) judge(ctx context.Context, set driverset.Set, report kernel.Report) (driverset.Verdict, error) {
	unmet, err := kernel.Load(ctx, report.Group(string(unmetGroup)))
	if err != nil {
		return driverset.Verdict{}, err
	}
	return driverset.Judge(a.Job.Config, report.Counts, unmet, set.Name)
}

// network returns a small graph with the drivers that checkConditions read, and as it was read.
func (a *analysis) network(ctx context.Context) (network dynamics.Network, graph reading.Small, err error) {
	if graph, err = a.graph.ReadSmall(ctx); err != nil {
		return network, graph, err
	}
	given, err := kernel.Load(ctx, launcher.Saved(a.Run, givenGroup))
	members := driverset.Members(a.Job.Config, given)
	network.IsDriver = convert(graph.Nodes, func(node string) bool { return members[node] })
	for i, source := range graph.Sources {
		network.Edges = append(network.Edges, dynamics.Edge{Source: source, Target: graph.Targets[i]})
	}
	return network, graph, err
}
