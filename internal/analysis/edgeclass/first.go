package edgeclass

import (
	"cmp"
	"context"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
)

// FirstCritical has the first critical edges that each kernel of a profiled table has seen.
const FirstCritical kernel.Group[edgefeed.Edges] = "first-critical"

// firstEdges are distinct, and in order of source and target.
type firstEdges[K ids.Key] struct{ edges []edgefeed.Edge[K] }

func (f *firstEdges[K]) add(edge edgefeed.Edge[K]) {
	compare := func(a, b edgefeed.Edge[K]) int {
		return cmp.Or(cmp.Compare(a.Source, b.Source), cmp.Compare(a.Target, b.Target))
	}
	if len(f.edges) == degree.MostTop && compare(edge, f.edges[degree.MostTop-1]) >= 0 {
		return
	}
	if at, known := slices.BinarySearchFunc(f.edges, edge, compare); !known {
		f.edges = slices.Insert(f.edges, at, edgefeed.Edge[K]{Source: ids.Clone(edge.Source), Target: ids.Clone(edge.Target)})
		f.edges = f.edges[:min(len(f.edges), degree.MostTop)]
	}
}

// watched saves FirstCritical on the way.
type watched[K ids.Key] struct {
	Rows[K]
	step  *kernel.Step
	first []firstEdges[K] // by thread
}

func (w *watched[K]) Add(thread int, source, target K, class Class) {
	w.Rows.Add(thread, source, target, class)
	if class == Critical {
		w.first[thread].add(edgefeed.Edge[K]{Source: source, Target: target})
	}
}

func (w *watched[K]) Finish(ctx context.Context) error {
	if err := w.Rows.Finish(ctx); err != nil {
		return err
	}
	return kernel.Save(ctx, w.step, FirstCritical, func(route block.Route) {
		out := block.NewRouter[K](edgefeed.EdgesKind, route)
		for _, first := range w.first {
			for _, edge := range first.edges {
				edge.Encode(out.In(0))
			}
		}
		out.Flush()
	})
}

// FirstCriticalIn returns the first of all those in the blocks of FirstCritical, spelt as in printed output.
func FirstCriticalIn(config kernel.Config, blocks [][]byte) [][2]string {
	return kernel.ByKey(config, firstCriticalIn[uint64], firstCriticalIn[string])(config.IDs, blocks)
}

func firstCriticalIn[K ids.Key](t ids.Type, blocks [][]byte) (spelt [][2]string) {
	var first firstEdges[K]
	for edge := range block.Records[K, edgefeed.Edge[K]](blocks, edgefeed.EdgesKind) {
		first.add(edge)
	}
	for _, edge := range first.edges {
		spelt = append(spelt, [2]string{string(sink.AppendID(nil, t, edge.Source)), string(sink.AppendID(nil, t, edge.Target))})
	}
	return spelt
}
