package component

import (
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

// TestHubIsNoHotKey runs rounds without a runner, and watches what each partition is sent.
func TestHubIsNoHotKey(t *testing.T) {
	const leaves, partitions = 400_000, 128
	inboxes := map[block.Kind]*[partitions][][]byte{proposalsKind: {}, repliesKind: {}, FoundKind: {}}
	inboxes[degree.BalancedKind] = inboxes[proposalsKind]
	config := kernel.Config{IDs: ids.Uint64, Memory: 1 << 20, Threads: 2, Partitions: partitions}
	step := kernel.NewStep(config, func(partition int, packed []byte) {
		inbox := inboxes[block.KindOf(packed)]
		inbox[partition] = append(inbox[partition], packed)
	})
	nodes, links := block.NewRouter[uint64](degree.BalancedKind, step.Route()), NewContractor[uint64](step, 0, partitions)
	for node := range uint64(leaves + 1) {
		degree.Node[uint64]{ID: node, In: 1, Out: 1}.Encode(nodes.To(node))
		links.LinkAll([]uint64{0}, []uint64{node})
	}
	nodes.Flush()
	links.Flush()

	take := func(kind block.Kind) (all []kernel.Partition) {
		for number, blocks := range inboxes[kind] {
			records := 0
			for _, packed := range blocks {
				records += block.Len(packed)
			}
			all = append(all, kernel.Partition{Number: number, Blocks: blocks})
			if records > leaves/10 {
				t.Fatalf("one partition got %d records", records)
			}
		}
		clear(inboxes[kind][:])
		return all
	}
	for number := range 8 {
		inboxes[clustersKind] = inboxes[repliesKind]
		for _, partition := range take(proposalsKind) {
			choose[uint64](step, partition, Round{Number: number, Owners: partitions, Trace: new(bool)})
		}
		inboxes[clustersKind] = inboxes[proposalsKind]
		for _, partition := range take(repliesKind) {
			relink[uint64](step, partition, Round{Number: number, Owners: partitions, Trace: new(bool)})
		}
	}
	var found []Cluster[uint64]
	for _, blocks := range inboxes[FoundKind] {
		for component := range block.Records[uint64, Cluster[uint64]](blocks, FoundKind) {
			found = append(found, component)
		}
	}
	if len(found) != 1 || found[0].Least != 0 || found[0].Size != leaves+1 {
		t.Errorf("got components %v", found)
	}
}
