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

// givenDrivers are those that verify and steer work with.
type givenDrivers struct {
	set driverset.Set
	// isOwn is set if they are the ones that this run finds. Those are read back as anybody else's would be.
	isOwn bool
	// labelsFirst takes a line for a label even if all lines are ids.
	labelsFirst bool
	// otherModel is the one that they were found in, if that is not this run's.
	otherModel string
}

func ownDriversUnless(path string) []sink.Table {
	if path != "" {
		return nil
	}
	return []sink.Table{drivertable.Table}
}

// openDrivers pins their files. Without a path they are our own.
func openDrivers(ctx context.Context, r *run, path string) (given givenDrivers, err error) {
	if path == "" {
		return givenDrivers{set: driverset.Set{Name: "our own drivers"}, isOwn: true}, nil
	}
	if err := r.jobs.Runner.CheckPaths(path); err != nil {
		return given, &ParamsError{err}
	}
	if given.set, err = driverset.Open(ctx, &r.jobs.Inputs, path); err != nil {
		return given, err
	}
	given.labelsFirst = r.request.output.Labels
	if theirs, ours := given.set.Model(ctx), cmp.Or(r.request.model, Switchboard); theirs != "" && theirs != ours {
		r.jobs.Notice("%s has drivers of the %s model, but they are set against the %s model; "+
			"verify --model %[2]s checks them in their own",
			fault.Printable(given.set.Name), theirs, ours)
		given.otherModel = theirs
	}
	return given, nil
}

const (
	entriesGroup kernel.Group[driverset.Entries] = "entries"
	givenGroup   kernel.Group[driverset.Given]   = "given"
	unmetGroup   kernel.Group[driverset.Unmet]   = "unmet"
)

// check sets the drivers against the theorem, after the main job, and keeps them if asked. Without the
// members of balanced components, it still counts the drivers and refuses a stranger to the graph.
func (d givenDrivers) check(
	ctx context.Context, jobs *launcher.Run, g graph, main launcher.Done, keep bool,
) (verdict driverset.Verdict, done launcher.Done, err error) {
	table, err := d.planTable(ctx, g, main)
	if err != nil {
		return verdict, done, err
	}
	mayHaveLabels := g.sink.Labelled && (d.set.List != nil || d.set.IsEdited)
	var lookUp launcher.Step
	if mayHaveLabels {
		lookUp = d.lookUpLabels(g, table)
	}
	conditions := launcher.Step{
		Name: "conditions", Stage: "checking the drivers", WaitsForCounts: true,
		Build: func(s beam.Scope, job *stream.Job) {
			given := d.read(s.Scope("Read drivers"), job, table, mayHaveLabels)
			if keep {
				stream.Save(s, givenGroup, given)
			}
			stream.Save(s, unmetGroup, findUnmet(s, job, g, given))
		},
	}
	if done, err = jobs.Do(ctx, lookUp, conditions); err != nil {
		return verdict, done, err
	}
	verdict, err = d.judge(ctx, g, done.Of(conditions.Name))
	return verdict, done, err
}

// planTable plans the reading of drivers that are no list.
func (d givenDrivers) planTable(ctx context.Context, g graph, main launcher.Done) (*input.Plan, error) {
	parts := d.set.Parts
	for _, part := range main.Group(string(drivertable.Table)) {
		parts = append(parts, part.File)
	}
	options := input.OwnTables()
	if d.set.IsEdited {
		options = input.Options{}
	}
	options.IDs = ids.Text
	table, err := input.NewPlan(ctx, input.Files{Nodes: parts}, options)
	if err != nil {
		return nil, err
	}
	table.ReadBeside(g.input.Plan)
	return table, nil
}

