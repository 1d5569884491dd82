package generator

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"math/bits"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// The styles of id. All keep the order of the nodes' numbers.
const (
	Dense  = "dense"  // 0 to n-1
	Sparse = "sparse" // spread over all of int64
	Text   = "text"   // such as user_3fa85f6457
)

// Write makes the shards of a graph.
type Write struct {
	kernel.PerBundle[kernel.Tasks[[]int], block.None]
	Spec     Spec
	IDs      string
	BySource bool
	Shards   int
}

// NewWrite checks the options of a graph. With 0 shards, each has about four million edges.
func NewWrite(params Params, style, order string, shards int) (Write, error) {
	spec, err := NewSpec(params)
	const edgesEach, mostEdgesEach, mostShards = 4 * tablefile.RowGroupSize, 1 << 27, 1 << 20
	switch shards = cmp.Or(shards, int(min(max(1, (spec.Edges+edgesEach-1)/edgesEach), mostShards))); {
	case err != nil:
		return Write{}, err
	case style != Dense && style != Sparse && style != Text:
		return Write{}, fmt.Errorf("unknown ids %q; choose dense, sparse or text", style)
	case order != "random" && order != "source":
		return Write{}, fmt.Errorf("unknown order %q; choose random or source", order)
	case shards < 1 || shards > mostShards || spec.Edges/uint64(shards) > mostEdgesEach:
		return Write{}, fmt.Errorf("--shards must be from %d to %d for this graph", 1+spec.Edges/mostEdgesEach, mostShards)
	}
	return Write{Spec: spec, IDs: style, BySource: order == "source", Shards: shards}, nil
}

// Type returns that of the ids.
func (w Write) Type() tablefile.Type {
	if w.IDs == Text {
		return tablefile.Text
	}
	return tablefile.Int64
}

// Tasks deals the numbers of the shards to n workers.
func (w Write) Tasks(n int) [][]int {
	shards := make([]int, w.Shards)
	for i := range shards {
		shards[i] = i
	}
	return slices.Collect(slices.Chunk(shards, (w.Shards+n-1)/n))
}

// Start returns the kernel for one bundle. A thread holds one shard, at 16 bytes an edge.
func (w Write) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	graph := NewGraph(w.Spec)
	buffers := make([]struct{ sources, targets []uint64 }, step.Threads)
	return kernel.EachTask(func(ctx context.Context, shards []int) error {
		return parallel.Each(ctx, len(shards), step.Threads, func(ctx context.Context, thread, i int) error {
			b := &buffers[thread]
			edges, total := graph.Shuffled, graph.Edges
			if w.BySource {
				edges, total = graph.From, graph.Nodes
			}
			start, end := w.share(total, shards[i]), w.share(total, shards[i]+1)
			b.sources, b.targets = edges(b.sources[:0], b.targets[:0], start, end)
			rows := len(b.sources)
			defer step.Watch.Advance(int64(rows), int64(rows))
			file := kernel.File{Group: resultdir.Shards, Partition: shards[i], Rows: int64(rows)}
			return step.WriteFile(ctx, file, func(out io.Writer) error {
				columns := []tablefile.Column{w.column("source", b.sources), w.column("target", b.targets)}
				return tablefile.Write(out, tablefile.Parquet, rows, columns)
			})
		})
	})
}

// share returns total*shard/Shards without overflow.
func (w Write) share(total uint64, shard int) uint64 {
	high, low := bits.Mul64(total, uint64(shard))
	quotient, _ := bits.Div64(high, low, uint64(w.Shards))
	return quotient
}

func (w Write) column(name string, nodes []uint64) tablefile.Column {
	// spread picks a node's id within its own stretch of a range.
	spread := func(node, stretch uint64) uint64 { return node*stretch + ids.Mix(node^ids.Mix(w.Spec.Seed))%stretch }
	switch w.IDs {
	case Sparse:
		stretch := math.MaxUint64 / w.Spec.Nodes
		return tablefile.IDs(name, tablefile.Int64, func(row int) uint64 { return spread(nodes[row], stretch) })
	case Text:
		stretch := maxNodes / w.Spec.Nodes
		return tablefile.IDs(name, tablefile.Text, func(row int) string { return fmt.Sprintf("user_%010x", spread(nodes[row], stretch)) })
	}
	return tablefile.IDs(name, tablefile.Int64, func(row int) uint64 { return nodes[row] ^ ids.SignBit })
}
