package degree

import (
	"context"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/bigarray"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/hashtable"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

var classCounters = []kernel.Counter{DivergentNodes, ConvergentNodes, BalancedNodes, IsolatedNodes}

// class returns a position in Classes.
func class(in, out uint64) int {
	switch {
	case out > in:
		return 0
	case out < in:
		return 1
	case out > 0:
		return 2
	}
	return 3
}

// ClassName spells the class of a node. An isolated one is balanced.
func ClassName(in, out uint64) string {
	return string(classCounters[min(class(in, out), 2)])
}

// Classify adds up the partial counts of one partition and emits its nodes by class.
type Classify struct {
	kernel.PerPartition[Partial, Classified]
}

// Run handles one partition, whose nodes must fit in a thread's memory.
func (Classify) Run(_ context.Context, step *kernel.Step, partition kernel.Partition) error {
	kernel.ByKey(step.Config, classify[uint64], classify[string])(step, partition)
	return nil
}

type total[K ids.Key] struct {
	in, out uint64
	witness K
}

func classify[K ids.Key](step *kernel.Step, partition kernel.Partition) {
	classes := NewClassifier[K](step, partition.Number)
	for _, entry := range merge[K](step, partition.Blocks).Entries {
		classes.Add(entry.Key, entry.Value.in, entry.Value.out, entry.Value.witness)
	}
	classes.Flush()
}

// Classifier emits the nodes of one partition as Classified, and counts them.
type Classifier[K ids.Key] struct {
	step    *kernel.Step
	routers block.Routers[K]
	profile profiler[K]
	counts  kernel.Counts

	nodes, in, out, surplus, nearlyBalanced uint64
}

// NewClassifier returns one that has seen no node.
func NewClassifier[K ids.Key](step *kernel.Step, partition int) *Classifier[K] {
	c := &Classifier[K]{step: step, counts: kernel.Counts{}}
	route := step.RouteHere(partition)
	route.Emit = func(_ int, packed []byte) {
		c.counts[classCounters[slices.Index(Classes, block.KindOf(packed))]] += int64(block.Len(packed))
		if block.KindOf(packed) == BalancedKind {
			c.counts[BalancedFootprint] += kernel.Footprint(packed)
		}
		step.Emit(partition, packed)
	}
	for _, kind := range Classes {
		c.routers = append(c.routers, block.NewRouter[K](kind, route))
	}
	return c
}

// Add takes a node with its final degrees. Its text must stay until Flush.
func (c *Classifier[K]) Add(id K, in, out uint64, witness K) {
	c.nodes++
	c.in += in
	c.out += out
	c.surplus += max(out, in) - in
	if out-in+1 <= 2 {
		c.nearlyBalanced++
	}
	c.profile.nodes[Bin(in)][Bin(out)]++
	if int64(out-in) > c.profile.belowTop {
		c.profile.rank(Node[K]{ID: id, In: in, Out: out})
	}
	c.profile.greatest = Pair{max(c.profile.greatest.In, in), max(c.profile.greatest.Out, out)}
	class := class(in, out)
	encodeNode(c.routers[class].In(0), id, in, out, witness, Classes[class] == BalancedKind)
}

// Flush follows the last node.
func (c *Classifier[K]) Flush() {
	c.profile.emit(c.step.RouteHere(0))
	c.routers.Flush()
	c.counts[NodesClassified], c.counts[InDegrees], c.counts[OutDegrees] = int64(c.nodes), int64(c.in), int64(c.out)
	c.counts[Surplus], c.counts[NearlyBalanced] = int64(c.surplus), int64(c.nearlyBalanced)
	c.step.Report(kernel.Report{Counts: c.counts})
}

func merge[K ids.Key](step *kernel.Step, blocks [][]byte) *hashtable.Map[K, total[K]] {
	totals := new(hashtable.Map[K, total[K]])
	totals.Reserve(min(block.Count(blocks, partialKind), int(step.ThreadMemory()/kernel.RecordMemory)))
	const run = bigarray.Run
	var parts [run]total[K]
	var keys [run]K
	var numbers [run]uint32
	for records, left := range block.Runs[K](blocks, partialKind) {
		for ; left > 0; left -= run {
			n := min(left, run)
			for i := range n {
				keys[i], parts[i].in, parts[i].out, parts[i].witness, _ = DecodeNode(records)
			}
			totals.AddAll(numbers[:n], keys[:n])
			for i := range n {
				sum, part := &totals.Entries[numbers[i]].Value, &parts[i]
				if sum.out == 0 { // a part has a witness if it has an out-edge
					sum.witness = part.witness
				}
				sum.in, sum.out = sum.in+part.in, sum.out+part.out
			}
		}
	}
	return totals
}
