package parquetfile

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/format"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	source "github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

// inMemory serves one file, which is quicker than a disk for fuzzing.
type inMemory struct {
	storage.Backend
	data []byte
}

func (m inMemory) Open(_ context.Context, _ storage.File, offset, length int64) (io.ReadCloser, error) {
	return io.NopCloser(bytes.NewReader(m.data[offset : offset+length])), nil
}

// read returns the first two columns as "source>target".
func read[K ids.Key](data []byte, rules edgebatch.Rules, only edgebatch.Filter[K]) (edges []string, err error) {
	err = visit(data, rules, only, func(batch edgebatch.Batch[K]) {
		for i := range batch.Sources[:min(len(batch.Sources), max(0, 10_000-len(edges)))] {
			from, to := ids.Append(nil, rules.IDs, batch.Sources[i]), ids.Append(nil, rules.IDs, batch.Targets[i])
			edges = append(edges, string(from)+">"+string(to))
		}
	})
	return edges, err
}

func visit[K ids.Key](data []byte, rules edgebatch.Rules, only edgebatch.Filter[K], each func(edgebatch.Batch[K])) error {
	disk := storage.Disk
	storage.Disk = inMemory{data: data}
	defer func() { storage.Disk = disk }()
	ctx, file := context.Background(), storage.File{Path: "f.parquet", Size: int64(len(data))}
	footer, err := ReadFooter(ctx, file)
	if err != nil || len(footer.Columns) < 2 {
		return err
	}
	if err := cmp.Or(footer.Columns[0].Check(file.Path, columns.Source), footer.Columns[1].Check(file.Path, columns.Target)); err != nil {
		return err
	}
	if footer.Columns[0].IsList || footer.Columns[1].IsList { // they need a layout
		return nil
	}
	splits, err := footer.splits([]int{0, 1}, 100)
	for i := 0; i < len(splits) && err == nil; i++ {
		split := source.Split{Source: textstream.Source{File: file}, Reader: splits[i], Unit: "row"}
		err = source.Read(ctx, split, rules, edgebatch.Visitor[K]{Only: only, Advance: func(edgebatch.Progress) {}, Visit: each})
	}
	return err
}

type optionalRow struct {
	Source *int64 `parquet:"source,optional"`
	Target int32  `parquet:"target"`
}

// samples hold the same graph in every encoding, codec and page version that parquet-go writes.
func samples(t testing.TB, rows int) (files [][]byte, want []string) {
	var numbers []optionalRow
	var texts []testgraph.Edge[string]
	for i := range int64(rows) {
		numbers = append(numbers, optionalRow{new(i*i%97 - 40), int32(i / 3)})
		source, target := string(ids.Signed(i*i%97-40).Append(nil)), string(ids.Signed(i/3).Append(nil))
		texts, want = append(texts, testgraph.Edge[string]{Source: source, Target: target}), append(want, source+">"+target)
	}
	for i, codec := range []compress.Codec{
		&parquet.Uncompressed, &parquet.Snappy, &parquet.Gzip, &parquet.Zstd, &parquet.Brotli, &parquet.Lz4Raw,
	} {
		options := []parquet.WriterOption{parquet.Compression(codec), parquet.DataPageVersion(1 + i%2),
			parquet.PageBufferSize(256), parquet.MaxRowsPerRowGroup(300)}
		with := func(option parquet.WriterOption) []parquet.WriterOption { return append(slices.Clip(options), option) }
		for _, option := range []parquet.WriterOption{
			parquet.DefaultEncoding(&parquet.Plain), parquet.DefaultEncoding(&parquet.RLEDictionary),
			parquet.DefaultEncodingFor(parquet.Int64, &parquet.DeltaBinaryPacked),
			parquet.DefaultEncodingFor(parquet.Int32, &parquet.DeltaBinaryPacked),
			parquet.DefaultEncodingFor(parquet.ByteArray, &parquet.DeltaByteArray),
			parquet.DefaultEncodingFor(parquet.Int64, &parquet.ByteStreamSplit),
		} {
			files = append(files, testgraph.Parquet(t, numbers, with(option)...), testgraph.Parquet(t, texts, with(option)...))
		}
	}
	return files, want
}

