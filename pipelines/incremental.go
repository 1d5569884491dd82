package pipelines

import (
	"context"
	"fmt"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/component"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/increment"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/ledger"
	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/engine/stream"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/transforms/components"
	"github.com/switchboard-dynamics/switchboard/transforms/degrees"
	"github.com/switchboard-dynamics/switchboard/transforms/drivers"
)

func init() {
	stream.RegisterBundleKernel[ledger.Count]()
	stream.RegisterPartitionKernel[ledger.Update]()
	stream.RegisterBundleKernel[ledger.Recall]()
	stream.RegisterPartitionKernel[ledger.Carry]()
}

// What the jobs of an increment leave for each other, and for the next run.
const (
	touchedGroup  kernel.Group[ledger.Touched]   = "touched"
	suspectsGroup kernel.Group[degree.Balanced]  = "suspects"
	foundGroup    kernel.Group[component.Found]  = "found"
	membersGroup  kernel.Group[component.Labels] = "members"
)

// incrementalJobs are those of applyTheorem, for a graph of which a state has counted a part.
type incrementalJobs struct {
	*analysis
	change increment.Change
	next   increment.State
	// searched is set once shards of standing groups have been read.
	searched bool
}

func (j *incrementalJobs) applyTheorem(ctx context.Context, summary *Summary) error {
	j.needs.members = true
	j.planSearch(j.writeComponents)
	if err := j.updateDegrees(ctx); err != nil {
		return err
	}
	if err := j.summariseDegrees(summary); err != nil {
		return err
	}
	among, err := j.carry(ctx)
	if err != nil {
		return err
	}
	if err := j.search(ctx, among); err != nil {
		return err
	}
	if j.Count(degree.BalancedNodes) > 0 {
		j.balanced.Rounds = max(j.balanced.Rounds, 1) // carrying over is the one round that a fresh run would take
	}
	return j.summariseComponents(ctx, summary)
}

// updateDegrees counts the fresh groups, brings the totals up to date, and writes the divergent nodes.
func (j *incrementalJobs) updateDegrees(ctx context.Context) error {
	tasks, err := j.planCounting(ctx)
	if err != nil {
		return err
	}
	count := launcher.Leg{Name: "degrees", Stage: "counting degrees", Build: func(s beam.Scope, job *stream.Job) {
		job.Watch.Expected += j.graph.Plan.Part(j.change.Shards(true)).Rows()
		counted := stream.PerBundle(s.Scope("Count degrees"), ledger.Count{}, stream.Deal(s.Scope("Plan"), job, tasks))
		shelves := stream.Deal(s.Scope("Find state"), job, j.change.Shelves(job.Partitions))
		nodes, touched := stream.Split(stream.PerPartition(s.Scope("Update degrees"), ledger.Update{Positions: j.change.Positions}, stream.Merge(s, shelves, counted)))
		j.graph.ReadNames(s, job)
		drivers.Write(s, nodes, components.Found{}, outputOf(job))
		j.keep(s, nodes)
		stream.Save(s, touchedGroup, touched)
	}}
	report, err := j.Do(ctx, append([]launcher.Leg{count}, j.likelyLegs()...)...)
	if err != nil {
		return err
	}
	j.next.Totals, j.next.Nodes = j.change.Counted(report, j.Job.Partitions), j.Count(degree.NodesClassified)
	j.Job.Earlier.Add(kernel.Report{Counts: j.change.Report(false).Counts})
	return nil
}

// likelyLegs are those that follow the count unless standing groups must be read again.
func (j *incrementalJobs) likelyLegs() []launcher.Leg {
	if j.change.Reuses() {
		return j.legsFromCarry(false)
	}
	return append([]launcher.Leg{j.freshSearchLeg(balancedGroup, degree.BalancedFootprint)}, j.lastLegs()...)
}

func (j *incrementalJobs) legsFromCarry(untouched bool) []launcher.Leg {
	search := j.freshSearchLeg(suspectsGroup, ledger.SuspectFootprint)
	search.When.Limits[ledger.OldEdgesNeeded] = 0
	return append([]launcher.Leg{j.carryLeg(untouched), search}, j.lastLegs()...)
}

// freshSearchLeg reads only the fresh shards.
func (j *incrementalJobs) freshSearchLeg(nodes kernel.Group[degree.Balanced], footprint kernel.Counter) launcher.Leg {
	return j.searchLeg(suspects{nodes, footprint, j.graph.Plan.Part(j.change.Shards(true))})
}

func (j *incrementalJobs) lastLegs() []launcher.Leg {
	return append([]launcher.Leg{{
		Name: "members", Stage: "saving the members of components", When: stream.Condition{Needs: component.Count},
		Build: func(s beam.Scope, job *stream.Job) { stream.Save(s, membersGroup, j.members(s, job)) },
	}}, j.then...)
}

// planCounting also sizes the jobs anew.
func (j *incrementalJobs) planCounting(ctx context.Context) (tasks []ledger.Task, err error) {
	plan := j.graph.Plan
	if err := plan.Open(ctx, j.change.Shards(true)); err != nil {
		return nil, err
	}
	fresh, earlier := plan.Part(j.change.Shards(true)), ""
	if j.change.Reuses() {
		earlier = j.Dir().Previous.Run
	}
	nodes := max(j.change.Old.Nodes+fresh.MostNodes(), 1)
	j.Restart(plan.IDs, plan.Rows(), nodes, kernel.Digest(fmt.Sprint("increment", earlier, plan.Spelling(), plan.Shards())))
	var groupNodes []int64
	for position, group := range j.change.Groups {
		if part := fresh.Part(group.Shards); group.IsFresh() && len(part.Splits) > 0 {
			groupNodes = append(groupNodes, part.MostNodes())
			for _, task := range part.Tasks(int(int64(j.Workers)*part.Rows()/(fresh.Rows()+1)) + 1) {
				tasks = append(tasks, ledger.Task{Position: position, Shards: task})
			}
		}
	}
	j.Repartition(j.change.Partitions(j.Job.Config, nodes, groupNodes))
	return tasks, nil
}

