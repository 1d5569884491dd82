package degree

import (
	"math"
	"unsafe"

	"github.com/switchboard-dynamics/switchboard/internal/base/bigarray"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

// textCounts counts text ids. A short one lies in its slot. A long one is found by its hash, and then compared.
type textCounts struct {
	sharding
	step    *kernel.Step
	tables  []textShard
	buffers []textBuffers // by thread
}

type textShard struct {
	shardLock
	short table[shortText, uint32]
	long  table[uint64, uint32]
	// texts has the long ids, and all witnesses.
	texts textStore
}

type textBuffers struct {
	short     [][]probe[shortText]
	long      [][]probe[uint64]
	rows      []uint16
	collapsed ends[string]
	tallies   [2]tally // by side
}

func newTextCounts(step *kernel.Step) counts[string] {
	c := &textCounts{sharding: shardingFor(step), step: step, buffers: make([]textBuffers, step.Threads)}
	c.tables = make([]textShard, c.shards)
	for thread := range c.buffers {
		c.buffers[thread] = textBuffers{
			short: make([][]probe[shortText], c.shards), long: make([][]probe[uint64], c.shards), rows: make([]uint16, c.run),
		}
	}
	return c
}

func (c *textCounts) add(thread int, batch edgebatch.Batch[string], out *block.Router[string]) {
	b, count := &c.buffers[thread], func(e ends[string]) { c.count(thread, e, out) }
	countCoded := func(e ends[string], codes edgebatch.Codes[string]) {
		if !b.tallies[e.side].add(e, codes, c.step.ThreadMemory()/16, count) {
			count(e.collapsed(&b.collapsed))
		}
	}
	countCoded(sourcesOf(batch), batch.SourceCodes)
	countCoded(targetsOf(batch), batch.TargetCodes)
	countDeclared(batch.Nodes, count)
}

func (c *textCounts) count(thread int, all ends[string], out *block.Router[string]) {
	b, budget := &c.buffers[thread], c.share(tableBudget(c.step))
	for run := range all.inRuns(c.run) {
		dealTexts(b.short, b.long, run.keys, run.weights, b.rows)
		c.visitAll(thread, func(shard int) *shardLock { return &c.tables[shard].shardLock }, func(shard int) {
			v := textVisit{&c.tables[shard], run, budget, c.step, out}
			short, long := b.short[shard], b.long[shard]
			if v.mustSpill(weightOf(short, run.areSingle)+weightOf(long, run.areSingle)) || v.bytes() > budget {
				v.spill()
			}
			v.countShort(short)
			v.countLong(long)
			b.short[shard], b.long[shard] = short[:0], long[:0]
		})
	}
}

// textVisit is a run of ids at a locked shard.
type textVisit struct {
	*textShard
	run    ends[string]
	budget int64
	step   *kernel.Step
	out    *block.Router[string]
}

func (s *textShard) bytes() int64 { return s.short.bytes() + s.long.bytes() + s.texts.bytes }

// allowance is how large one of the tables may get, if texts grow in step with it.
func (v *textVisit) allowance(own int64) int64 {
	return int64(float64(v.budget) * float64(own) / float64(v.bytes()+1))
}

func (v *textVisit) countShort(probes []probe[shortText]) {
	t, s := &v.short, v.run.side
	for others := range t.countMost(probes, s) {
		for !t.hasRoom() && !t.grow(v.allowance(t.bytes())) {
			v.spill()
		}
		for i := range others {
			p := &others[i]
			if at := t.place(&p.key, p.hash); t.add(at, s, p.weight) {
				t.witnesses[at] = v.texts.keep(v.run.witnesses[p.row])
			}
		}
	}
}

// countLong prefetches the homes two runs ahead, and the texts there one run ahead.
func (v *textVisit) countLong(probes []probe[uint64]) {
	t, s := &v.long, v.run.side
	for start := -2 * slowRun; start < len(probes) && len(probes) > 0; start += slowRun {
		for !t.hasRoom() && !t.grow(v.allowance(t.bytes())) {
			v.spill()
		}
		var homes [slowRun]uint32
		later := runAt(probes, start+2*slowRun)
		for i := range later {
			homes[i] = uint32(homeOf(t.slots, later[i].hash))
		}
		bigarray.PrefetchAt(t.slots, homes[:len(later)])
		v.prefetchTexts(runAt(probes, start+slowRun))
		for _, p := range runAt(probes, start) {
			if at := v.placeLong(v.run.keys[p.row], p.hash); t.add(at, s, p.weight) {
				t.witnesses[at] = v.texts.keep(v.run.witnesses[p.row])
			}
		}
	}
}

// prefetchTexts loads the texts that have the hashes of long ids at home, and for the others what a search will need.
func (v *textVisit) prefetchTexts(probes []probe[uint64]) {
	var buffer [2 * slowRun]unsafe.Pointer
	addresses, t := buffer[:0], &v.long
	for _, p := range probes {
		home := homeOf(t.slots, p.hash)
		line := (*[4]slot[uint64])(t.slots[home:])
		// What is left of the key with this hash is its reference. Unlike a search, this has no branch.
		hash := uint64(p.hash) << 32
		if found := min(line[0].key^hash, line[1].key^hash, line[2].key^hash, line[3].key^hash); found-1 < math.MaxUint32 {
			addresses = v.texts.span(addresses, uint32(found), len(v.run.keys[p.row]))
		} else {
			addresses = append(addresses, unsafe.Pointer(&t.slots[t.after(home+len(line)-1)]), unsafe.Pointer(&t.witnesses[home]))
		}
	}
	bigarray.Prefetch(addresses)
}

func (s *textShard) placeLong(id string, hash uint32) int {
	t := &s.long
	for at := homeOf(t.slots, hash); ; at = t.after(at) {
		switch key := t.slots[at].key; {
		case key == 0:
			t.slots[at].key = uint64(hash)<<32 | uint64(s.texts.keep(id))
			t.used++
			return at
		case uint32(key>>32) == hash && s.texts.text(uint32(key)) == id:
			return at
		}
	}
}

func (v *textVisit) spill() {
	v.step.Count(kernel.Spills, 1)
	v.emit(v.out)
	v.short.reset()
	v.long.reset()
	v.texts = textStore{}
}

func (s *textShard) emit(out *block.Router[string]) {
	emitTexts(&s.short, &s.texts, out, (*shortText).text, nil)
	textOf := func(key *uint64) string { return s.texts.text(uint32(*key)) }
	emitTexts(&s.long, &s.texts, out, textOf, func(key *uint64) uint32 { return uint32(*key) })
}

// emitTexts takes the id of a key and, if that is in the store, its reference.
func emitTexts[T tableKey](
	t *table[T, uint32], texts *textStore, out *block.Router[string], id func(*T) string, reference func(*T) uint32,
) {
	const usualLength = 32
	var run []int
	var addresses []unsafe.Pointer
	emitRun := func() {
		bigarray.Prefetch(addresses)
		for _, at := range run {
			key := id(&t.slots[at].key)
			counts := t.slots[at].counts
			witness := ""
			if counts[outEdges] > 0 {
				witness = texts.text(t.witnesses[at])
			}
			encodeNode(out.To(key), key, uint64(counts[inEdges]), uint64(counts[outEdges]), witness, counts[outEdges] > 0)
		}
		run, addresses = run[:0], addresses[:0]
	}
	for at := range t.filled {
		if t.slots[at].counts[outEdges] > 0 {
			addresses = texts.span(addresses, t.witnesses[at], usualLength)
		}
		if reference != nil {
			addresses = texts.span(addresses, reference(&t.slots[at].key), usualLength)
		}
		if run = append(run, at); len(run) == bigarray.Run {
			emitRun()
		}
	}
	emitRun()
}

func (c *textCounts) settle(thread int, out *block.Router[string]) {
	for s := range c.buffers[thread].tallies {
		c.buffers[thread].tallies[s].flush(func(e ends[string]) { c.count(thread, e, out) })
	}
}

func (c *textCounts) flushes() (flushes []flush[string]) {
	for shard := range c.tables {
		flushes = append(flushes, func(out *block.Router[string]) {
			c.tables[shard].emit(out)
			c.tables[shard] = textShard{}
		})
	}
	return flushes
}