func TestEncodingsAndCodecs(t *testing.T) {
	files, want := samples(t, 1000)
	for i, file := range files {
		asIntegers, errIntegers := read[uint64](file, edgebatch.Rules{IDs: ids.Int64}, nil)
		asText, errText := read[string](file, edgebatch.Rules{IDs: ids.Text}, nil)
		if err := errors.Join(errIntegers, errText); err != nil || !slices.Equal(asIntegers, want) || !slices.Equal(asText, want) {
			t.Errorf("sample %d: wrong edges, or %v", i, err)
		}
	}
}

func TestCodesSpellTheIDsEvenAfterTheirRowGroup(t *testing.T) {
	files, want := samples(t, 1000)
	coded := 0
	for number, file := range files {
		var batches [][2]edgebatch.Codes[string]
		testgraph.Must(t, visit(file, edgebatch.Rules{IDs: ids.Text, Reverse: true}, nil, func(batch edgebatch.Batch[string]) {
			batch.SourceCodes.Indexes = slices.Clone(batch.SourceCodes.Indexes)
			batch.TargetCodes.Indexes = slices.Clone(batch.TargetCodes.Indexes)
			batches = append(batches, [2]edgebatch.Codes[string]{batch.TargetCodes, batch.SourceCodes})
		}))
		var got []string
		for _, codes := range batches {
			for row, index := range codes[0].Indexes {
				got = append(got, codes[0].Dictionary[index]+">"+codes[1].Dictionary[codes[1].Indexes[row]])
			}
		}
		coded += len(got)
		if got != nil && !slices.Equal(got, want) {
			t.Errorf("sample %d: the codes spell other edges", number)
		}
	}
	if coded == 0 {
		t.Error("no sample had codes")
	}
}

type oneSource uint64

func (s oneSource) HasAny(sources []uint64) bool { return slices.Contains(sources, uint64(s)) }
func (s oneSource) Overlaps(least, greatest uint64) bool {
	return least <= uint64(s) && uint64(s) <= greatest
}

func TestFilterPassesOverPagesAndRowGroups(t *testing.T) {
	var rows []testgraph.Edge[int64]
	for i := range int64(5000) {
		rows = append(rows, testgraph.Edge[int64]{Source: i, Target: -i})
	}
	file := testgraph.Parquet(t, rows, parquet.PageBufferSize(512), parquet.MaxRowsPerRowGroup(1000))
	file[40] ^= 1 // in the first row group, which its statistics rule out
	got, err := read[uint64](file, edgebatch.Rules{IDs: ids.Int64}, oneSource(3777^ids.SignBit))
	if err != nil || !slices.Contains(got, "3777>-3777") || len(got) > 200 {
		t.Errorf("got %d edges and %v; want the one page", len(got), err)
	}
}