// carry writes the old components that still are such, and says where others may be.
func (j *incrementalJobs) carry(ctx context.Context) (suspects, error) {
	old, untouched := j.change.Old, j.Count(ledger.TouchedBalanced) == 0
	switch {
	case !j.change.Reuses() || !untouched && j.Count(degree.BalancedFootprint) > j.roomToCarry():
		return j.among(ctx, balancedGroup, degree.BalancedFootprint, true)
	case j.Count(degree.BalancedNodes) == 0 || untouched && old.Members == 0:
		return suspects{}, nil
	}
	if _, err := j.Do(ctx, j.legsFromCarry(untouched)...); err != nil {
		return suspects{}, err
	}
	return j.among(ctx, suspectsGroup, ledger.SuspectFootprint, j.Count(ledger.OldEdgesNeeded) > 0)
}

// roomToCarry is what the old members leave for the balanced nodes on one worker.
func (j *incrementalJobs) roomToCarry() int64 {
	return j.Job.Memory - j.change.Old.Members*j.Job.RecordMemory()
}

// carryLeg does less if it is known that no balanced node is touched.
func (j *incrementalJobs) carryLeg(untouched bool) launcher.Leg {
	old, when := j.change.Old, stream.Condition{Needs: degree.BalancedNodes, Limits: kernel.Counts{degree.BalancedFootprint: j.roomToCarry()}}
	if old.Members == 0 {
		when.Needs = ledger.TouchedBalanced
	}
	return launcher.Leg{Name: "carry", Stage: "carrying balanced components over", When: when, Build: func(s beam.Scope, job *stream.Job) {
		files := convert(old.Components, func(file increment.File) storage.File { return file.File })
		carried := stream.PerBundle(s.Scope("Recall components"), ledger.Recall{Untouched: untouched}, stream.Deal(s, job, files))
		if !untouched {
			nodes := stream.Merge(s, stream.Load(s, job, balancedGroup), stream.Load(s, job, touchedGroup))
			var others stream.Of[degree.Balanced]
			carried, others = stream.Split(stream.PerPartition(s.Scope("Carry over"), ledger.Carry{}, stream.Gather(s, stream.Merge(s, nodes, carried))))
			stream.Save(s, suspectsGroup, others)
		}
		found, members := stream.Split(carried)
		j.writeComponents(s, found)
		stream.Save(s, membersGroup, members)
	}}
}

// among gives the suspects of a group the edges of the fresh shards, or of all.
func (j *incrementalJobs) among(ctx context.Context, nodes kernel.Group[degree.Balanced], footprint kernel.Counter, all bool) (suspects, error) {
	shards, within := j.change.Shards(true), j.change.Report(true).Counts[edgefeed.RowsWithinBounds]
	if all && j.Count(footprint) > 0 {
		shards, within, j.searched = append(shards, j.change.Shards(false)...), j.Count(edgefeed.RowsWithinBounds), true
	}
	err := j.graph.Plan.Open(ctx, shards)
	part := j.graph.Plan.Part(shards)
	part.ConfirmBounds(within)
	return suspects{nodes, footprint, part}, err
}

func (j *incrementalJobs) writeComponents(s beam.Scope, found stream.Of[component.Found]) {
	drivers.Write(s, degrees.Nodes{}, found, outputOf(stream.JobOf(found)))
	j.countSizes(s, found)
	stream.Save(s, foundGroup, found)
}

// search finds the components among the suspects, and saves their members.
func (j *incrementalJobs) search(ctx context.Context, among suspects) error {
	carried := j.Count(component.Count)
	err := j.findComponents(ctx, among, j.lastLegs()...)
	if err == nil && j.Count(component.Count) > carried {
		_, err = j.Do(ctx, j.lastLegs()...)
	}
	return err
}

func (j *incrementalJobs) writeNodes(s beam.Scope, job *stream.Job) {
	drivers.WriteNodes(s, j.nodes(s, job), stream.Load(s, job, membersGroup), outputOf(job))
}

// sample is that of the whole graph, from the groups' own, which it takes where they lack one.
func (j *incrementalJobs) sample(ctx context.Context) (whole input.Sample, err error) {
	for i := range j.change.Groups {
		group := &j.change.Groups[i]
		if group.Sample == nil {
			if err := j.graph.Plan.Open(ctx, group.Shards); err != nil {
				return whole, err
			}
			sample, err := j.graph.Plan.Part(group.Shards).Sample(ctx)
			if err != nil {
				return whole, err
			}
			group.Sample, j.searched = &sample, j.searched || !group.IsFresh()
		}
		whole.Add(*group.Sample)
	}
	return whole, nil
}

// state is what the next run starts from, once all jobs have run.
func (j *incrementalJobs) state(options string) *increment.State {
	next, members := j.next, launcher.Saved(j.Run, membersGroup)
	next.Options, next.Spelling, next.Memory = options, j.graph.Plan.Spelling(), j.graph.Plan.Memory()
	next.Groups = convert(j.change.Groups, func(planned increment.Planned) increment.Group { return planned.Group })
	next.Components = increment.Files(slices.Concat(launcher.Saved(j.Run, foundGroup), members))
	for _, file := range members {
		next.Members += file.Rows
	}
	return &next
}
