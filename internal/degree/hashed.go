package degree

import (
	"math"
	"math/bits"
	"sync"
	"sync/atomic"

	"github.com/switchboard-dynamics/switchboard/internal/block"
	"github.com/switchboard-dynamics/switchboard/internal/edgeio"
	"github.com/switchboard-dynamics/switchboard/internal/ids"
	"github.com/switchboard-dynamics/switchboard/internal/table"
	"github.com/switchboard-dynamics/switchboard/internal/work"
)

// hashedCounts is one table for all threads, so that its size does not grow
// with their number. It is cut into shards that lock, grow and spill on their own.
type hashedCounts[K ids.Key] struct {
	step   *work.Step
	shards []shard[K]
	budget atomic.Int64
	nodes  atomic.Int64 // held now
}

type shard[K ids.Key] struct {
	sync.Mutex
	counts table.Map[K, smallCount[K]]
	ends   int // counted since the last flush, which bounds every count
}

type smallCount[K ids.Key] struct {
	witness K
	in, out uint32
}

func newHashedCounts[K ids.Key](step *work.Step) *hashedCounts[K] {
	const smallestShard = 256 << 10
	shards := max(1, min(int64(max(16, 4*step.Threads)), step.Memory/smallestShard))
	h := &hashedCounts[K]{step: step, shards: make([]shard[K], 1<<(bits.Len64(uint64(shards))-1))}
	h.budget.Store(step.Memory * 7 / 8) // the rest is for blocks on their way out
	return h
}

// scatter is a thread's buffers for sorting a column by shard.
type scatter[K ids.Key] struct {
	hashes  []uint64
	rows    [][]uint32 // by shard
	keys    []K
	ordered []uint64
	numbers []uint32
}

// role is what a column's ids are to their edges.
type role int

const (
	asSource role = iota
	asTarget
	asNode
)

func (h *hashedCounts[K]) add(s *scatter[K], out *block.Router[K], thread int, batch edgeio.Batch[K]) {
	for as, keys := range [][]K{asSource: batch.Sources, asTarget: batch.Targets, asNode: batch.Nodes} {
		if len(keys) > 0 {
			h.addColumn(s, out, thread, keys, batch.Targets, role(as))
		}
	}
}

func (h *hashedCounts[K]) addColumn(s *scatter[K], out *block.Router[K], thread int, keys, targets []K, as role) {
	s.split(keys, len(h.shards))
	for turn := range h.shards {
		number := (turn + thread*len(h.shards)/h.step.Threads) % len(h.shards) // threads start apart
		shard := &h.shards[number]
		// A table grows only a little past its budget if it is checked this often.
		const run = 1 << 10
		for rows := s.rows[number]; len(rows) > 0; rows = rows[min(run, len(rows)):] {
			h.addRun(shard, s, out, keys, targets, rows[:min(run, len(rows))], as)
		}
	}
}

func (s *scatter[K]) split(keys []K, shards int) {
	s.hashes = ids.HashAll(s.hashes, keys)
	if s.rows == nil {
		s.rows = make([][]uint32, shards)
	}
	for number := range s.rows {
		s.rows[number] = s.rows[number][:0]
	}
	for row, hash := range s.hashes {
		rows := &s.rows[hash>>32&uint64(shards-1)]
		*rows = append(*rows, uint32(row))
	}
}

func (h *hashedCounts[K]) addRun(shard *shard[K], s *scatter[K], out *block.Router[K], keys, targets []K, rows []uint32, as role) {
	if len(s.keys) < len(rows) {
		s.keys, s.ordered, s.numbers = make([]K, 2*len(rows)), make([]uint64, 2*len(rows)), make([]uint32, 2*len(rows))
	}
	ours, hashes, numbers := s.keys[:len(rows)], s.ordered[:len(rows)], s.numbers[:len(rows)]
	for i, row := range rows {
		ours[i], hashes[i] = keys[row], s.hashes[row]
	}
	shard.Lock()
	defer shard.Unlock()
	before := shard.counts.Len()
	shard.counts.AddAll(numbers, ours, hashes)
	entries := shard.counts.Entries
	switch as {
	case asSource:
		for i, number := range numbers {
			count := &entries[number].Value
			if count.out++; count.out == 1 {
				count.witness = ids.Keep(&shard.counts.Arena, targets[rows[i]])
			}
		}
	case asTarget:
		for _, number := range numbers {
			entries[number].Value.in++
		}
	}
	added := len(entries) - before
	shard.ends += len(rows)
	if shard.counts.Bytes() > h.budget.Load()/int64(len(h.shards)) || shard.ends > math.MaxUint32-edgeio.BatchSize {
		added -= len(entries)
		shard.flush(out)
		h.step.Count(work.Spills, 1)
	}
	if added != 0 {
		h.nodes.Add(int64(added))
	}
}

func (s *shard[K]) flush(out *block.Router[K]) {
	for _, entry := range s.counts.Entries {
		count := entry.Value
		Node[K]{entry.Key, uint64(count.in), uint64(count.out), count.witness, count.out > 0}.Encode(out.To(entry.Key))
	}
	s.counts, s.ends = table.Map[K, smallCount[K]]{}, 0
}
