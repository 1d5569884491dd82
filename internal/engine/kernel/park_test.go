package kernel

import (
	"bytes"
	"errors"
	"os"
	"slices"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/base/block"
)

func TestLotKeepsABundleSmallAndLosesNothing(t *testing.T) {
	const limit, partitions = 100_000, 3
	type place struct {
		partition int
		kind      block.Kind
	}
	want, got, emitted := map[place][][]byte{}, map[place][][]byte{}, 0
	lot := NewLot(NewStep(Config{Memory: LeastMemory, BundleLimit: limit, Parking: t.TempDir()}, nil), func(partition int, packed []byte) {
		at := place{partition, block.KindOf(packed)}
		got[at], emitted = append(got[at], packed), emitted+len(packed)
	})
	for i := range 250 {
		at := place{i % partitions, []block.Kind{TaskKind, FileNameKind}[i%2]}
		packed := bytes.Repeat([]byte{byte(i)}, 80_000)
		block.SetKind(packed, at.kind)
		want[at] = append(want[at], packed)
		if err := lot.Add(t.Context(), at.partition, packed); err != nil {
			t.Fatal(err)
		}
	}
	if err := lot.Flush(t.Context()); err != nil || emitted > limit {
		t.Fatalf("the runner was given %d bytes; error %v", emitted, err)
	}
	for at, blocks := range want {
		redeemed, err := Redeem(t.Context(), got[at])
		slices.SortFunc(redeemed, bytes.Compare)
		if err != nil || !slices.EqualFunc(redeemed, blocks, bytes.Equal) {
			t.Errorf("%v: got %d blocks for %d; error %v", at, len(redeemed), len(blocks), err)
		}
	}

	tickets := got[place{0, TaskKind}]
	if err := os.Remove(block.ReadTicket(tickets[len(tickets)-1]).Path); err != nil {
		t.Fatal(err)
	}
	if _, err := Redeem(t.Context(), tickets); !errors.Is(err, os.ErrNotExist) {
		t.Errorf("got error %v for a lost file", err)
	}
}
