package iceberg

import (
	"math"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// The hashes are the examples of Iceberg's specification.
func TestBuckets(t *testing.T) {
	for hash, value := range map[int64]scalar.Value{
		2017239379: {Kind: scalar.Exact, Int: 34}, 1210000089: {Kind: scalar.Text, Text: "iceberg"},
	} {
		for bucket := range int64(100) {
			lacks := span("bucket[100]", lake.Type{Type: scalar.Type{Kind: value.Kind}}, datum{number: bucket}).Lacks(value)
			if lacks != (bucket != hash%100) {
				t.Errorf("bucket %d lacks %v: %t", bucket, value, lacks)
			}
		}
	}
}

func TestTransformsThatBoundNothing(t *testing.T) {
	for _, c := range []struct {
		transform, declared string
		number              int64
	}{
		{"day", "timestamp", 0}, {"hour", "timestamptz", -5}, {"truncate[10]", "int", math.MaxInt32 - 1},
		{"truncate[10]", "long", math.MaxInt64 - 1}, {"zorder", "long", 1},
	} {
		got := span(c.transform, lake.Iceberg.ParseType(c.declared), datum{number: c.number})
		if got.Least.Kind != scalar.Null || got.Lacks != nil {
			t.Errorf("%+v gives %+v", c, got)
		}
	}
}
