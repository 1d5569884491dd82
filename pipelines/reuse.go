package pipelines

import (
	"context"
	"fmt"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/increment"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
)

// Reuse says what a run with [DriversParams.Incremental] read, and what it took from the result before.
type Reuse struct {
	// FilesRead were counted in this run, and held EdgesRead.
	FilesRead int64 `json:"files_read"`
	EdgesRead int64 `json:"edges_read"`
	// FilesReused were counted in an earlier one.
	FilesReused int64 `json:"files_reused"`
	EdgesReused int64 `json:"edges_reused"`
	// FilesSearched is how many of the reused files had to be opened after all, for the edges of balanced nodes.
	FilesSearched int64 `json:"files_searched"`
	// StateBytes is the size of what the result keeps for the next run.
	StateBytes int64 `json:"state_bytes"`
	// FullJob says why nothing was reused.
	FullJob string `json:"full_job,omitempty"`
}

// rerun decides what an incremental run can take from the result before it.
type rerun struct {
	*analysis
	writeNodes bool
	// stateless says why this run can keep no state.
	stateless increment.Unfit
	// Once loaded from a directory, either of these is set.
	from  *resultdir.Dir
	state *increment.State
	unfit increment.Unfit
}

// prepare makes the run replace a result of drivers, even one that is up to date but lacks a state.
func (r *rerun) prepare(a *analysis) error {
	r.analysis = a
	switch {
	case a.record.Options.Model == Liu:
		r.stateless = "the Liu model keeps no state, since one edge can change all of a matching"
	case a.graph.Dedupe:
		r.stateless = "--dedupe keeps no state, since degrees then do not add up over files"
	default:
		a.resume = r.load
	}
	a.succeeds = "drivers"
	return nil
}

func (r *rerun) load(ctx context.Context) (usable bool, err error) {
	if r.from != r.Dir() { // which is opened again after a wait for another run
		r.from, r.unfit, r.graph.Files.Memory = r.Dir(), "", nil
		if r.state, err = increment.Load(ctx, r.Dir(), r.options()); r.giveUpOn(err) {
			err = nil
		} else if err == nil {
			r.graph.Files.Memory = r.state.Memory
		}
	}
	return r.state != nil, err
}

// options leaves out those that choose files or rows, which are compared file by file, and those that no count depends on.
func (r *rerun) options() string {
	in := r.record.Options.Input
	in.Where, in.Ignore, in.TableVersion, in.Nodes, in.Names, in.NodeCount = "", nil, nil, "", "", 0
	return kernel.Digest(in)
}

func (r *rerun) giveUpOn(err error) bool {
	unfit, isUnfit := increment.AsUnfit(err)
	if isUnfit {
		r.state, r.unfit = nil, unfit
	}
	return isUnfit
}

func (r *rerun) findDrivers(ctx context.Context, summary *Summary) error {
	if r.stateless != "" {
		r.noticeFullJob(r.stateless)
		err := r.findDriversAfresh(ctx, summary, r.writeNodes)
		summary.Incremental = &Reuse{FilesRead: int64(len(r.graph.Plan.Shards())), EdgesRead: summary.Edges, FullJob: string(r.stateless)}
		return err
	}
	err := r.increment(ctx, summary)
	if r.state != nil && r.giveUpOn(err) {
		return r.increment(ctx, summary)
	}
	return err
}

func (r *rerun) noticeFullJob(why increment.Unfit) {
	if r.Dir().Previous == nil && r.stateless == "" {
		r.Logger.Info("reading every file: " + string(why))
	} else {
		r.Notice("doing the full job: %s", why)
	}
}

func (r *rerun) increment(ctx context.Context, summary *Summary) error {
	state, why, plan := r.state, r.unfit, r.graph.Plan
	if state != nil && state.Spelling != plan.Spelling() {
		state, why = nil, increment.Unfit(fmt.Sprintf("the ids are now %s, and the state has them as %s", plan.Spelling(), state.Spelling))
	}
	jobs := &incrementalJobs{analysis: r.analysis, change: increment.Compare(state, plan.Shards())}
	if state != nil && !jobs.change.Reuses() {
		why = "no group of files is as it was"
	}
	if why != "" {
		r.noticeFullJob(why)
	}
	r.sample = jobs.sample
	if err := r.withNodes(ctx, r.writeNodes, jobs.writeNodes, func() error { return jobs.applyTheorem(ctx, summary) }); err != nil {
		return err
	}
	reuse := &Reuse{
		FilesRead: int64(len(jobs.change.Shards(true))), EdgesRead: jobs.change.Report(true).Counts[degree.EdgesRead],
		FilesReused: int64(len(jobs.change.Shards(false))), EdgesReused: jobs.change.Report(false).Counts[degree.EdgesRead], FullJob: string(why),
	}
	summary.Incremental = reuse
	if jobs.searched {
		reuse.FilesSearched = reuse.FilesReused
	}
	if r.Dir().Backfill() != "" { // the state stays that of the current result
		return nil
	}
	var err error
	r.State, reuse.StateBytes, err = jobs.state(r.options()).Stage(ctx, r.Job.Sink.Dir, r.ID)
	return err
}
