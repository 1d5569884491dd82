package pipelines

import (
	"context"
	"fmt"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/increment"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/ledger"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/launcher"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/schema"
)

// updated is the result of an incremental run.
type updated struct {
	summary *Summary
	state   resultdir.State
}

// updateDrivers is findDrivers with another first step, which reads only the files that the state has not counted.
func updateDrivers(ctx context.Context, jobs *launcher.Run, g graph, before inherited) (updated, error) {
	change, fullJob := before.compare(g.input.Plan)
	if jobs.Dir().Previous == nil {
		jobs.Logger.Info("reading every file: " + fullJob)
	} else if fullJob != "" {
		jobs.Notice("doing the full job: %s", fullJob)
	}
	tasks, err := planCounting(ctx, jobs, g, change)
	if err != nil {
		return updated{}, err
	}
	among := touchedNodes(ctx, g, change)
	done, err := jobs.Do(ctx,
		launcher.Sequence(updateDegrees(g, change, tasks), carryOver(g, change)),
		launcher.Sequence(findComponents(g, among), saveMembers(among)),
		writeNodes(g),
	)
	if err != nil {
		return updated{}, err
	}

	totals := change.Counted(done.Of(degreesStep), jobs.Job.Partitions)
	summary, err := summariseChange(ctx, g, change, done)
	if err != nil {
		return updated{}, err
	}
	summary.Incremental.FullJob = fullJob
	found := updated{summary: summary}
	if jobs.Dir().Backfill() == "" { // or the state stays that of the current result
		found.state, summary.Incremental.StateBytes, err = nextState(g, change, totals, done).Stage(ctx, g.sink.Dir, jobs.ID)
	}
	return found, err
}

// planCounting cuts the fresh groups into tasks, and sizes the jobs anew.
func planCounting(ctx context.Context, jobs *launcher.Run, g graph, change increment.Change) (tasks []ledger.Task, err error) {
	plan := g.input.Plan
	if err := plan.Open(ctx, change.Shards(true)); err != nil {
		return nil, err
	}
	fresh := plan.Part(change.Shards(true))
	var earlier string
	if change.Reuses() {
		earlier = jobs.Dir().Previous.Run
	}
	nodes := max(change.Old.Nodes+fresh.MostNodes(), 1)
	jobs.Restart(plan.IDs, plan.Rows(), nodes, kernel.Digest(fmt.Sprint("increment", earlier, plan.Spelling(), plan.Shards())))
	var groupNodes []int64
	for position, group := range change.Groups {
		if part := fresh.Part(group.Shards); group.IsFresh() && len(part.Splits) > 0 {
			groupNodes = append(groupNodes, part.MostNodes())
			for _, task := range part.Tasks(int(int64(jobs.Job.Workers)*part.Rows()/(fresh.Rows()+1)) + 1) {
				tasks = append(tasks, ledger.Task{Position: position, Shards: task})
			}
		}
	}
	jobs.Repartition(change.Partitions(jobs.Job.Config, nodes, groupNodes))
	return tasks, nil
}

func summariseChange(ctx context.Context, g graph, change increment.Change, done launcher.Done) (*Summary, error) {
	isUnsampled := func(group increment.Planned) bool { return !group.IsFresh() && group.Sample == nil }
	drawingReadsOld := slices.ContainsFunc(change.Groups, isUnsampled)
	summary := summariseCounts(g, done)
	sample := func(ctx context.Context) (input.Sample, error) { return sampleGroups(ctx, g.input.Plan, change) }
	if err := addProfile(ctx, summary, g, done, sample); err != nil {
		return nil, err
	}
	summary.Incremental = &schema.Reuse{
		FilesRead: int64(len(change.Shards(true))), EdgesRead: change.Report(true).Counts[degree.EdgesRead],
		FilesReused: int64(len(change.Shards(false))), EdgesReused: change.Report(false).Counts[degree.EdgesRead],
	}
	if searchesOldFiles(done.Counts) || drawingReadsOld && summary.Profile.Drawing != nil {
		summary.Incremental.FilesSearched = summary.Incremental.FilesReused
	}
	return summary, nil
}

// sampleGroups returns the sample of the whole graph, from the groups' own, which it takes where they lack one.
func sampleGroups(ctx context.Context, plan *input.Plan, change increment.Change) (whole input.Sample, err error) {
	for i := range change.Groups {
		group := &change.Groups[i]
		if group.Sample == nil {
			if err := plan.Open(ctx, group.Shards); err != nil {
				return whole, err
			}
			sample, err := plan.Part(group.Shards).Sample(ctx)
			if err != nil {
				return whole, err
			}
			group.Sample = &sample
		}
		whole.Add(*group.Sample)
	}
	return whole, nil
}

// nextState is what the next run starts from.
func nextState(g graph, change increment.Change, totals increment.Pages, done launcher.Done) *increment.State {
	members := launcher.Saved(done.Report, membersGroup)
	next := &increment.State{
		Options:    countingOptions(g.options.Input),
		Spelling:   g.input.Plan.Spelling(),
		Memory:     g.input.Plan.Memory(),
		Nodes:      done.Counts[degree.NodesClassified],
		Totals:     totals,
		Groups:     convert(change.Groups, func(planned increment.Planned) increment.Group { return planned.Group }),
		Components: increment.Files(slices.Concat(launcher.Saved(done.Report, foundGroup), members)),
	}
	for _, file := range members {
		next.Members += file.Rows
	}
	return next
}
