package edgeclass

import (
	"context"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/component"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/hashtable"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

// exit is the record of Exits blocks.
type exit[K ids.Key] struct {
	end[K]
	// partner is an unbalanced node that the exit leads to, and branches says that there are others.
	partner  K
	branches bool
}

func (e exit[K]) Encode(to *block.Encoder[K]) {
	e.end.Encode(to)
	to.ID(e.partner)
	to.Flag(e.branches)
}

func (exit[K]) Decode(from *block.Decoder[K]) exit[K] {
	return exit[K]{end[K]{}.Decode(from), from.ID(), from.Flag()}
}

// claim is the record of Claims blocks. One end of an edge says that it is its only exit or,
// if shared, that all its exits lead to the other end. That counts only if the other says so too.
type claim[K ids.Key] struct {
	end[K]
	shared bool
	copies uint64 // of the edge, as its source counts them
}

func (c claim[K]) Encode(to *block.Encoder[K]) {
	c.end.Encode(to)
	to.Flag(c.shared)
	to.Uint(c.copies)
}

func (claim[K]) Decode(from *block.Decoder[K]) claim[K] {
	return claim[K]{end[K]{}.Decode(from), from.Flag(), from.Uint()}
}

func (e end[K]) edge() edgefeed.Edge[K] {
	if e.outgoing {
		return edgefeed.Edge[K]{Source: e.node, Target: e.neighbour}
	}
	return edgefeed.Edge[K]{Source: e.neighbour, Target: e.node}
}

// CountExits takes all Exits of nodes, and sends their Claims to the partitions of the edges' sources.
type CountExits struct {
	kernel.PerPartition[Exits, Claims]
}

// Run handles one partition of nodes.
func (CountExits) Run(_ context.Context, step *kernel.Step, partition kernel.Partition) error {
	kernel.ByKey(step.Config, countExits[uint64], countExits[string])(step, partition.Blocks)
	return nil
}

func countExits[K ids.Key](step *kernel.Step, blocks [][]byte) {
	type exits struct {
		first    exit[K]
		several  bool
		straight uint64 // out-edges to unbalanced nodes
	}
	var nodes hashtable.Map[K, exits]
	for e := range block.Records[K, exit[K]](blocks, exitsKind) {
		known, added := nodes.At(e.node)
		known.several = !added
		if added {
			known.first = e
		}
		known.first.branches = known.first.branches || e.branches || e.partner != known.first.partner
		if e.outgoing && e.neighbourMark != open {
			known.straight++
		}
	}
	out := block.NewRouter[K](claimsKind, step.Route())
	for _, entry := range nodes.Entries {
		e := entry.Value.first
		c := claim[K]{e.end, entry.Value.several, entry.Value.straight}
		if c.shared {
			if e.branches {
				continue
			}
			c.neighbour, c.outgoing = e.partner, e.mark == plus
		}
		c.Encode(out.To(c.edge().Source))
	}
	out.Flush()
}

// SettleClaims corrects the counts of Survey, and emits Specials into so many partitions.
type SettleClaims struct {
	kernel.PerPartition[Claims, Marks]
	Partitions int
}

// Run handles one partition of sources.
func (s SettleClaims) Run(_ context.Context, step *kernel.Step, partition kernel.Partition) error {
	kernel.ByKey(step.Config, settleClaims[uint64], settleClaims[string])(step, partition.Blocks, s.Partitions)
	return nil
}

func settleClaims[K ids.Key](step *kernel.Step, blocks [][]byte, partitions int) {
	type verdict struct {
		from, to mark
		sharers  int
		copies   int64
	}
	verdicts := map[edgefeed.Edge[K]]verdict{}
	for c := range block.Records[K, claim[K]](blocks, claimsKind) {
		v := verdicts[c.edge()]
		switch {
		case c.shared:
			v.sharers++
			if c.outgoing {
				v.copies = int64(c.copies)
			}
		case c.outgoing:
			v.from, v.to = v.from|c.mark|special, v.to|c.neighbourMark
		default:
			v.from, v.to = v.from|c.neighbourMark, v.to|c.mark|special
		}
		verdicts[c.edge()] = v
	}
	var corrections Tally
	out := block.NewRouter[K](specialsKind, step.RouteTo(partitions))
	for edge, v := range verdicts {
		if v.sharers == 2 {
			v.from, v.to = plus|special, minus
		} else {
			v.copies = 1
		}
		corrections[classOf(v.from&^special, v.to&^special, false)] -= v.copies
		corrections[classOf(v.from, v.to, false)] += v.copies
		if v.from >= special {
			component.Label[K]{Name: edge.Source, Label: edge.Target}.Encode(out.To(edge.Source))
		}
		if v.to >= special {
			component.Label[K]{Name: edge.Target, Label: edge.Source}.Encode(out.To(edge.Target))
		}
	}
	out.Flush()
	corrections.Report(step)
}
