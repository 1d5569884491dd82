package input

import (
	"context"
	"encoding/binary"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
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

// Sample reads the whole plan without a job.
func (p *Plan) Sample(ctx context.Context) (Sample, error) {
	if p.IDs.IDs() == ids.Text {
		return sample(ctx, p, strings.Clone)
	}
	return sample(ctx, p, func(key uint64) string { return string(binary.BigEndian.AppendUint64(nil, key)) })
}

func sample[K ids.Key](ctx context.Context, p *Plan, keyOf func(K) string) (Sample, error) {
	s := Sample{Labels: map[string]string{}, Copies: map[[2]string]int{}}
	add := func(node K, label string) string {
		key := keyOf(node)
		s.Labels[key] = max(s.Labels[key], strings.Clone(label))
		return key
	}
	consumer := Consumer[K]{Threads: 1, Advance: func(edgebatch.Progress) {}, Visit: func(_ int, batch edgebatch.Batch[K]) {
		for i, source := range batch.Sources {
			s.Copies[[2]string{add(source, ""), add(batch.Targets[i], "")}]++
		}
		for i, node := range batch.Nodes {
			add(node, "")
			if i < len(batch.Labels) {
				add(node, batch.Labels[i])
			}
		}
	}}
	for _, task := range p.Tasks(1) {
		if err := Read(ctx, task, consumer); err != nil {
			return s, err
		}
	}
	return s, nil
}
