package resulttable

import (
	"context"
	"io"
	"sync/atomic"

	"github.com/switchboard-dynamics/switchboard/internal/block"
	"github.com/switchboard-dynamics/switchboard/internal/edgeblock"
	"github.com/switchboard-dynamics/switchboard/internal/edgeio"
	"github.com/switchboard-dynamics/switchboard/internal/ids"
	"github.com/switchboard-dynamics/switchboard/internal/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/result"
	"github.com/switchboard-dynamics/switchboard/internal/tabular"
	"github.com/switchboard-dynamics/switchboard/internal/work"
)

// WriteShards writes edges as they come, with no shuffle, and emits declared nodes as Names.
type WriteShards struct{ IDs tabular.Type }

// Start returns the kernel for one bundle. A shard is as many edges as fit a
// thread's memory, up to four million.
func (w WriteShards) Start(step *work.Step, _ [][]byte) work.Accumulator {
	return work.ByKey(step.Config, newSharder[uint64], newSharder[string])(step, w.IDs)
}

type shard[K ids.Key] struct {
	sources, targets []K
	text             ids.Arena
}

func edgeColumns[K ids.Key](t tabular.Type, s shard[K]) (int, []tabular.Column) {
	return len(s.sources), []tabular.Column{
		tabular.IDs("source", t, func(row int) K { return s.sources[row] }),
		tabular.IDs("target", t, func(row int) K { return s.targets[row] }),
	}
}

func newSharder[K ids.Key](step *work.Step, t tabular.Type) work.Accumulator {
	shards, names := make([]shard[K], step.Threads), block.NewRouters[K](step.Threads, block.Names, step.Route())
	var written atomic.Int64
	write := func(ctx context.Context, s *shard[K]) error {
		rows, columns := edgeColumns(t, *s)
		if rows == 0 {
			return nil
		}
		defer func() { *s = shard[K]{sources: s.sources[:0], targets: s.targets[:0]} }()
		file := work.File{Group: result.Shards, Partition: int(written.Add(1)), Rows: int64(rows)}
		return step.WriteFile(ctx, file, func(out io.Writer) error { return tabular.Write(out, tabular.Parquet, rows, columns) })
	}
	return &edgeblock.Feed[K]{
		Step: step,
		Visit: func(thread int, batch edgeio.Batch[K]) {
			s := &shards[thread]
			for i, source := range batch.Sources {
				s.sources, s.targets = append(s.sources, ids.Keep(&s.text, source)), append(s.targets, ids.Keep(&s.text, batch.Targets[i]))
			}
			for _, node := range batch.Nodes {
				named[K]{id: node}.Encode(names[thread].To(node))
			}
		},
		After: func(ctx context.Context, thread int) error {
			const edgeMemory = 64 // in the buffers and again in the writer
			if s := &shards[thread]; len(s.sources) >= 4*tabular.RowGroupSize || int64(len(s.sources))*edgeMemory+2*s.text.Bytes() > step.ThreadMemory() {
				return write(ctx, s)
			}
			return nil
		},
		Done: func(ctx context.Context) error {
			names.Flush()
			return parallel.Each(ctx, len(shards), step.Threads, func(ctx context.Context, _, i int) error { return write(ctx, &shards[i]) })
		},
	}
}
