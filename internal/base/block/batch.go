package block

import (
	"iter"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
)

// Pairs fills first and second from the next records, which are two ids each.
func (d *Decoder[K]) Pairs(first, second []K) {
	if ids.IsText[K]() {
		for i := range first {
			first[i], second[i] = d.ID(), d.ID()
		}
		return
	}
	unpackPairs(ids.AsSlice[uint64](first), ids.AsSlice[uint64](second), d.keys[d.idAt:], d.least, d.mask, d.width)
	d.idAt += 2 * d.width * len(first)
}

// AddPairs adds records that are two ids each, to the partitions that own their hashes.
func (r *Router[K]) AddPairs(hashes []uint64, first, second []K) {
	if integers, areIntegers := any(r).(*Router[uint64]); areIntegers {
		addIntegerPairs(integers, hashes, ids.AsSlice[uint64](first), ids.AsSlice[uint64](second))
		return
	}
	for i, hash := range hashes {
		e := r.ToHash(hash)
		e.ID(first[i])
		e.ID(second[i])
	}
}

// AppendPairs is AddPairs for one partition, and for a run of records by which a block may be too large.
func (r *Router[K]) AppendPairs(partition int, first, second []K) {
	if !ids.IsText[K]() && len(first) > 0 {
		e := r.In(partition)
		e.records, e.integers = e.records+len(first)-1, appendPairs(e.integers, ids.AsSlice[uint64](first), ids.AsSlice[uint64](second))
		return
	}
	for i := range first {
		e := r.In(partition)
		e.ID(first[i])
		e.ID(second[i])
	}
}

// Run is the most records that Runs and PairsIn yield at a time.
const Run = 1 << 10

// Runs is Each for a caller who takes many records at a time. It says how many to read from the decoder.
func Runs[K ids.Key](blocks [][]byte, kind Kind) iter.Seq2[*Decoder[K], int] {
	return func(yield func(*Decoder[K], int) bool) {
		for _, block := range blocks {
			if KindOf(block) != kind {
				continue
			}
			d := NewDecoder[K](block)
			for left := Len(block); left > 0; left -= Run {
				if !yield(d, min(left, Run)) {
					return
				}
			}
		}
	}
}

// PairsIn yields runs of records that are two ids each, in slices that it reuses.
func PairsIn[K ids.Key](blocks [][]byte, kind Kind) iter.Seq2[[]K, []K] {
	return func(yield func(first, second []K) bool) {
		size := min(Count(blocks, kind), Run)
		first, second := make([]K, size), make([]K, size)
		for d, n := range Runs[K](blocks, kind) {
			d.Pairs(first[:n], second[:n])
			if !yield(first[:n], second[:n]) {
				return
			}
		}
	}
}

// Share deals the blocks of a kind out to threads. It tells do which records they are, if all are numbered from 0.
func Share(blocks [][]byte, kind Kind, threads int, do func(share [][]byte, first int)) {
	const enough = 1 << 15
	starts, firsts, records := []int{0}, []int{0}, 0
	for i, block := range blocks {
		if KindOf(block) == kind {
			records += Len(block)
		}
		if records-firsts[len(firsts)-1] >= enough || i == len(blocks)-1 {
			starts, firsts = append(starts, i+1), append(firsts, records)
		}
	}
	parallel.Spans(len(starts)-1, 1, threads, func(_, i, _ int) { do(blocks[starts[i]:starts[i+1]], firsts[i]) })
}
