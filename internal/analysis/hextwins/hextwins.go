// Package hextwins finds nodes whose hexadecimal ids differ only in case.
//
// Such ids lie in different partitions, so each is sent on by the hash of its
// lower-case form. One without capitals travels as that hash alone. A hash that
// collides can at worst cause a needless refusal.
package hextwins

import (
	"context"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/source/hexcase"
)

// Spellings are hexadecimal ids, by the hash of their lower case.
type Spellings struct{}

var spellingsKind = block.Declare[Spellings]()

type spelling struct {
	folded uint64
	// id is empty if it has no capitals.
	id string
}

func (s spelling) Encode(to *block.Encoder[uint64]) {
	to.ID(s.folded)
	to.Text(s.id)
}

func (spelling) Decode(from *block.Decoder[uint64]) spelling { return spelling{from.ID(), from.Text()} }

// Route turns blocks of classified nodes with text ids into Spellings.
type Route struct {
	kernel.PerBundle[degree.Nodes, Spellings]
}

// Start returns the kernel for one bundle.
func (Route) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	router := block.NewRouter[uint64](spellingsKind, step.Route())
	return kernel.Fold(func(packed []byte) {
		for node := range block.Records[string, degree.Node[string]]([][]byte{packed}, block.KindOf(packed)) {
			if !hexcase.IsHex(node.ID) {
				continue
			}
			found := spelling{folded: ids.Hash(node.ID)}
			if hexcase.HasUpper(node.ID) {
				found = spelling{ids.Hash(strings.ToLower(node.ID)), node.ID}
			}
			found.Encode(router.ToHash(found.folded))
		}
	}, router.Flush)
}

// Compare refuses File for the least pair of twins in a partition.
type Compare struct {
	kernel.PerPartition[Spellings, block.None]
	File string
}

// Run holds the ids that have capitals.
func (c Compare) Run(_ context.Context, _ *kernel.Step, partition kernel.Partition) error {
	capitals := map[uint64]string{}
	var least []string
	note := func(id, other string) {
		if twins := []string{min(id, other), max(id, other)}; least == nil || slices.Compare(twins, least) < 0 {
			least = twins
		}
	}
	for s := range block.Records[uint64, spelling](partition.Blocks, spellingsKind) {
		if other := capitals[s.folded]; s.id != "" && other != "" {
			note(s.id, other)
			capitals[s.folded] = min(s.id, other)
		} else if s.id != "" {
			capitals[s.folded] = s.id
		}
	}
	if len(capitals) == 0 {
		return nil
	}
	for s := range block.Records[uint64, spelling](partition.Blocks, spellingsKind) {
		if other := capitals[s.folded]; s.id == "" && other != "" {
			note(other, strings.ToLower(other))
		}
	}
	if least != nil {
		return hexcase.Twins(c.File, least[0], least[1])
	}
	return nil
}
