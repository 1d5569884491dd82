package unsnappy

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"maps"
	"math/rand/v2"
	"path"
	"slices"
	"testing"

	"github.com/klauspost/compress/s2"
	"github.com/klauspost/compress/snappy"
)

// samples are like Parquet's pages, of random ids, sorted ids and text, from two encoders.
func samples(values int) (pages, blocks map[string][]byte) {
	random, kinds := rand.New(rand.NewPCG(1, 1)), map[string][]byte{}
	for i := range values {
		for _, width := range []int{10, 22, 26, 40} {
			name := fmt.Sprint(width, "-bit")
			kinds[name] = binary.LittleEndian.AppendUint64(kinds[name], random.Uint64N(1<<width))
		}
		kinds["sorted"] = binary.LittleEndian.AppendUint64(kinds["sorted"], uint64(1<<20+i/(2+i/64%3*17)))
		kinds["text"] = fmt.Appendf(kinds["text"], "\x0f\x00\x00\x00user_%010x", random.Uint64N(1<<40))
		for range i % 70 { // literals of every length, with copies between
			kinds["literals"] = append(kinds["literals"], byte(random.Uint32()))
		}
		kinds["literals"] = append(kinds["literals"], "the same each time, and longer than a vector"[:4+i%41]...)
	}
	pages, blocks = map[string][]byte{}, map[string][]byte{}
	for name, page := range kinds {
		pages[name+"/fast"], blocks[name+"/fast"] = page, s2.EncodeSnappy(nil, page)
		pages[name+"/better"], blocks[name+"/better"] = page, s2.EncodeSnappyBetter(nil, page)
	}
	return pages, blocks
}

func needFastPath(t testing.TB) {
	if !hasFastPath {
		t.Skip("this processor uses the library alone")
	}
}

func TestDecode(t *testing.T) {
	pages, blocks := samples(5000)
	for name, page := range pages {
		out := make([]byte, len(page))
		err := Decode(out, blocks[name])
		if err != nil || !bytes.Equal(out, page) || Decode(out, blocks[name][:len(blocks[name])-1]) == nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestRoundTrip(t *testing.T) {
	needFastPath(t)
	for _, values := range []int{1, 3, 50, 40_000} {
		pages, blocks := samples(values)
		for name, page := range pages {
			out := make([]byte, len(page))
			_, start := binary.Uvarint(blocks[name])
			if err := decodePieces(out, blocks[name][start:], len(page)); err != nil || !bytes.Equal(out, page) {
				t.Errorf("%s, %d values: %v", name, values, err)
			}
		}
	}
}

// FuzzAgreesWithLibrary also checks that nothing is written outside the buffer.
func FuzzAgreesWithLibrary(f *testing.F) {
	needFastPath(f)
	_, blocks := samples(40)
	for _, block := range blocks {
		f.Add(block)
	}
	f.Fuzz(func(t *testing.T, block []byte) {
		size, start := binary.Uvarint(block)
		if start <= 0 || start > 5 || size > 1<<16 {
			return
		}
		guarded := make([]byte, 64+size+64)
		out := guarded[64 : 64+size]
		err := decodePieces(out, block[start:], len(block))
		want, wantErr := snappy.DecodeStrict(nil, block)
		if (err == nil) != (wantErr == nil) || err == nil && !bytes.Equal(out, want) {
			t.Errorf("got %v, and the library %v", err, wantErr)
		}
		clear(out)
		if bytes.Count(guarded, []byte{0}) != len(guarded) {
			t.Error("wrote outside the buffer")
		}
	})
}

// BenchmarkDecode goes through many pages, or the processor would learn the branches of one.
func BenchmarkDecode(b *testing.B) {
	const pageSize = 256 << 10
	pages, _ := samples(1 << 19)
	library := func(out, block []byte) error { _, err := snappy.Decode(out, block); return err }
	for _, name := range slices.Sorted(maps.Keys(pages)) {
		var blocks [][]byte
		for page := range slices.Chunk(pages[name][:16*pageSize], pageSize) {
			blocks = append(blocks, map[string]func(_, _ []byte) []byte{"fast": s2.EncodeSnappy,
				"better": s2.EncodeSnappyBetter}[path.Base(name)](nil, page))
		}
		for i, decode := range []func(out, block []byte) error{library, Decode} {
			b.Run(name+[]string{"/library", "/ours"}[i], func(b *testing.B) {
				out := make([]byte, pageSize)
				b.SetBytes(pageSize)
				for n := 0; b.Loop(); n++ {
					if err := decode(out, blocks[n%len(blocks)]); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