func TestBadValuesNameTheRow(t *testing.T) {
	type floats struct{ A, B float64 }
	type list struct {
		A []float64
		B int64
	}
	many := slices.Repeat([]optionalRow{{new(int64(0)), 0}}, 700)
	for want, file := range map[string][]byte{
		`row 701: column "source" is null`: testgraph.Parquet(t, append(many, optionalRow{}),
			parquet.MaxRowsPerRowGroup(300), parquet.PageBufferSize(256)),
		`row 2: column "B" holds 0.5, which is not`:  testgraph.Parquet(t, []floats{{1, 2}, {1, 0.5}}),
		`row 1: id "1e+18" is a float too large`:     testgraph.Parquet(t, []floats{{1e18, 2}}),
		`row 1: id 9223372036854775808 does not fit`: testgraph.Parquet(t, []testgraph.Edge[uint64]{{Source: 1 << 63}}),
		`column "A" holds 128-bit integers`: testgraph.Parquet(t,
			[]struct{ A, B [16]byte }{{}}, parquet.CreatedBy("Polars", "1", "")),
		`column "A" holds maps, or lists of other`: testgraph.Parquet(t, []list{{[]float64{1}, 1}}),
	} {
		_, err := read[uint64](file, edgebatch.Rules{IDs: ids.Int64}, nil)
		if err == nil || !strings.HasPrefix(err.Error(), "f.parquet: "+want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// checkSurvives wants edges, or an error that names the file.
func checkSurvives(t *testing.T, data []byte) ([]string, error) {
	_, errText := read[string](data, edgebatch.Rules{IDs: ids.Text, SkipInvalid: true}, nil)
	edges, err := read[uint64](data, edgebatch.Rules{IDs: ids.Int64}, nil)
	for _, err := range []error{errText, err} {
		if _, isFault := errors.AsType[*fault.Error](err); err != nil && !isFault {
			t.Fatalf("the error names no file: %v", err)
		}
	}
	return edges, err
}

func TestDamageIsNeverMisread(t *testing.T) {
	files, want := samples(t, 40)
	for _, file := range files[:16] {
		for size := range len(file) {
			if _, err := checkSurvives(t, file[:size]); err == nil {
				t.Fatalf("a file cut to %d bytes of %d was accepted", size, len(file))
			}
		}
		misread := 0
		for at := range file {
			damaged := slices.Clone(file)
			damaged[at] ^= 0x55
			if got, err := checkSurvives(t, damaged); err == nil && got != nil && !slices.Equal(got, want) {
				misread++
			}
		}
		// Checksums cover pages but not headers, where a changed type or encoding can look valid.
		if misread > 2 {
			t.Errorf("%d of %d damaged bytes went unnoticed", misread, len(file))
		}
	}
}

// TestBadLZ4 covers pages without a checksum, on which parquet-go's codec doubles its buffer for ever.
func TestBadLZ4(t *testing.T) {
	for _, codec := range []format.CompressionCodec{format.Lz4, format.Lz4Raw} {
		for _, stored := range []string{
			"\x1fa\x09\x00", "\x1fa\x01\x00" + strings.Repeat("\xff", 9000), "\x00\x00\x00\x40\xff\xff\xff\xff",
		} {
			if err := decompress(codec, make([]byte, 64), []byte(stored)); err == nil {
				t.Errorf("%s accepted %.20q", codec, stored)
			}
		}
	}
}

func FuzzRead(f *testing.F) {
	files, _ := samples(f, 12)
	for _, file := range files {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, data []byte) { _, _ = checkSurvives(t, data) })
}

func TestDictionaryOfTextOutlivesTheNextFile(t *testing.T) {
	byDictionary, asText := parquet.DefaultEncoding(&parquet.RLEDictionary), edgebatch.Rules{IDs: ids.Text}
	texts := testgraph.Parquet(t, testgraph.Graph[string]{{Source: "carol", Target: "dave"}}, byDictionary)
	numbers := testgraph.Parquet(t, testgraph.Graph[int64]{{Source: 1, Target: 2}}, byDictionary)
	var kept []string
	testgraph.Must(t, visit(texts, asText, nil, func(batch edgebatch.Batch[string]) { kept = batch.SourceCodes.Dictionary }))
	testgraph.Must(t, visit(numbers, asText, nil, func(edgebatch.Batch[string]) {}))
	if !slices.Equal(kept, []string{"carol"}) {
		t.Errorf("the dictionary has become %q", kept)
	}
}

func TestDeltasOfInt32MayBeWider(t *testing.T) {
	for _, stored := range [][]int64{
		{math.MaxInt32, math.MinInt32, math.MaxInt32, 0, -1}, // deltas of 33 bits
		{math.MaxUint32, 0, 1 << 31, 7},                      // unsigned, with a first value that is no int32
	} {
		data, err := parquet.DeltaBinaryPacked.EncodeInt64(nil, stored)
		testgraph.Must(t, err)
		got, err := new(valueDecoder).decode(Column{Physical: format.Int32},
			format.DeltaBinaryPacked, slices.Grow(data, padding), len(stored))
		if err != nil || !slices.EqualFunc(got.words, stored, func(word uint64, n int64) bool { return word == uint64(int32(n)) }) {
			t.Errorf("%d gives %d and %v", stored, got.words, err)
		}
	}
}
