package edgeclass

import (
	"context"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/component"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/hashtable"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

// Survey counts the classes that the marks give, and gathers what is needed to
// find the exceptions: Proposals that link the open nodes into clusters, RimEdges
// and Contacts between those and other nodes, and Exits straight to unbalanced nodes.
type Survey struct {
	kernel.WithBroadcast[edgefeed.Graph, Marks, Surveyed]
	kernel.PerPartition[block.And[HalfMarked, Marks], Surveyed]
}

// Start returns the kernel for one bundle of edges.
func (Survey) Start(step *kernel.Step, marks [][]byte) kernel.Accumulator {
	if step.IDs == ids.Text {
		return withBroadcast(step, marks, newSurvey[string](step, step.Threads))
	}
	return withBroadcast(step, marks, newSurvey[uint64](step, step.Threads))
}

// Run handles one partition of targets.
func (Survey) Run(ctx context.Context, step *kernel.Step, partition kernel.Partition) error {
	if step.IDs == ids.Text {
		return markTargets(ctx, partition.Blocks, newSurvey[string](step, 1))
	}
	return markTargets(ctx, partition.Blocks, newSurvey[uint64](step, 1))
}

// few holds distinct nodes, up to three: enough to tell that a rim has two besides any one.
type few[K ids.Key] struct {
	nodes [3]K
	count uint8
}

func (f *few[K]) all() []K { return f.nodes[:f.count] }

func (f *few[K]) lacks(node K) bool {
	return int(f.count) < len(f.nodes) && !slices.Contains(f.all(), node)
}

func (f *few[K]) add(node K) {
	if f.lacks(node) {
		f.nodes[f.count] = node
		f.count++
	}
}

// end is an edge as one of its nodes sees it. It is the record of Contacts blocks.
type end[K ids.Key] struct {
	node, neighbour     K
	mark, neighbourMark mark
	outgoing            bool
}

func (e end[K]) Encode(to *block.Encoder[K]) {
	to.ID(e.node)
	to.ID(e.neighbour)
	to.Uint(uint64(e.mark*special + e.neighbourMark))
	to.Flag(e.outgoing)
}

func (end[K]) Decode(from *block.Decoder[K]) end[K] {
	node, neighbour, marks := from.ID(), from.ID(), mark(from.Uint())
	return end[K]{node, neighbour, marks / special, marks % special, from.Flag()}
}

type survey[K ids.Key] []*surveyor[K]

// surveyor is one thread's part of a survey.
type surveyor[K ids.Key] struct {
	step                  *kernel.Step
	tally                 Tally
	links                 *component.Contractor[K]
	rims, contacts, exits *block.Router[K]
	// reported has the unbalanced neighbours that were sent on for each node. A few settle
	// it, so the shuffle grows with nodes. To forget them only sends more.
	reported hashtable.Map[K, few[K]]

	ends   []end[K]
	nodes  []K
	linked [2][]K
	rows   []uint32
	lookup
}

func newSurvey[K ids.Key](step *kernel.Step, threads int) consumer[K] {
	s := make(survey[K], threads)
	for thread := range s {
		s[thread] = &surveyor[K]{
			step: step, links: component.NewContractor[K](step, 0, step.Partitions), rims: block.NewRouter[K](rimEdgesKind, step.Route()),
			contacts: block.NewRouter[K](contactsKind, step.Route()), exits: block.NewRouter[K](exitsKind, step.Route()),
		}
	}
	return s
}

func (all survey[K]) add(thread int, b *markedEdges[K]) {
	s := all[thread]
	s.ends, s.nodes, s.linked = s.ends[:0], s.nodes[:0], [2][]K{s.linked[0][:0], s.linked[1][:0]}
	rows := s.markedRows(b)
	s.tally[Ordinary] += int64(len(b.from) - len(rows))
	for _, i := range rows {
		source, target, from, to := b.sources[i], b.targets[i], b.from[i], b.to[i]
		s.tally[classOf(from, to, source == target)]++
		switch {
		case source == target:
		case from == open && to == open:
			s.linked = [2][]K{append(s.linked[0], source), append(s.linked[1], target)}
		default:
			if from == open || from.hasExits() {
				s.ends, s.nodes = append(s.ends, end[K]{source, target, from, to, true}), append(s.nodes, source)
			}
			if to == open || to.hasExits() {
				s.ends, s.nodes = append(s.ends, end[K]{target, source, to, from, false}), append(s.nodes, target)
			}
		}
	}
	s.links.LinkAll(s.linked[0], s.linked[1])
	s.reportEnds()
}

// markedRows picks out the edges with a marked end, without a branch that would be mispredicted.
func (s *surveyor[K]) markedRows(b *markedEdges[K]) []uint32 {
	s.rows = slices.Grow(s.rows[:0], len(b.from))
	rows, to, n := s.rows[:len(b.from)], b.to[:len(b.from)], 0
	for i, from := range b.from {
		rows[n] = uint32(i)
		n += (int(from|to[i]) + 255) >> 8
	}
	return rows[:n]
}

func (s *surveyor[K]) reportEnds() {
	if s.reported.Bytes() > s.step.ThreadMemory()/4 {
		s.reported = hashtable.Map[K, few[K]]{}
	}
	s.positions = slices.Grow(s.positions[:0], len(s.nodes))[:len(s.nodes)]
	s.reported.AddAll(s.positions, s.nodes)
	for i, e := range s.ends {
		reported := &s.reported.Entries[s.positions[i]].Value
		switch {
		case e.mark == open:
			if reported.lacks(e.neighbour) {
				component.Label[K]{Name: e.node, Label: e.neighbour}.Encode(s.rims.To(e.node))
			}
		case reported.count > 1:
			continue
		case e.neighbourMark == open:
			e.Encode(s.contacts.To(e.neighbour))
			continue
		default:
			exit[K]{end: e, partner: e.neighbour}.Encode(s.exits.To(e.node))
		}
		if reported.lacks(e.neighbour) {
			reported.add(ids.Keep(&s.reported.Arena, e.neighbour))
		}
	}
}

func (survey[K]) after(context.Context, int) error { return nil }

func (all survey[K]) finish(context.Context) error {
	for _, s := range all {
		s.links.Flush()
		block.Routers[K]{s.rims, s.contacts, s.exits}.Flush()
		s.tally.Report(s.step)
	}
	return nil
}
