package npz_test

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/sourcetest"
	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

func npy(descr, shape, values string) string {
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }\n", descr, shape)
	return "\x93NUMPY\x01\x00" + string(binary.LittleEndian.AppendUint16(nil, uint16(len(header)))) + header + values
}

func inFortranOrder(array string) string { return strings.Replace(array, "False", "True ", 1) }

// shaped encodes numbers as a type such as >i4.
func shaped[T int8 | uint8 | int16 | uint16 | int32 | uint32 | int64 | float32 | float64](descr, shape string, values ...T) string {
	var order binary.ByteOrder = binary.LittleEndian
	if descr[0] == '>' {
		order = binary.BigEndian
	}
	stored, _ := binary.Append(nil, order, values)
	return npy(descr, shape, string(stored))
}

func ints(values ...int32) string { return shaped("<i4", fmt.Sprint(len(values), ","), values...) }

type arrays map[string]string

func (a arrays) with(name, array string) arrays {
	changed := maps.Clone(a)
	changed[name] = array
	if array == "" {
		delete(changed, name)
	}
	return changed
}

// zipped does not compress, so that a fuzzer's changes reach the headers.
func (a arrays) zipped(t testing.TB) string {
	var stored bytes.Buffer
	out := zip.NewWriter(&stored)
	for _, name := range slices.Sorted(maps.Keys(a)) {
		member, err := out.CreateHeader(&zip.FileHeader{Name: name + ".npy"})
		testgraph.Must(t, err)
		_, err = member.Write([]byte(a[name]))
		testgraph.Must(t, err)
	}
	testgraph.Must(t, out.Close())
	return stored.String()
}

func sparse(layout string, nodes int32, more arrays) arrays {
	return more.with("format", npy("|S3", "", layout)).with("shape", ints(nodes, nodes))
}

var (
	csr = sparse("csr", 3, arrays{"indptr": ints(0, 2, 2, 3), "indices": ints(1, 2, 0), "data": ints(1, 1, 1)})
	coo = sparse("coo", 3, arrays{"data": ints(1, 1, 1)})
	dia = sparse("dia", 3, arrays{"offsets": ints(1, -2)})
)

func samples(t testing.TB) (all []sourcetest.Sample) {
	const whole = "0 0>1 0>2 1 2 2>0"
	withZero, minusZero := csr.with("data", ints(1, 0, 1)), math.Copysign(0, -1)
	var keep, drop input.Options
	keep.Columns.Weight, drop.Columns.Weight = "none", "data"
	for _, c := range []struct {
		arrays  arrays
		want    string
		options input.Options
	}{
		{arrays: csr, want: whole + " ! from row to column"},
		{arrays: csr, want: whole, options: input.Options{IDs: ids.Text}},
		{arrays: sparse("csc", 3, csr), want: "0 0>2 1 1>0 2 2>0"},
		{arrays: csr.with("format", npy("<U3", "", "c\x00\x00\x00s\x00\x00\x00r\x00\x00\x00")), want: whole},
		{arrays: csr.with("indices", shaped[int64](">i8", "3L,", 1, 2, 0)).with("indptr", shaped[uint16](">u2", "4,", 0, 2, 2, 3)),
			want: whole},
		{arrays: csr.with("indices", shaped[uint8]("|u1", "3,", 1, 2, 0)).with("data", shaped(">f8", "3,", math.NaN(), -1, 5e-324)),
			want: whole},
		{arrays: csr.with("indptr", ints(0, 2, 2, 2)), want: "0 0>1 0>2 1 2"},
		{arrays: sparse("csr", 2, arrays{"indptr": ints(0, 0, 0), "indices": ints(), "data": ints()}), want: "0 1"},
		{arrays: coo.with("row", ints(2, 0, 0)).with("col", ints(0, 2, 1)), want: whole},
		{arrays: coo.with("coords", shaped[int32]("<i4", "2, 3", 2, 0, 0, 0, 2, 1)), want: whole},
		{arrays: coo.with("coords", inFortranOrder(shaped[int32]("<i4", "2, 3", 2, 0, 0, 2, 0, 1))), want: whole},
		{arrays: dia.with("data", shaped[int8]("|i1", "2, 4", 9, 1, 0, 9, 1, 9, 9, 9)), want: "0 0>1 1 2 2>0"},
		{arrays: dia.with("data", inFortranOrder(shaped[int8]("|i1", "2, 3", 9, 1, 1, 9, 0, 9))), want: "0 0>1 1 2 2>0"},

		{arrays: withZero, want: "error: entry 2: the matrix stores a zero at row 0 and column 2"},
		{arrays: withZero, want: whole, options: keep},
		{arrays: withZero, want: "0 0>1 1 2 2>0", options: drop},
		{arrays: csr.with("data", shaped(">c16", "3,", 0, 1, minusZero, minusZero, 1, 0)), want: "0 0>1 1 2 2>0", options: drop},
		{arrays: csr.with("indices", ints(1, 1, 0)), want: "error: row 0 and column 1 is stored more than once"},
		{arrays: coo.with("row", ints(2, 0, 2)).with("col", ints(1, 0, 1)), want: "error: row 2 and column 1 is stored more than once"},

		{arrays: csr.with("shape", ints(3, 4)), want: "error: 3 rows and 4 columns"},
		{arrays: csr.with("shape", ints(3)), want: "error: has 1 dimensions"},
		{arrays: sparse("coo", 2_000_000_000, coo), want: "error: declares 2000000000 nodes"},
		{arrays: sparse("lil", 3, csr), want: `error: layout "lil"`},
		{arrays: csr.with("indices", ""), want: `error: lacks the array "indices"`},
		{arrays: csr.with("indices", ints(1, 3, 0)), want: "error: entry 2: the matrix is damaged: row 0 and column 3"},
		{arrays: csr.with("indices", shaped[int8]("|i1", "3,", 1, -1, 0)), want: "error: column -1"},
		{arrays: csr.with("indices", shaped[float32]("<f4", "3,", 1, 2, 0)), want: "error: not integers"},
		{arrays: csr.with("indptr", ints(0, 2, 1, 3)), want: "error: indptr does not rise"},
		{arrays: csr.with("indptr", ints(1, 2, 2, 3)), want: "error: indptr does not rise"},
		{arrays: csr.with("indptr", ints(0, 2, 3)), want: "error: do not fit together"},
		{arrays: csr.with("data", shaped[int32]("<i4", "3,", 1, 1)), want: "error: its size does not match"},
		{arrays: csr.with("data", npy("<i4", "4611686018427387904, 4", "")), want: "error: header is malformed"},
		{arrays: csr.with("data", npy("|O", "3,", "pickle")), want: `error: values of type "|O"`},
		{arrays: arrays{"arr_0": ints(1)}, want: `error: not a SciPy sparse matrix (its arrays: "arr_0")`},
		{arrays: arrays{"edge_index": ints(1)}, want: `error: z["edge_index"].T`},
		{arrays: arrays{"adj_indptr": ints(1)}, want: `error: z["adj_data"]`},
	} {
		all = append(all, sourcetest.Sample{Name: "matrix", Content: c.arrays.zipped(t), Want: c.want, Options: c.options})
	}
	fixtures, err := filepath.Glob("testdata/*.npz")
	testgraph.Must(t, err)
	for _, path := range fixtures {
		content, err := os.ReadFile(path)
		testgraph.Must(t, err)
		const want = "0 0>1 0>3 1 1>2 2 2>0 3 3>3 4 4>1 5"
		all = append(all, sourcetest.Sample{Name: filepath.Base(path), Content: string(content), Want: want})
	}
	flipped := strings.Replace(all[0].Content, ints(1, 2, 0), ints(1, 2, 1), 1)
	return append(all, sourcetest.Sample{Name: "flipped", Content: flipped, Want: "error: checksum"},
		sourcetest.Sample{Name: "cut", Content: all[0].Content[:300], Want: "error: cut short"})
}

