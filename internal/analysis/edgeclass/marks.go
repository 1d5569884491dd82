package edgeclass

import (
	"context"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/component"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/hashtable"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

// marked is the record of Marks blocks. Far nodes have none.
type marked[K ids.Key] struct {
	id   K
	mark mark
}

func (m marked[K]) Encode(to *block.Encoder[K]) {
	to.ID(m.id)
	to.Uint(uint64(m.mark))
}

func (marked[K]) Decode(from *block.Decoder[K]) marked[K] {
	return marked[K]{from.ID(), mark(from.Uint())}
}

// MarkNodes takes classified nodes, and the Labels of those in balanced components.
// It emits Marks into so many partitions, and the other Balanced nodes where they are.
type MarkNodes struct {
	kernel.PerPartition[block.And[degree.Nodes, component.Labels], block.And[Marks, degree.Balanced]]
	Partitions int
}

// Run handles one partition of nodes.
func (m MarkNodes) Run(_ context.Context, step *kernel.Step, partition kernel.Partition) error {
	kernel.ByKey(step.Config, markNodes[uint64], markNodes[string])(step, partition, m.Partitions)
	return nil
}

func markNodes[K ids.Key](step *kernel.Step, partition kernel.Partition, partitions int) {
	out := block.NewRouter[K](marksKind, step.RouteTo(partitions))
	opens := block.NewRouter[K](degree.BalancedKind, step.RouteHere(partition.Number))
	give := func(id K, m mark) { marked[K]{id, m}.Encode(out.To(id)) }
	components := component.ReadLabels[K](partition.Blocks)
	for _, kind := range []block.Kind{degree.DivergentKind, degree.ConvergentKind, degree.BalancedKind} {
		for node := range block.Records[K, degree.Node[K]](partition.Blocks, kind) {
			switch {
			case node.Out == 1 && node.In == 0:
				give(node.ID, plusLeaf)
			case node.Out == node.In+1:
				give(node.ID, plus)
			case node.In == node.Out+1 && node.Out > 0:
				give(node.ID, minus)
			case node.In != node.Out:
			case components.Find(node.ID) == hashtable.Missing:
				give(node.ID, open)
				node.Encode(opens.In(0))
			case node.Out == 1:
				give(node.ID, lone)
			default:
				give(node.ID, closed)
			}
		}
	}
	out.Flush()
	opens.Flush()
}

// MostToBroadcast returns how many marks fit half of a worker's budget.
func MostToBroadcast(config kernel.Config) int64 { return config.Memory / (2 * config.RecordMemory()) }

// MarkTable looks up the marks of nodes. It is safe for concurrent use.
type MarkTable[K ids.Key] struct {
	// Where ids are dense, marks is indexed by id less base. Otherwise it is by position plus 1.
	marks    []mark
	base     uint64
	index    *hashtable.Index[K]
	specials hashtable.Map[K, K]
}

// ReadMarks takes Marks and Specials blocks.
func ReadMarks[K ids.Key](blocks [][]byte) *MarkTable[K] {
	m := &MarkTable[K]{marks: []mark{far}}
	for s := range component.LabelsIn[K](blocks, specialsKind) {
		neighbour, _ := m.specials.At(s.Name)
		*neighbour = s.Label
	}
	keys := make([]K, 0, block.Count(blocks, marksKind))
	for node := range block.Records[K, marked[K]](blocks, marksKind) {
		if node.mark.hasExits() && m.specials.Find(node.id) != hashtable.Missing {
			node.mark |= special
		}
		keys, m.marks = append(keys, node.id), append(m.marks, node.mark)
	}
	if !ids.IsText[K]() && len(keys) > 0 {
		const slotsPerKey = 48 // as much memory as hashing takes
		integers := ids.AsSlice[uint64](keys)
		m.base = slices.Min(integers)
		if span := slices.Max(integers) - m.base; span/slotsPerKey < uint64(len(keys)) {
			byID := make([]mark, span+2) // the last is for all other ids
			for i, key := range integers {
				byID[key-m.base] = m.marks[i+1]
			}
			m.marks = byID
			return m
		}
	}
	m.index = hashtable.NewIndex(keys, 1)
	return m
}

// lookup is the buffer of one goroutine.
type lookup struct{ positions []uint32 }

// ofEnds returns, in marks, the marks of nodes as ends of edges whose other ends are given.
func (m *MarkTable[K]) ofEnds(marks []mark, nodes, others []K, l *lookup) []mark {
	marks = slices.Grow(marks[:0], len(nodes))[:len(nodes)]
	all := m.marks
	if m.index == nil {
		for i, key := range ids.AsSlice[uint64](nodes) {
			marks[i] = all[min(key-m.base, uint64(len(all)-1))]
		}
	} else {
		l.positions = slices.Grow(l.positions[:0], len(nodes))[:len(nodes)]
		m.index.FindAll(l.positions, nodes)
		for i, position := range l.positions {
			marks[i] = all[position+1] // Missing wraps round to 0
		}
	}
	if m.specials.Len() > 0 {
		for i, found := range marks {
			if found >= special && m.specials.Entries[m.specials.Find(nodes[i])].Value != others[i] {
				marks[i] &^= special
			}
		}
	}
	return marks
}

// Classifier returns a function, for one goroutine, that gives the class of an edge.
func (m *MarkTable[K]) Classifier() func(source, target K) Class {
	var l lookup
	var marks []mark
	var ends [3]K
	return func(source, target K) Class {
		ends = [3]K{source, target, source}
		marks = m.ofEnds(marks, ends[:2], ends[1:], &l)
		return classOf(marks[0], marks[1], source == target)
	}
}
