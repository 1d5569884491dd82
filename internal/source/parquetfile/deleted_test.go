package parquetfile_test

import (
	"fmt"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/parquet-go/parquet-go"

	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testlake"
)

// TestDeletedRowsAreNeverSeen gives them what would fail a live row, across pages, batches and row groups.
func TestDeletedRowsAreNeverSeen(t *testing.T) {
	type row struct {
		Source *int64  `parquet:"source,optional"`
		Target float64 `parquet:"target"`
		Serial int64   `parquet:"serial"`
	}
	for seed := range 12 {
		random := testgraph.Seeded(seed)
		size, share, from := []int{50, 40_000}[seed%2], []float64{0.01, 0.5, 0.99}[seed%3], int64(0)
		if seed >= 6 {
			from = int64(random.IntN(size))
		}
		var rows []row
		var gone []uint32
		var want []string
		var filtered int64
		for i, run := 0, false; i < size; i++ {
			run = run != (random.IntN(size/3) == 0)
			next := row{new(int64(i)), float64(i % 7), int64(i)}
			switch {
			case run || random.Float64() < share:
				gone = append(gone, uint32(i))
				if i%2 == 0 {
					next.Source = nil
				} else {
					next.Target = 0.5
				}
			case next.Serial < from:
				filtered++
			default:
				want = append(want, fmt.Sprintf("%d>%d", i, i%7))
			}
			rows = append(rows, next)
		}
		table := testlake.NewDelta(t, "source long", "target double", "serial long", "added string")
		table.Add("a.parquet", testgraph.Parquet(t, rows, parquet.MaxRowsPerRowGroup(int64(size*5/11)),
			parquet.PageBufferSize(1000<<(seed%4*3))), "")
		table.Delete("a.parquet", gone...)
		table.Commit()
		options := input.Options{}
		options.Columns.Source, options.Columns.Target = "source", "target"
		if from > 0 {
			options.Where, _ = filter.Parse(fmt.Sprintf("serial >= %d OR added = 'x'", from), time.Now())
		}
		got, err := sourcetest.Read(options, table.Dir)
		slices.Sort(want)
		if err != nil || got.String() != strings.Join(want, " ") {
			t.Fatalf("seed %d: got %d edges and %v; want %d", seed, len(got.Items), err, len(want))
		}
		var counted [2]atomic.Int64
		consumer := input.Consumer[uint64]{Threads: 1, Visit: func(int, edgebatch.Batch[uint64]) {}, Advance: func(p edgebatch.Progress) {
			counted[0].Add(p.Rows)
			counted[1].Add(p.Filtered)
		}}
		testgraph.Must(t, input.Read(t.Context(), got.Plan.Tasks(1)[0], consumer))
		if counted[0].Load() != int64(len(want)) || counted[1].Load() != filtered || got.Plan.SureEdges() != 0 {
			t.Errorf("seed %d: %d rows were read and %d filtered; want %d and %d",
				seed, counted[0].Load(), counted[1].Load(), len(want), filtered)
		}
		preview, err := got.Plan.Preview(t.Context(), 5)
		for _, edge := range preview {
			if !slices.Contains(want, edge[0]+">"+edge[1]) {
				t.Errorf("seed %d: the preview has %v", seed, edge)
			}
		}
		testgraph.Must(t, err)
	}
}
