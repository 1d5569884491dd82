package input

import (
	"context"
	"encoding/binary"
	"errors"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// Sample is all that a few small files hold. Its keys sort as their ids do; see SampledID.
type Sample struct {
	// Labels has every node; "" is no label.
	Labels map[string]string
	// Copies counts the edges from a source to a target.
	Copies map[[2]string]int
}

// Add puts another sample's nodes and edges into s.
func (s *Sample) Add(other Sample) {
	if s.Labels == nil {
		s.Labels = map[string]string{}
	}
	if s.Copies == nil {
		s.Copies = map[[2]string]int{}
	}
	for node, label := range other.Labels {
		s.Labels[node] = max(s.Labels[node], label)
	}
	for edge, copies := range other.Copies {
		s.Copies[edge] += copies
	}
}

// SampledID returns the id that a key of a Sample stands for, as text.
func SampledID(t ids.Type, key string) string {
	if t == ids.Text {
		return key
	}
	return string(ids.Append(nil, t, binary.BigEndian.Uint64([]byte(key))))
}

// visitor is told of edges and nodes by the keys of a Sample, which are valid until it returns. edge may be nil.
type visitor struct {
	edge func(source, target string)
	node func(key, label string)
}

// visit reads tasks on one thread, without a job.
func (p *Plan) visit(ctx context.Context, v visitor, tasks ...Task) error {
	if p.IDs.IDs() == ids.Text {
		return visit(ctx, tasks, v, func(id string) string { return id })
	}
	return visit(ctx, tasks, v, func(key uint64) string { return string(binary.BigEndian.AppendUint64(nil, key)) })
}

func visit[K ids.Key](ctx context.Context, tasks []Task, v visitor, keyOf func(K) string) error {
	consumer := Consumer[K]{Threads: 1, Advance: func(edgebatch.Progress) {}, Visit: func(_ int, batch edgebatch.Batch[K]) {
		for i := 0; v.edge != nil && i < len(batch.Sources); i++ {
			v.edge(keyOf(batch.Sources[i]), keyOf(batch.Targets[i]))
		}
		labels := append(slices.Clip(batch.Labels), make([]string, len(batch.Nodes)-len(batch.Labels))...)
		for i, node := range batch.Nodes {
			v.node(keyOf(node), labels[i])
		}
	}}
	for _, task := range tasks {
		if err := Read(ctx, task, consumer); err != nil {
			return err
		}
	}
	return nil
}

// Sample reads the whole plan.
func (p *Plan) Sample(ctx context.Context) (Sample, error) {
	s := Sample{Labels: map[string]string{}, Copies: map[[2]string]int{}}
	node := func(key, label string) { s.Labels[strings.Clone(key)] = max(s.Labels[key], strings.Clone(label)) }
	edge := func(source, target string) {
		node(source, "")
		node(target, "")
		s.Copies[[2]string{strings.Clone(source), strings.Clone(target)}]++
	}
	return s, p.visit(ctx, visitor{edge, node}, p.Tasks(1)...)
}

// LabelsOf reads the files that have labels, for those of a few nodes. "" is none.
func (p *Plan) LabelsOf(ctx context.Context, nodes ...string) (map[string]string, error) {
	labels := map[string]string{}
	for _, node := range nodes {
		labels[node] = ""
	}
	return labels, p.visit(ctx, visitor{node: func(key, label string) {
		id := SampledID(p.IDs.IDs(), key)
		if known, isWanted := labels[id]; isWanted && label > known {
			labels[strings.Clone(id)] = strings.Clone(label)
		}
	}}, p.Labelled().Tasks(1)...)
}

// previewedFiles is how many files keep their heads for Preview.
const previewedFiles = 16

// Preview returns up to most edges, spelt as in results, and the errors that a reading would meet among the first rows.
func (p *Plan) Preview(ctx context.Context, most int) ([][2]string, error) {
	found, err := p.preview(ctx, most)
	if bad, isFault := errors.AsType[*fault.Error](err); isFault {
		if notice, revised := p.Revise(bad); revised {
			p.Notices = append(p.Notices, notice)
			return p.Preview(ctx, most)
		}
	}
	return found, err
}

func (p *Plan) preview(ctx context.Context, most int) (found [][2]string, _ error) {
	task := p.newTask()
	for _, survey := range p.Edges[:min(len(p.Edges), previewedFiles)] {
		if len(survey.Splits) == 0 {
			continue
		}
		split := survey.Splits[0]
		glimpse, err := format.Glance(ctx, split, survey.head, task.Rules, glancedIDs)
		if err != nil {
			return nil, err
		}
		split.Reader = &glimpse
		task.add(split)
	}
	spell := func(key string) string { return strings.Clone(SampledID(p.IDs.IDs(), key)) }
	err := p.visit(ctx, visitor{node: func(_, _ string) {}, edge: func(source, target string) {
		found = append(found, [2]string{spell(source), spell(target)})
	}}, task)
	return found[:min(len(found), most)], err
}
