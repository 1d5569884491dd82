package input

import (
	"context"
	"errors"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// previewedFiles is how many files keep their heads for Preview.
const previewedFiles = 16

// Preview returns up to most edges, spelt as in results, and the errors that a reading would meet among the first rows.
func (p *Plan) Preview(ctx context.Context, most int) ([][2]string, error) {
	for {
		read := preview[uint64]
		if p.IDs.IDs() == ids.Text {
			read = preview[string]
		}
		found, err := read(ctx, p, most)
		bad, isFault := errors.AsType[*fault.Error](err)
		if !isFault {
			return found, err
		}
		notice, revised := p.Revise(bad)
		if !revised {
			return found, err
		}
		p.Notices = append(p.Notices, notice)
	}
}

func preview[K ids.Key](ctx context.Context, p *Plan, most int) (found [][2]string, err error) {
	task := p.newTask()
	for _, survey := range p.Edges[:min(len(p.Edges), previewedFiles)] {
		if len(survey.Splits) == 0 {
			continue
		}
		split := survey.Splits[0]
		glimpse, err := format.Glance(ctx, split, survey.head, task.Rules, glancedIDs)
		if err != nil {
			return found, err
		}
		split.Reader = &glimpse
		task.Splits = append(task.Splits, split)
	}
	spell := func(key K) string { return string(ids.Append(nil, p.IDs.IDs(), key)) }
	err = Read(ctx, task, Consumer[K]{
		Threads: 1, Advance: func(edgebatch.Progress) {},
		Visit: func(_ int, batch edgebatch.Batch[K]) {
			for i, source := range batch.Sources[:min(len(batch.Sources), most-len(found))] {
				found = append(found, [2]string{spell(source), spell(batch.Targets[i])})
			}
		},
	})
	return found, err
}
