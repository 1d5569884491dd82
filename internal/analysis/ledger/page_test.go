package ledger

import (
	"encoding/hex"
	"math"
	"slices"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
)

func checkPage[K ids.Key](t *testing.T, entries []entry[K], want string) {
	t.Helper()
	data := encode(nil, entries, true)
	if got := decode[K](nil, data, true); !slices.Equal(got, entries) {
		t.Errorf("got %v, want %v", got, entries)
	}
	if got := hex.EncodeToString(data[:len(data)-wordSize]); want != "" && got != want {
		t.Errorf("a page is now %s, and results hold %s", got, want)
	}
}

func TestPagesKeepEveryValueAndTheirBytes(t *testing.T) {
	checkPage(t, []entry[uint64]{
		{id: 1, in: 2}, {id: 3, in: 14, out: 14, witness: 258, from: 5}, {id: 300, out: 15, witness: 2, bare: 1},
	}, "030202"+"0120"+"02ee000105"+"a902ff000f01000000")
	checkPage(t, []entry[string]{{id: "", bare: 2}, {id: "a", out: 1, witness: "\xff", from: 1}}, "020000"+"00ff000002"+"01610101ff01")
	checkPage(t, []entry[uint64]{{out: 1, witness: math.MaxUint64}, {id: math.MaxUint64, in: math.MaxUint64, out: 1 << 40, from: 300}}, "")
}

func TestTotalsAddAndSubtract(t *testing.T) {
	early := []entry[uint64]{{id: 1, out: 1, witness: 2}, {id: 2, in: 1}}
	late := []entry[uint64]{{id: 0, bare: 1}, {id: 1, out: 2, witness: 3}, {id: 3, in: 2}}
	totals := add(add(nil, slices.Clone(late), 7), slices.Clone(early), 4)
	if one := totals[1]; len(totals) != 4 || one.out != 3 || one.witness != 3 || one.from != 7 || totals[0].marks != 0 {
		t.Fatalf("want the later group's witness, and no touch without an edge; got %v", totals)
	}
	if !subtract(totals, early) || !totals[2].isGone() || totals[0].isGone() || totals[1].out != 2 {
		t.Errorf("got %v", totals)
	}
	if subtract(totals, early) || subtract(totals, []entry[uint64]{{id: 9, in: 1}}) {
		t.Error("a group that the totals do not hold was subtracted")
	}
}
