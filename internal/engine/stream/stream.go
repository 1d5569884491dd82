// Package stream runs kernels as Beam transforms, over typed streams of blocks.
//
// Every collection is a PCollection<KV<int, []byte>> of partition numbers and
// blocks. No element is ever one edge or one node.
package stream

import (
	"context"
	"slices"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/store/scratch"
)

// Job is a pipeline under construction.
type Job struct {
	kernel.Config
	// Edges and Nodes are estimates from above. Workers is how many tasks an input is cut into.
	Edges, Nodes int64
	Workers      int
	// Earlier is what finished jobs have counted and saved. A caller's own pipeline has none.
	Earlier kernel.Report
	// Planned has counts that are known as the step is built, for its report.
	Planned kernel.Counts
	Sink    sink.Sink
	// Watch, Stash and Fail are the launcher's. Stash writes blocks to work files if they are too large for the job's graph, and
	// otherwise returns none. Fail keeps the job from starting.
	Fail  func(error)
	Watch *kernel.Watch
	Stash func(blocks [][]byte) []kernel.File
	// Scratch holds Parking in a caller's own pipeline.
	Scratch *scratch.Folder

	names   blocks
	reports []beam.PCollection
	// saved has the groups that this step and the earlier ones of its pipeline save.
	saved  map[string]bool
	relay  *relay
	sealed beam.PCollection
}

// UnnamedNodes counts the isolated nodes that have no id.
const UnnamedNodes kernel.Counter = "unnamed_nodes"

// Unnamed is their number, once an earlier job has counted the others.
func (j *Job) Unnamed() int64 { return j.Earlier.Counts[UnnamedNodes] }

// Of is a stream whose blocks are of the kinds that R stands for. The zero value is empty.
//
// It names a struct without being a type of its own. So an exported handle that is defined
// as a stream passes for that stream, and for no other, while callers see nothing of it.
type Of[R any] = struct {
	_      [0]*R
	blocks blocks
}

type blocks struct {
	collection beam.PCollection
	job        *Job
	// mixed is set if the collection has other kinds too.
	mixed bool
}

// Handle hides a value in an exported type, as Of does.
type Handle[T any] = struct{ hidden T }

// Hide returns the handle of a value.
func Hide[T any](value T) Handle[T] { return Handle[T]{value} }

// Open is the inverse of Hide.
func Open[T any](handle Handle[T]) T { return handle.hidden }

// Wrap adopts a PCollection<KV<int, []byte>>.
func Wrap[R any](job *Job, collection beam.PCollection) Of[R] {
	return Of[R]{blocks: blocks{collection: collection, job: job}}
}

// JobOf returns the job of a stream, or nil for the zero value.
func JobOf[R any](in Of[R]) *Job { return in.blocks.job }

// Collection returns the PCollection<KV<int, []byte>>.
func Collection[R any](s beam.Scope, in Of[R]) beam.PCollection {
	if !in.blocks.mixed {
		return in.blocks.collection
	}
	return Coarsen(s, in, 1).blocks.collection
}

// Split returns the two parts of a stream. A part that is not used costs nothing.
func Split[A, B any](both Of[block.And[A, B]]) (Of[A], Of[B]) {
	both.blocks.mixed = true
	return Of[A]{blocks: both.blocks}, Of[B]{blocks: both.blocks}
}

// Merge is the inverse of Split.
func Merge[A, B any](s beam.Scope, a Of[A], b Of[B]) Of[block.And[A, B]] {
	switch {
	case JobOf(a) == nil:
		return Second[A](s, b)
	case JobOf(b) == nil:
		return First[B](s, a)
	}
	return Wrap[block.And[A, B]](JobOf(a), beam.Flatten(s, private(s, a), private(s, b)))
}

// First is Merge with nothing.
func First[B, A any](s beam.Scope, a Of[A]) Of[block.And[A, B]] { return widen[block.And[A, B]](s, a) }

// Second is Merge of nothing.
func Second[A, B any](s beam.Scope, b Of[B]) Of[block.And[A, B]] { return widen[block.And[A, B]](s, b) }

func widen[To, From any](s beam.Scope, in Of[From]) Of[To] {
	if JobOf(in) == nil {
		return Of[To]{}
	}
	return Wrap[To](JobOf(in), Collection(s, in))
}

// Flatten merges streams of one type.
func Flatten[R any](s beam.Scope, streams ...Of[R]) Of[R] {
	streams = slices.DeleteFunc(slices.Clone(streams), func(in Of[R]) bool { return JobOf(in) == nil })
	switch len(streams) {
	case 0:
		return Of[R]{}
	case 1:
		return streams[0]
	}
	collections := make([]beam.PCollection, len(streams))
	for i, in := range streams {
		collections[i] = private(s, in)
	}
	return Wrap[R](JobOf(streams[0]), beam.Flatten(s, collections...))
}

// private returns a collection that leaves the worker, and that no other transform reads. Flink rejects a Flatten
// if a shuffle or a side input makes it store some of the inputs and not the others
// (https://github.com/apache/beam/issues/34647).
func private[R any](s beam.Scope, in Of[R]) beam.PCollection {
	return beam.ParDo(s, &keepFn{Kinds: block.Kinds[R](), Divisor: 1, Leaves: true}, in.blocks.collection)
}

// Coarsen merges every n neighbouring partitions. With powers of two, each
// block then is where hashing into that many fewer partitions would put it.
func Coarsen[R any](s beam.Scope, in Of[R], n int) Of[R] {
	return Wrap[R](JobOf(in), beam.ParDo(s, &keepFn{Kinds: block.Kinds[R](), Divisor: n}, in.blocks.collection))
}

// Gather puts all blocks in partition 0.
func Gather[R any](s beam.Scope, in Of[R]) Of[R] { return Coarsen(s, in, 1<<30) }

type keepFn struct {
	Kinds   []block.Kind
	Divisor int
	Leaves  bool
}

func (fn *keepFn) ProcessElement(ctx context.Context, partition int, packed []byte, emit emitter) error {
	if !slices.Contains(fn.Kinds, block.KindOf(packed)) {
		return nil
	}
	emit(partition/fn.Divisor, packed)
	if fn.Leaves {
		return meter(ctx, packed)
	}
	return nil
}
