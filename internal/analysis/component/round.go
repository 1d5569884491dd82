package component

import (
	"context"
	"math/bits"

	"github.com/switchboard-dynamics/switchboard/internal/base/bigarray"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/hashtable"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

// Round is one round of label propagation with random contraction (Bögeholz,
// Brand and Todor, "In-database connected component analysis", 2020). Every
// name takes the first label among its neighbours, which about halves the
// names, so rounds grow with log n whatever the diameter.
type Round struct {
	Number int // from 0
	Owners int // partitions that names are hashed into
	Trace  *bool
}

// reply tells the owner of a label what became of a name that was offered it and did not take it.
type reply[K ids.Key] struct {
	label, name K
	ruledOut    bool
}

func (r reply[K]) Encode(to *block.Encoder[K]) {
	to.ID(r.label)
	to.Flag(r.ruledOut)
	if !r.ruledOut {
		to.ID(r.name)
	}
}

func (reply[K]) Decode(from *block.Decoder[K]) reply[K] {
	r := reply[K]{label: from.ID(), ruledOut: from.Flag()}
	if !r.ruledOut {
		r.name = from.ID()
	}
	return r
}

// Choose is the first half of a round: each cluster takes the first label
// proposed to it as its new name, and replies to the others.
type Choose struct {
	kernel.PerPartition[Unsettled, block.And[Chosen, Settled]]
	Round Round
}

// Run handles one partition of names.
func (c Choose) Run(_ context.Context, step *kernel.Step, partition kernel.Partition) error {
	kernel.ByKey(step.Config, choose[uint64], choose[string])(step, partition, c.Round)
	return nil
}

// choice is a label, and its rank with the lowest bit set.
type choice[K ids.Key] struct {
	label K
	rank  uint64
}

func choose[K ids.Key](step *kernel.Step, partition kernel.Partition, round Round) {
	clusters := mergeClusters(readClusters[K](partition.Blocks, 1))
	choices, positions := make([]choice[K], len(clusters.names)), make([]uint32, 0, block.Count(partition.Blocks, proposalsKind))
	for names, labels := range block.PairsIn[K](partition.Blocks, proposalsKind) {
		found := positions[len(positions):][:len(names)]
		positions = positions[:len(positions)+len(names)]
		clusters.FindAll(found, names)
		bigarray.PrefetchAt(choices, found)
		bigarray.PrefetchAt(clusters.members, found)
		for i, position := range found {
			if !clusters.isOpen(position) {
				found[i] = hashtable.Missing
			} else if own, best := rank(labels[i], round.Number)|1, &choices[position]; best.rank == 0 || own < best.rank {
				*best = choice[K]{labels[i], own}
			}
		}
	}

	replies := newReplier[K](step, round, len(positions))
	for _, labels := range block.PairsIn[K](partition.Blocks, proposalsKind) {
		bigarray.PrefetchAt(choices, positions[:len(labels)])
		for i, label := range labels {
			if positions[i] == hashtable.Missing {
				replies.send(reply[K]{label: label, ruledOut: true})
			} else if name := choices[positions[i]].label; name != label {
				replies.send(reply[K]{label: label, name: name})
			}
		}
		positions = positions[len(labels):]
	}
	replies.out.Flush()

	out, renamed := newResults[K](step, partition.Number, *round.Trace), 0
	for i, name := range clusters.names {
		switch members := clusters.members[i]; {
		case members.ruledOut():
		case choices[i].rank != 0:
			clusters.names[renamed], clusters.members[renamed] = choices[i].label, members
			out.rename(name, choices[i].label)
			renamed++
		default:
			out.component(members)
			out.label(name, members.Least)
		}
	}
	out.flush()
	mergeClusters(clusters.names[:renamed], clusters.members[:renamed]).emit(step.RouteTo(round.Owners))
}

// replier leaves out a reply that it has just sent, so that the label of a large set is no hot key.
type replier[K ids.Key] struct {
	out    *block.Router[K]
	recent []sentReply[K]
}

type sentReply[K ids.Key] struct {
	reply[K]
	isSet bool
}

func newReplier[K ids.Key](step *kernel.Step, round Round, most int) replier[K] {
	return replier[K]{block.NewRouter[K](repliesKind, step.RouteTo(round.Owners)), make([]sentReply[K], 1<<min(bits.Len(uint(most)), 12))}
}

func (r replier[K]) send(next reply[K]) {
	hash := ids.Hash(next.label)
	if slot := &r.recent[(hash+3*ids.Hash(next.name))&uint64(len(r.recent)-1)]; *slot != (sentReply[K]{next, true}) {
		*slot = sentReply[K]{next, true}
		next.Encode(r.out.ToHash(hash))
	}
}

// Relink is the second half of a round. Clusters that took the same label merge. The new names of
// those that shared a label are linked, or all ruled out if one of them was.
type Relink struct {
	kernel.PerPartition[Chosen, Links]
	Round Round
}

// Run handles one partition of labels.
func (r Relink) Run(_ context.Context, step *kernel.Step, partition kernel.Partition) error {
	kernel.ByKey(step.Config, relink[uint64], relink[string])(step, partition, r.Round)
	return nil
}

// anchor is the new name of one of the clusters that shared a label. It is the label itself, if any took that.
type anchor[K ids.Key] struct {
	name     K
	ruledOut bool
}

func relink[K ids.Key](step *kernel.Step, partition kernel.Partition, round Round) {
	clusters := mergeClusters(readClusters[K](partition.Blocks, 1))
	var anchors hashtable.Map[K, anchor[K]]
	var numbers, taken [block.Run]uint32
	eachRunOfReplies(partition.Blocks, func(labels, names []K, ruledOut []bool) {
		anchors.AddAll(numbers[:], labels)
		clusters.FindAll(taken[:], labels)
		for i, label := range labels {
			a := &anchors.Entries[numbers[i]].Value
			switch {
			case ruledOut[i]:
				a.ruledOut = true
				if taken[i] != hashtable.Missing {
					clusters.members[taken[i]] = Members[K]{}
				}
			case taken[i] != hashtable.Missing:
				a.name = label
			default:
				a.name = names[i]
			}
		}
	})
	clusters.emit(step.RouteTo(round.Owners))

	var spoilt hashtable.Map[K, struct{}]
	links, marks := NewContractor[K](step, round.Number+1, round.Owners), block.NewRouter[K](clustersKind, step.RouteTo(round.Owners))
	eachRunOfReplies(partition.Blocks, func(labels, names []K, ruledOut []bool) {
		anchors.FindAll(numbers[:], labels)
		linked := 0
		for i, name := range names {
			switch a := anchors.Entries[numbers[i]].Value; {
			case ruledOut[i]:
			case a.ruledOut:
				if _, first := spoilt.Add(name); first {
					Cluster[K]{Name: name}.Encode(marks.To(name))
				}
			case a.name != name:
				labels[linked], names[linked] = a.name, name
				linked++
			}
		}
		links.LinkAll(labels[:linked], names[:linked])
	})
	links.Flush()
	marks.Flush()
}

// eachRunOfReplies lets do overwrite what it is given.
func eachRunOfReplies[K ids.Key](blocks [][]byte, do func(labels, names []K, ruledOut []bool)) {
	size := min(block.Count(blocks, repliesKind), block.Run)
	labels, names, ruledOut := make([]K, size), make([]K, size), make([]bool, size)
	for records, n := range block.Runs[K](blocks, repliesKind) {
		for i := range n {
			r := reply[K]{}.Decode(records)
			labels[i], names[i], ruledOut[i] = r.label, r.name, r.ruledOut
		}
		do(labels[:n], names[:n], ruledOut[:n])
	}
}