func TestSamples(t *testing.T) { sourcetest.Check(t, samples(t)) }

func TestRandomMatrices(t *testing.T) {
	const nodes = 200
	for seed := range 4 {
		random := testgraph.Seeded(seed)
		var rows, columns, data []int32
		var want []string
		pointers := []int32{0}
		for row := range int32(nodes) {
			for _, column := range random.Perm(nodes)[:random.IntN(100)] {
				rows, columns, data = append(rows, row), append(columns, int32(column)), append(data, 1+random.Int32N(9))
				want = append(want, fmt.Sprint(row, ">", column))
			}
			pointers = append(pointers, int32(len(data)))
		}
		slices.Sort(want)
		coordinates := shaped(">i4", fmt.Sprint("2, ", len(data)), slices.Concat(rows, columns)...)
		for _, a := range []arrays{
			sparse("csr", nodes, arrays{"indptr": ints(pointers...), "indices": ints(columns...), "data": ints(data...)}),
			sparse("coo", nodes, arrays{"coords": coordinates, "data": ints(data...)}),
		} {
			got, err := sourcetest.Read(input.Options{}, testgraph.WriteFile(t, "matrix", a.zipped(t)))
			testgraph.Must(t, err)
			edges := slices.DeleteFunc(got.Items, func(item string) bool { return !strings.Contains(item, ">") })
			if !slices.Equal(edges, want) || got.Warnings != "" {
				t.Errorf("seed %d: got %d edges and warnings %q; want %d", seed, len(edges), got.Warnings, len(want))
			}
		}
	}
}

func FuzzRead(f *testing.F) { sourcetest.Fuzz(f, samples(f), "npz") }

// FuzzArrays gets past the checksums of the archive.
func FuzzArrays(f *testing.F) {
	for _, layout := range []string{"csr", "csc", "bsr", "coo", "dia"} {
		f.Add(layout, uint8(3), csr["indptr"], csr["indices"], csr["data"])
	}
	f.Add("bsr", uint8(2), ints(0, 1), ints(0), shaped[int8]("|i1", "1, 2, 2", 1, 0, 0, 1))
	f.Add("dia", uint8(2), ints(0, 1), ints(0), shaped[int8]("|i1", "2, 2", 1, 0, 0, 1))
	path := testgraph.WriteFile(f, "matrix", "")
	f.Fuzz(func(t *testing.T, layout string, nodes uint8, first, second, data string) {
		a := arrays{"indptr": first, "row": first, "offsets": first, "indices": second, "col": second, "data": data}
		_, err := sourcetest.Read(input.Options{}, testgraph.WriteFile(t, path, sparse(layout, int32(nodes), a).zipped(t)))
		if err != nil && !strings.HasPrefix(err.Error(), path+": ") {
			t.Errorf("the error names no file: %v", err)
		}
	})
}
