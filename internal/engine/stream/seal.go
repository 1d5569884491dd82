package stream

import (
	"context"
	"encoding/json"
	"errors"
	"io/fs"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

func init() { RegisterPartitionKernel[seal]() }

// Reports are what the kernels of a job have counted and written.
type Reports struct{}

var reportKind = block.Declare[Reports]()

func emptyReport(s beam.Scope, job *Job) Of[Reports] {
	return create[Reports](s, job, [][]byte{block.FromValue(reportKind, kernel.Report{})})
}

// Finally runs a kernel once, when all the transforms so far have ended.
func Finally[K kernel.Partitioned[Reports, block.None]](s beam.Scope, job *Job, k K) {
	perPartition[block.None](s, k, Wrap[Reports](job, beam.Flatten(s, append(job.reports, Collection(s, emptyReport(s, job)))...)))
}

// Total adds up Reports.
func Total(reports kernel.Partition) (total kernel.Report, err error) {
	for _, packed := range reports.Blocks {
		report, err := block.Value[kernel.Report](packed)
		if err != nil {
			return total, err
		}
		total.Add(report)
	}
	return total, nil
}

// Seal ends a step by writing its manifest, the sum of all its reports. Every transform feeds that, so
// the file proves that the whole step ran; the runner's word does not, as Beam returns no error for a cancelled job.
// first is the handover that the job starts with.
func (j *Job) Seal(s beam.Scope, name string, first Handover) {
	s = s.Scope("Seal")
	k := seal{Name: name, Planned: j.Planned}
	var handover beam.PCollection
	if j.relay != nil {
		k.When = j.relay.when
		handover = private(s, Wrap[handovers](j, j.relay.handover))
	} else {
		handover = Collection(s, create[handovers](s, j, [][]byte{block.FromValue(handoverKind, first)}))
	}
	j.sealed = perPartition[handovers](s, k, Wrap[Reports](j, beam.Flatten(s, append(j.reports, handover)...))).blocks.collection
}

type seal struct {
	Name    string
	When    Condition
	Planned kernel.Counts
}

func (s seal) Run(ctx context.Context, step *kernel.Step, all kernel.Partition) error {
	at := slices.IndexFunc(all.Blocks, func(packed []byte) bool { return block.KindOf(packed) == handoverKind })
	if at < 0 {
		return errors.New("the runner lost data: a part of the job has run without the one before it")
	}
	handover, err := block.Value[Handover](all.Blocks[at])
	if err != nil {
		return err
	}
	switch handover.Decide(s.When) {
	case PassedOver:
		step.Emit(0, all.Blocks[at])
		return nil
	case LeftToAnotherJob:
		return nil
	}
	total, err := Total(kernel.Partition{Blocks: slices.Delete(all.Blocks, at, at+1)})
	if err == nil {
		err = step.Permit.CheckNow(ctx)
	}
	total.Add(kernel.Report{Counts: s.Planned})
	if err == nil {
		// If another attempt got there first, its files are as good as ours.
		total, err = writeOnce(ctx, handover.Manifest(s.Name), total)
	}
	if err == nil {
		step.Emit(0, block.FromValue(handoverKind, handover.After(s.Name, total)))
	}
	return err
}

// writeOnce returns the value that the file holds, which is another if it was there already.
func writeOnce[T any](ctx context.Context, path string, value T) (written T, err error) {
	data, err := json.Marshal(value)
	if err == nil {
		err = storage.WriteFile(ctx, path, data)
	}
	if errors.Is(err, fs.ErrExist) {
		data, _, err = storage.ReadFile(ctx, path)
	}
	if err == nil {
		err = storage.Describe(path, json.Unmarshal(data, &written))
	}
	return written, err
}

func failurePath(dir string) string { return storage.Join(dir, "failure"+resultdir.WorkSuffix) }

// recordFailure leaves err where the launcher will find it. Runners bury a
// worker's error in stack traces, and Dataflow does not return it at all.
func recordFailure(ctx context.Context, config kernel.Config, err error) error {
	if watch := kernel.FindWatch(config.Dir); watch != nil {
		watch.Fail(err)
	} else if config.Dir != "" && ctx.Err() == nil && !errors.Is(err, kernel.ErrCalledOff) {
		bad, isFault := errors.AsType[*fault.Error](err)
		if !isFault {
			bad = &fault.Error{Cause: err.Error()}
		}
		_, _ = writeOnce(config.Access.In(ctx), failurePath(config.Dir), bad) // the runner still has err
	}
	return err
}

// RecordedFailure returns what a worker of the job in dir recorded, or nil.
func RecordedFailure(ctx context.Context, dir string) error {
	var bad fault.Error
	if data, _, err := storage.ReadFile(ctx, failurePath(dir)); err == nil && json.Unmarshal(data, &bad) == nil {
		return &bad
	}
	return nil
}
