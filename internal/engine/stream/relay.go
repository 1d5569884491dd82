package stream

import (
	"context"
	"fmt"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// A job on a cluster is slow to start, so one job can run several legs, each of which could be a job of its own.
// A leg seals its manifest and hands on a Baton. The next starts from that, if its Condition holds.

// Condition says when a leg runs, by what the job's earlier legs have counted. The zero value
// is whenever those have left nothing unfinished.
type Condition struct {
	// Needs, if set, is a count of the leg before. If that is 0, this leg has no work, and is passed over.
	Needs kernel.Counter
	// Limits are the most that totals may be. Past one, this leg and the rest are left to later jobs.
	Limits kernel.Counts
}

// Baton is what the legs so far tell the next.
type Baton struct {
	// Root is the folder of manifests, and Lineage a hash of all that the next leg's work depends on.
	Root, Lineage string
	// Last is what the latest leg has counted, and Total what all legs of this job have reported.
	Last  kernel.Counts
	Total kernel.Report
}

// batons is a stream of at most one Baton.
type batons struct{}

var batonKind = block.Declare[batons]()

// Manifest returns the path of the next leg's.
func (b Baton) Manifest(name string) string {
	return storage.Join(b.Root, name+"-"+b.Lineage+resultdir.WorkSuffix)
}

// After returns the baton that a leg hands on. Killed runs are found by their lineage, so it must never change.
func (b Baton) After(name string, report kernel.Report) Baton {
	next := Baton{Root: b.Root, Lineage: kernel.Digest(fmt.Sprintf("%s%s{%v %v}", b.Lineage, name, report.Counts, report.Files)), Last: report.Counts}
	next.Total.Add(b.Total)
	next.Total.Add(report)
	return next
}

// Offer reports whether a leg runs. If not, it returns the baton for the next, or nil if the job ends here.
func (b Baton) Offer(when Condition) (runs bool, passed *Baton) {
	if b.Total.Counts[kernel.FootprintLeft] > 0 {
		return false, nil
	}
	if when.Needs != "" && b.Last[when.Needs] == 0 {
		b.Last = nil
		return false, &b
	}
	for counter, most := range when.Limits {
		if b.Total.Counts[counter] > most {
			return false, nil
		}
	}
	return true, nil
}

// relay is how a leg after the first is started.
type relay struct {
	baton beam.PCollection
	when  Condition
}

// Follow makes j a later leg of the pipeline in which before has been sealed.
func (j *Job) Follow(before *Job, when Condition) {
	j.relay, j.saved = &relay{before.sealed, when}, before.saved
}

// HasSaved reports whether Load may find anything in a group.
func (j *Job) HasSaved(group string) bool { return j.saved[group] || len(j.Earlier.Group(group)) > 0 }

func init() { RegisterBundleKernel[cue]() }

// cue gives a later leg its first blocks, and the names of the files that earlier legs have saved in some groups.
type cue struct {
	When   Condition
	List   []byte
	Groups []string
}

func (c cue) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	return kernel.EachBlock(func(_ context.Context, _ int, packed []byte) error {
		baton, err := block.Value[Baton](packed)
		if runs, _ := baton.Offer(c.When); err != nil || !runs {
			return err
		}
		for _, group := range c.Groups {
			for i, name := range kernel.NameFiles(baton.Total.Group(group)) {
				step.Emit(i, name)
			}
		}
		return block.ReadFile(c.List, step.Emit)
	})
}

func (r *relay) start(s beam.Scope, job *Job, list []byte, groups []string, kinds []block.Kind) beam.PCollection {
	set := setting{job.Config, kinds}
	set.Config.BundleLimit = 0 // these blocks are few, and a ticket would put them all on one worker
	blocks, _ := beam.ParDo2(s, &bundleFn[cue]{Kernel: cue{r.when, list, groups}, Setting: set}, r.baton)
	return blocks
}