// lookUpLabels is for a set that may have ids or labels. It finds the node that each line would name as either.
func (d givenDrivers) lookUpLabels(g graph, table *input.Plan) launcher.Step {
	return launcher.Step{
		Name: "entries", Stage: "looking up the drivers",
		Build: func(s beam.Scope, job *stream.Job) {
			var lines stream.Of[driverset.Words]
			reading := s.Scope("Read drivers")
			if d.set.List != nil {
				lines = stream.PerBundle(reading, driverset.ReadWords{}, stream.Deal(reading, job, []textstream.Source{*d.set.List}))
			} else {
				lines = stream.PerBundle(reading, driverset.TableAsWords{}, stream.Read(reading, job, table))
			}
			labels := stream.PerBundle(s.Scope("Read labels"), driverset.LabelsAsWords{}, g.labels(s, job))
			entries := stream.PerPartition(s.Scope("Find labels"), driverset.FindOwners{}, stream.Flatten(s, lines, labels))
			nodes, _ := stream.Split(g.nodes(s, job))
			stream.PerPartition(s.Scope("Find ids"), driverset.FindIDs{}, stream.Merge(s, entries, nodes))
			stream.Save(s, entriesGroup, entries)
		},
		Finish: func(total kernel.Report) (kernel.Report, error) {
			if twoFaced := total.Counts[driverset.TwoFaced]; twoFaced > 0 && !d.labelsFirst {
				taken := "ids; --labels takes them for labels"
				if total.Counts[driverset.NotIDs] > 0 {
					taken = "labels, as other lines are"
				}
				g.input.Notice("%s: lines that are one node's id and another's label (%d) are taken for %s",
					fault.Printable(d.set.Name), twoFaced, taken)
			}
			return kernel.Report{}, nil
		},
	}
}

// read takes a set with nothing but ids for ids, unless labels are asked for.
func (d givenDrivers) read(s beam.Scope, job *stream.Job, table *input.Plan, lookedUp bool) stream.Of[driverset.Given] {
	switch {
	case lookedUp:
		resolve := driverset.Resolve{Name: d.set.Name, LabelsFirst: d.labelsFirst || job.Earlier.Counts[driverset.NotIDs] > 0}
		return stream.PerBundle(s, resolve, stream.Load(s, job, entriesGroup))
	case d.set.List != nil:
		return stream.PerBundle(s, driverset.ReadList{}, stream.Deal(s, job, []textstream.Source{*d.set.List}))
	}
	return stream.PerBundle(s, driverset.ReadTable{Name: d.set.Name}, stream.Read(s, job, table))
}

// findUnmet returns the divergent nodes and the balanced components that have no driver.
func findUnmet(s beam.Scope, job *stream.Job, g graph, given stream.Of[driverset.Given]) stream.Of[driverset.Unmet] {
	var members components.Membership
	if g.needs.members {
		members = g.members(s, job)
	}
	nodes, _ := stream.Split(g.nodes(s, job))
	joined := stream.Merge(s, given, stream.Merge(s, nodes, members))
	unmet, served := stream.Split(stream.PerPartition(s.Scope("Check nodes"), driverset.CheckNodes{}, joined))
	return stream.Flatten(s, unmet, stream.PerPartition(s.Scope("Check components"), driverset.CheckComponents{}, served))
}

// judge takes the report of a step that has saved what the set lacks.
func (d givenDrivers) judge(ctx context.Context, g graph, report kernel.Report) (driverset.Verdict, error) {
	unmet, err := kernel.Load(ctx, launcher.Saved(report, unmetGroup))
	if err != nil {
		return driverset.Verdict{}, err
	}
	return driverset.Judge(g.config, report.Counts, unmet, d.set.Name)
}

// readNetwork returns a small graph with the drivers that check has kept, and as it was read.
func readNetwork(ctx context.Context, g graph, done launcher.Done) (network dynamics.Network, small reading.Small, err error) {
	if small, err = g.input.ReadSmall(ctx); err != nil {
		return network, small, err
	}
	given, err := kernel.Load(ctx, launcher.Saved(done.Report, givenGroup))
	members := driverset.Members(g.config, given)
	network.IsDriver = convert(small.Nodes, func(node string) bool { return members[node] })
	for i, source := range small.Sources {
		network.Edges = append(network.Edges, dynamics.Edge{Source: source, Target: small.Targets[i]})
	}
	return network, small, err
}
