package changes_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/changes"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/sink"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/kerneltest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func TestCompare(t *testing.T) {
	for name, c := range map[string]struct{ before, after []int64 }{
		"empty":       {},
		"all gained":  {nil, []int64{3, 1, 2}},
		"all lost":    {[]int64{3, 1, 2}, nil},
		"repeated":    {[]int64{1, 1, 2}, []int64{2, 2, 3, 3}},
		"overlapping": {[]int64{9, 8, 7, 6, 5, 4, 3, 2, 1, 0}, []int64{16, 15, 14, 13, 12, 11, 10, 5, 3}},
	} {
		t.Run(name, func(t *testing.T) {
			check(t, c.before, c.after, testgraph.Sparse)
			check(t, c.before, c.after, testgraph.Named)
		})
	}
}

func check[K ids.Key](t *testing.T, before, after []int64, name func(int64) K) {
	job, words, counts := kerneltest.New[K](t), map[K]kernel.Counter{}, kernel.Counts{}
	var sides [2][]K
	for _, node := range before {
		sides[0], words[name(node)] = append(sides[0], name(node)), changes.Lost
	}
	for _, node := range after {
		sides[1], words[name(node)] = append(sides[1], name(node)), changes.Gained
		if slices.Contains(before, node) {
			words[name(node)] = changes.Kept
		}
	}
	var got, want strings.Builder
	for _, node := range slices.Sorted(maps.Keys(words)) {
		counts[words[node]]++
		if words[node] != changes.Kept {
			fmt.Fprintf(&want, "%s\t%v\n", words[node], node)
		}
	}

	compare := changes.Compare{Layout: sink.Layout{Fate: sink.Printed, Format: tablefile.Parquet, IDs: tablefile.Type(job.IDs)}}
	kerneltest.PerPartition(job, compare,
		kerneltest.PerBundle(job, changes.Side{}, kerneltest.Edges(nil, sides[0]...)),
		kerneltest.PerBundle(job, changes.Side{IsNew: true}, kerneltest.Edges(nil, sides[1]...)))
	testgraph.Must(t, sink.Print(t.Context(), &got, compare.Layout, changes.Table, job.Files))
	if got.String() != want.String() || !maps.Equal(job.Counts, counts) {
		t.Errorf("got %q and %v, want %q and %v", &got, job.Counts, &want, counts)
	}
}
