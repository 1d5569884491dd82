package stream

import (
	"context"
	"io"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

func init() {
	RegisterBundleKernel[save]()
	RegisterBundleKernel[load]()
}

// Save writes a stream to work files for a later job.
func Save[R any](s beam.Scope, group kernel.Group[R], in Of[R]) {
	if JobOf(in) == nil {
		return
	}
	JobOf(in).save(string(group))
	perBundle[block.None](s.Scope("Save "+string(group)), save{string(group)}, in)
}

func (j *Job) save(group string) {
	if j.saved == nil {
		j.saved = map[string]bool{}
	}
	j.saved[group] = true
}

// Load returns what earlier jobs and steps have saved, with its partitions.
func Load[R any](s beam.Scope, job *Job, group kernel.Group[R]) Of[R] {
	s = s.Scope("Load")
	return perBundle[R](s, load{}, nameFiles(s, job, string(group)))
}

// LoadBoth is Load for two groups, in one transform.
func LoadBoth[A, B any](s beam.Scope, job *Job, a kernel.Group[A], b kernel.Group[B]) Of[block.And[A, B]] {
	s = s.Scope("Load")
	return perBundle[block.And[A, B]](s, load{}, nameFiles(s, job, string(a), string(b)))
}

// LoadFiles is Load for files that the caller has picked.
func LoadFiles[R any](s beam.Scope, job *Job, files []kernel.File) Of[R] {
	s = s.Scope("Load")
	return perBundle[R](s, load{}, create[kernel.FileNames](s, job, kernel.NameFiles(files)))
}

// NameFiles leaves the loading to the next kernel.
func NameFiles[R any](s beam.Scope, job *Job, group kernel.Group[R]) Of[kernel.FileNames] {
	return nameFiles(s, job, string(group))
}

func nameFiles(s beam.Scope, job *Job, groups ...string) Of[kernel.FileNames] {
	var files []kernel.File
	var pending []string
	for _, group := range groups {
		files = append(files, job.Earlier.Group(group)...)
		if job.relay != nil && job.saved[group] {
			pending = append(pending, group)
		}
	}
	return create[kernel.FileNames](s, job, kernel.NameFiles(files), pending...)
}

// Stash writes each block to a work file of its own, for Load, unless together they are within a limit.
func Stash(ctx context.Context, config kernel.Config, blocks [][]byte, limit int64) ([]kernel.File, error) {
	if sizeOf(blocks) <= limit {
		return nil, nil
	}
	saver := saver{step: kernel.NewStep(config, nil), group: "tasks"}
	for i, packed := range blocks {
		saver.file = saver.file.Append(i, packed)
		if err := saver.Finish(ctx); err != nil {
			return nil, err
		}
	}
	return saver.step.Reported().Files, nil
}

type save struct{ Group string }

func (s save) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	return &saver{step: step, group: s.Group}
}

type saver struct {
	step    *kernel.Step
	group   string
	file    block.File
	records int64
}

func (s *saver) Add(ctx context.Context, partition int, packed []byte) error {
	const smallest, largest = 1 << 20, 16 << 20
	s.file = s.file.Append(partition, packed)
	s.records += int64(block.Len(packed))
	if int64(len(s.file)) < min(max(s.step.Memory/8, smallest), largest) {
		return nil
	}
	return s.Finish(ctx)
}

func (s *saver) Finish(ctx context.Context) error {
	if len(s.file) == 0 {
		return nil
	}
	sealed := s.file.Seal()
	file := kernel.File{Group: s.group, Rows: s.records}
	s.file, s.records = sealed[:0], 0
	return s.step.WriteFile(ctx, file, func(w io.Writer) error {
		_, err := w.Write(sealed)
		return err
	})
}

type load struct{}

func (load) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	return kernel.EachBlock(func(ctx context.Context, _ int, name []byte) error { return kernel.LoadNamed(ctx, name, step.Emit) })
}
