package stream

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// A job on a cluster is slow to start, so one job can run several steps, each of which could be a job of its own.
// A step writes its manifest and then emits a Handover. The next step starts from that, if its Condition holds.

// Condition says when a step runs, by what earlier steps have counted. With the zero value it always does.
type Condition struct {
	// Needs, if set, is a count without which the step has no work, and is passed over.
	Needs kernel.Counter
	// Limits are what a step takes for granted if it is built before the job's earlier steps have counted.
	// Past one of them, this step and the rest are left to another job.
	Limits kernel.Counts
}

// Handover is what a job's steps so far tell the next.
type Handover struct {
	// Root is the folder of manifests, and Lineage a hash of all that the next step's work depends on.
	Root, Lineage string
	// Total is what the steps of this job have reported.
	Total kernel.Report
}

// handovers is a stream of at most one Handover.
type handovers struct{}

var handoverKind = block.Declare[handovers]()

// Manifest returns the path of the next step's.
func (h Handover) Manifest(name string) string {
	return storage.Join(h.Root, name+"-"+h.Lineage+resultdir.WorkSuffix)
}

// After returns what a step hands on.
func (h Handover) After(name string, report kernel.Report) Handover {
	next := Handover{Root: h.Root, Lineage: kernel.Digest([]string{h.Lineage, name, kernel.Digest(report)})}
	next.Total.Add(h.Total)
	next.Total.Add(report)
	return next
}

// Turn is what becomes of a later step of a job.
type Turn int

// The turns.
const (
	Runs Turn = iota
	PassedOver
	LeftToAnotherJob // as are all steps after it
)

// Decide is asked by the job's workers and by its launcher, which so agree on the steps that ran.
func (h Handover) Decide(when Condition) Turn {
	counts := h.Total.Counts
	if counts[kernel.FootprintLeft] > 0 {
		return LeftToAnotherJob
	}
	if when.Needs != "" && counts[when.Needs] == 0 {
		return PassedOver
	}
	for counter, most := range when.Limits {
		if counts[counter] > most {
			return LeftToAnotherJob
		}
	}
	return Runs
}

// relay is how a step after the first is started.
type relay struct {
	handover beam.PCollection
	when     Condition
}

// Follow makes j a later step of the pipeline in which before has been sealed.
func (j *Job) Follow(before *Job, when Condition) {
	j.relay = &relay{before.sealed, when}
	j.saved = before.saved
}

// SavedGroups returns, in order, the groups with a prefix in which Load may find anything.
func (j *Job) SavedGroups(prefix string) []string {
	groups := slices.Collect(maps.Keys(j.saved))
	for _, file := range j.Earlier.Files {
		groups = append(groups, file.Group)
	}
	groups = slices.DeleteFunc(groups, func(group string) bool { return !strings.HasPrefix(group, prefix) })
	slices.Sort(groups)
	return slices.Compact(groups)
}

func init() { RegisterBundleKernel[cue]() }

// cue gives a later step its first blocks, and the names of the files that earlier steps have saved in some groups.
type cue struct {
	When   Condition
	List   []byte
	Groups []string
}

func (c cue) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	return kernel.EachBlock(func(_ context.Context, _ int, packed []byte) error {
		handover, err := block.Value[Handover](packed)
		if err != nil || handover.Decide(c.When) != Runs {
			return err
		}
		for _, group := range c.Groups {
			for i, name := range kernel.NameFiles(handover.Total.Group(group)) {
				step.Emit(i, name)
			}
		}
		return block.ReadFile(c.List, step.Emit)
	})
}

func (r *relay) start(s beam.Scope, job *Job, list []byte, groups []string, kinds []block.Kind) beam.PCollection {
	set := setting{job.Config, kinds}
	set.Config.BundleLimit = 0 // these blocks are few, and a ticket would put them all on one worker
	blocks, _ := beam.ParDo2(s, &bundleFn[cue]{Kernel: cue{r.when, list, groups}, Setting: set}, r.handover)
	return blocks
}
