package rowset

import (
	"encoding/binary"
	"errors"
	"fmt"
	"testing"

	"github.com/RoaringBitmap/roaring/v2"
)

func portable(high uint32, rows *roaring.Bitmap) []byte {
	bitmap, _ := rows.ToBytes()
	head := binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint32(nil, portableMagic), 1)
	return append(binary.LittleEndian.AppendUint32(head, high), bitmap...)
}

func TestRowsBeyondTheLimit(t *testing.T) {
	if _, err := decode(portable(1, roaring.BitmapOf(5))); !errors.Is(err, ErrTooFar) {
		t.Errorf("got %v", err)
	}
}

// Java leaves a run as it is after a row is added, though an array would be smaller.
func TestWastefulRunsAreRead(t *testing.T) {
	const oneRunContainer, twoRuns = "\x3b\x30\x00\x00\x01\x00\x00\x01\x00", "\x02\x00\x03\x00\x00\x00\x07\x00\x00\x00"
	rows, err := decode(append(portable(0, roaring.New())[:16], oneRunContainer+twoRuns...))
	if err != nil || !rows.Equals(roaring.BitmapOf(3, 7)) {
		t.Errorf("got %v and %v", rows, err)
	}
}

func FuzzVector(f *testing.F) {
	runs := roaring.New()
	runs.AddRange(10, 100_000)
	f.Add(portable(0, runs))
	f.Add(portable(0, roaring.BitmapOf(1, 5, 1<<20)))
	f.Fuzz(func(t *testing.T, data []byte) {
		rows, err := decode(data)
		if err == nil && !rows.IsEmpty() && rows.CardinalityInRange(0, uint64(rows.Maximum())+1) != rows.GetCardinality() {
			t.Errorf("%v has rows beyond its last", rows)
		}
	})
}

func TestCacheKeepsTheNewestAndNoError(t *testing.T) {
	var cache Cache
	large, loads := roaring.New(), 0
	for row := uint32(0); large.GetSizeInBytes() < cacheSize/64; row += 1 << 16 {
		for i := range uint32(5000) {
			large.Add(row + 2*i)
		}
	}
	sets := Sets{}
	for i := range 24 {
		sets[fmt.Sprint(i)] = large
	}
	if _, err := cache.Get("a", func() (Sets, error) { return nil, errors.ErrUnsupported }); err == nil {
		t.Error("the error is lost")
	}
	for i, c := range []struct {
		key   string
		loads int
	}{{"a", 1}, {"b", 2}, {"a", 2}, {"c", 3}, {"b", 3}, {"a", 4}} {
		got, err := cache.Get(c.key, func() (Sets, error) { loads++; return sets, nil })
		if err != nil || len(got) != len(sets) || loads != c.loads {
			t.Errorf("step %d: got %d loads and %v", i, loads, err)
		}
	}
}
