package degree

import (
	"iter"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
)

// ends are ids at one side of some edges, each with the number of edges that it stands for.
type ends[K ids.Key] struct {
	side    side
	keys    []K
	weights []uint16
	// witnesses go with outEdges.
	witnesses []K
	// areSingle says that all weights are 1.
	areSingle bool
}

var ones, zeros = slices.Repeat([]uint16{1}, edgebatch.BatchSize), make([]uint16, edgebatch.BatchSize)

func sourcesOf[K ids.Key](batch edgebatch.Batch[K]) ends[K] {
	return ends[K]{outEdges, batch.Sources, ones[:len(batch.Sources)], batch.Targets, true}
}

func targetsOf[K ids.Key](batch edgebatch.Batch[K]) ends[K] {
	return ends[K]{inEdges, batch.Targets, ones[:len(batch.Targets)], nil, true}
}

// countDeclared gives nodes a place without an edge.
func countDeclared[K ids.Key](nodes []K, count func(ends[K])) {
	for run := range slices.Chunk(nodes, len(zeros)) {
		count(ends[K]{side: inEdges, keys: run, weights: zeros[:len(run)]})
	}
}

func (e *ends[K]) reset(s side) { *e = ends[K]{s, e.keys[:0], e.weights[:0], e.witnesses[:0], false} }

func (e *ends[K]) append(key K, weight uint16, witness K) {
	e.keys, e.weights, e.witnesses = append(e.keys, key), append(e.weights, weight), append(e.witnesses, witness)
}

// inRuns yields at most length of them at a time.
func (e ends[K]) inRuns(length int) iter.Seq[ends[K]] {
	return func(yield func(ends[K]) bool) {
		for start := 0; start < len(e.keys); start += length {
			end := min(start+length, len(e.keys))
			run := ends[K]{e.side, e.keys[start:end], e.weights[start:end], nil, e.areSingle}
			if e.side == outEdges {
				run.witnesses = e.witnesses[start:end]
			}
			if !yield(run) {
				return
			}
		}
	}
}

// weightOf adds up that of probes, which is known without a pass if all weigh 1.
func weightOf[T tableKey](probes []probe[T], areSingle bool) (sum uint64) {
	if areSingle {
		return uint64(len(probes))
	}
	for i := range probes {
		sum += uint64(probes[i].weight)
	}
	return sum
}

// collapsed has one id for each run of equal ones, in buffer, if the ids come in runs as sorted ones do. They must be single.
func (e ends[K]) collapsed(buffer *ends[K]) ends[K] {
	if !ids.ComeInRuns(e.keys) {
		return e
	}
	buffer.reset(e.side)
	for start, length := 0, 0; start < len(e.keys); start += length {
		var witness K
		length = ids.RunLength(e.keys[start:])
		if e.side == outEdges {
			witness = e.witnesses[start]
		}
		buffer.append(e.keys[start], uint16(length), witness)
	}
	return *buffer
}
