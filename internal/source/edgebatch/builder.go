package edgebatch

import (
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

// Builder collects edges one at a time and delivers them in batches. It owns the batch and its text, and Flush takes both back.
type Builder[K ids.Key] struct {
	Batch[K]
	Progress
	Visitor Visitor[K]
	reverse bool
	// share tells how much of the split has been read so far.
	share    func() float64
	reported float64
	text     ids.Arena
}

// NewBuilder returns an empty builder, which turns its edges round if reverse is set.
func NewBuilder[K ids.Key](visitor Visitor[K], reverse bool, share func() float64) *Builder[K] {
	return &Builder[K]{Visitor: visitor, reverse: reverse, share: share}
}

// Edge adds a copy of an edge. An undirected one stands for both directions.
func (b *Builder[K]) Edge(source, target K, undirected bool) {
	source, target = ids.Keep(&b.text, source), ids.Keep(&b.text, target)
	b.Sources, b.Targets = append(b.Sources, source), append(b.Targets, target)
	b.Rows++
	if undirected {
		b.Undirected++
		if source != target {
			b.Sources, b.Targets = append(b.Sources, target), append(b.Targets, source)
		}
	}
	b.FlushIfFull()
}

// Node adds a copy of a node and its label.
func (b *Builder[K]) Node(node K, label string) {
	b.Nodes, b.Labels = append(b.Nodes, ids.Keep(&b.text, node)), append(b.Labels, ids.Keep(&b.text, label))
	b.FlushIfFull()
}

// Room returns space for at least one edge, to be filled in place.
func (b *Builder[K]) Room() (sources, targets []K) {
	start := len(b.Sources)
	b.Sources, b.Targets = slices.Grow(b.Sources, BatchSize-start), slices.Grow(b.Targets, BatchSize-start)
	return b.Sources[start:BatchSize], b.Targets[start:BatchSize]
}

// Filled adds the first n edges of Room.
func (b *Builder[K]) Filled(n int) {
	b.Sources, b.Targets = b.Sources[:len(b.Sources)+n], b.Targets[:len(b.Targets)+n]
	b.Rows += int64(n)
	b.FlushIfFull()
}

// FlushIfFull leaves room for at least one more edge in both directions.
func (b *Builder[K]) FlushIfFull() {
	const maxText = 1 << 20
	if len(b.Sources)+len(b.Nodes) >= BatchSize-1 || b.text.Used() > maxText {
		b.Flush()
	}
}

// Flush delivers what has been collected.
func (b *Builder[K]) Flush() {
	batch := b.Batch
	if b.reverse {
		batch.Sources, batch.Targets = batch.Targets, batch.Sources
	}
	if len(batch.Sources)+len(batch.Nodes) > 0 {
		b.Visitor.Visit(batch)
	}
	b.Share = min(b.share(), 1) - b.reported
	b.reported += b.Share
	b.Visitor.Advance(b.Progress)
	b.text.Reset()
	b.Batch, b.Progress = b.Release(), Progress{}
}
