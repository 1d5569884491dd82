// Package edgebatch is what all edge readers have in common: the batches they
// deliver and the rules by which a value becomes an id.
package edgebatch

import (
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/poison"
)

// BatchSize is the most edges in a batch: its columns stay in the L2 cache.
const BatchSize = 1 << 14

// Batch is a run of edges. It belongs to the reader, which reuses its slices
// and the bytes of its text ids once the call that delivered it returns.
type Batch[K ids.Key] struct {
	Sources, Targets []K
	// Nodes exist whether or not they have an edge.
	Nodes []K
	// Labels are those of the first Nodes; "" is none.
	Labels []string
	// SourceCodes and TargetCodes may say the same as Sources and Targets, more briefly.
	SourceCodes, TargetCodes Codes[K]
}

// Release is for the owner, once the batch is delivered. It returns an empty batch with the same buffers.
func (b *Batch[K]) Release() Batch[K] {
	poison.Release(b.Sources)
	poison.Release(b.Targets)
	poison.Release(b.Nodes)
	poison.Release(b.Labels)
	return Batch[K]{Sources: b.Sources[:0], Targets: b.Targets[:0], Nodes: b.Nodes[:0], Labels: b.Labels[:0]}
}

// Codes are ids as indexes into a dictionary. Unlike the rest of a batch, the reader gives
// the dictionary away and never reuses its memory, so it may be kept and known by its address.
type Codes[K ids.Key] struct {
	Indexes    []int32
	Dictionary []K
}

// Visitor receives what a reader finds.
type Visitor[K ids.Key] struct {
	Visit func(Batch[K])
	// Only, if set, lets the reader leave out edges that are of no interest.
	// The reader may deliver them all the same.
	Only    Filter[K]
	Advance func(Progress)
}

// Progress is what a reader has done since it last told its visitor.
type Progress struct {
	Rows       int64
	Skipped    int64 // rows left out because they lack an id
	Undirected int64 // rows delivered in both directions
	Zeros      int64 // rows left out because their weight is zero
	Filtered   int64 // rows left out by the filter, which are not among Rows
	// WithinBounds counts rows that were filtered, or whose source was seen to lie within the bounds that the file states.
	WithinBounds int64
	Share        float64 // of the split; 0 where the reader cannot tell
}

// Filter describes a set of sources.
type Filter[K ids.Key] interface {
	// HasAny reports whether any of sources is in the set.
	HasAny(sources []K) bool
	// Overlaps reports whether the set has a member from least to greatest.
	Overlaps(least, greatest K) bool
}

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
