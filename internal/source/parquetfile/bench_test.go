package parquetfile

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func BenchmarkRead(b *testing.B) {
	numbers := []encoding.Encoding{&parquet.Plain, &parquet.RLEDictionary, &parquet.DeltaBinaryPacked}
	texts := []encoding.Encoding{&parquet.Plain, &parquet.RLEDictionary, &parquet.DeltaLengthByteArray, &parquet.DeltaByteArray}
	benchmarkRead[uint64](b, ids.Int64, numbers, func(n int32) int32 { return n })
	benchmarkRead[uint64](b, ids.Int64, numbers, func(n int32) int64 { return int64(n) })
	benchmarkRead[string](b, ids.Text, texts, func(n int32) string { return fmt.Sprint("node-", n) })
}

func benchmarkRead[K ids.Key, T int32 | int64 | string](b *testing.B, t ids.Type, encodings []encoding.Encoding, id func(int32) T) {
	random, graph := rand.New(rand.NewPCG(1, 1)), make(testgraph.Graph[T], 1<<18)
	for i := range graph {
		graph[i] = testgraph.Edge[T]{Source: id(int32(i / 10)), Target: id(random.Int32N(1 << 15))}
	}
	for _, stored := range encodings {
		b.Run(fmt.Sprintf("%T/%s", id(0), stored), func(b *testing.B) {
			file := testgraph.Parquet(b, graph, parquet.DefaultEncodingFor(parquet.ValueOf(id(0)).Kind(), stored))
			for b.Loop() {
				testgraph.Must(b, visit(file, edgebatch.Rules{IDs: t}, nil, func(edgebatch.Batch[K]) {}))
			}
			b.ReportMetric(float64(b.Elapsed())/float64(b.N*len(graph)), "ns/edge")
		})
	}
}
