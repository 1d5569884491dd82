package ledger

import (
	"context"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/component"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/hashtable"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// Components are the balanced ones, with all their members.
type Components = block.And[component.Found, component.Labels]

// Recall reads the Components of the run before from files of state, and sends them to this run's partitions.
type Recall struct {
	kernel.PerBundle[kernel.Tasks[storage.File], Components]
	// Untouched says that they all still are components, and counts them.
	Untouched bool
}

// Start returns the kernel for one bundle.
func (r Recall) Start(step *kernel.Step, _ [][]byte) kernel.Accumulator {
	return kernel.EachTask(func(ctx context.Context, file storage.File) error {
		var blocks [][]byte
		if err := ReadState(ctx, file, func(_ int, packed []byte) { blocks = append(blocks, packed) }); err != nil {
			return err
		}
		// A kind changes with the name of its tag. Its blocks would then be passed over, and their components lost.
		kinds := block.Kinds[Components]()
		if slices.ContainsFunc(blocks, func(packed []byte) bool { return !slices.Contains(kinds, block.KindOf(packed)) }) {
			return fault.New(file.Path, Damaged)
		}
		found := kernel.ByKey(step.Config, passOn[uint64], passOn[string])(step, blocks)
		if r.Untouched {
			step.Count(component.Count, found)
		}
		return nil
	})
}

func passOn[K ids.Key](step *kernel.Step, blocks [][]byte) int64 {
	return passUnless(step, blocks, new(hashtable.Map[K, struct{}]), func(K) {})
}

// passUnless emits the components whose drivers are not among broken, and tells of each of their members.
func passUnless[K ids.Key](step *kernel.Step, blocks [][]byte, broken *hashtable.Map[K, struct{}], passed func(member K)) (count int64) {
	found, labels := block.NewRouter[K](component.FoundKind, step.RouteHere(0)), block.NewRouter[K](component.LabelsKind, step.Route())
	for cluster := range block.Records[K, component.Cluster[K]](blocks, component.FoundKind) {
		if broken.Find(cluster.Least) == hashtable.Missing {
			cluster.Encode(found.In(0))
			count++
		}
	}
	for label := range component.LabelsIn[K](blocks, component.LabelsKind) {
		if broken.Find(label.Label) == hashtable.Missing {
			label.Encode(labels.To(label.Name))
			passed(label.Name)
		}
	}
	block.Routers[K]{found, labels}.Flush()
	return count
}

// Carry passes on the components of the run before that have no touched node. It also emits
// the suspects: balanced nodes among which all other components lie, each of them whole.
//
// There are none if witnesses rule out every touched node. If fresh shards have all the other out-edges
// of the clusters that hold one, those clusters will do, since such edges lead only to touched nodes.
type Carry struct {
	kernel.PerPartition[block.And[block.And[degree.Balanced, Touched], Components], block.And[Components, degree.Balanced]]
}

// Run takes everything as one partition, which must fit in memory.
func (Carry) Run(_ context.Context, step *kernel.Step, all kernel.Partition) error {
	kernel.ByKey(step.Config, carry[uint64], carry[string])(step, all.Blocks)
	return nil
}

func carry[K ids.Key](step *kernel.Step, blocks [][]byte) {
	type facts struct{ touched, allFresh, carried bool }
	balanced := component.Follow[K](blocks, step.Threads)
	nodes, isTouched := make([]facts, len(balanced.Nodes)), make([]bool, balanced.Count)
	for t := range block.Records[K, touched[K]](blocks, touchedKind) {
		i := balanced.Index.Find(t.id)
		nodes[i].touched, nodes[i].allFresh = true, !t.hasOldEdges
		isTouched[balanced.Clusters[i]] = balanced.Clusters[i] > 0
	}

	var broken hashtable.Map[K, struct{}]
	for label := range component.LabelsIn[K](blocks, component.LabelsKind) {
		if i := balanced.Index.Find(label.Name); i == hashtable.Missing || nodes[i].touched {
			broken.Add(label.Label)
		}
	}
	step.Count(component.Count, passUnless(step, blocks, &broken, func(member K) { nodes[balanced.Index.Find(member)].carried = true }))

	needsOld := false
	for i, node := range nodes {
		needsOld = needsOld || isTouched[balanced.Clusters[i]] && balanced.Degrees[i] > 1 && !node.allFresh
	}
	route := step.Route()
	route.Emit = func(partition int, packed []byte) {
		step.Count(SuspectFootprint, kernel.Footprint(packed))
		step.Emit(partition, packed)
	}
	suspects := block.NewRouter[K](degree.BalancedKind, route)
	for i, id := range balanced.Nodes {
		if cluster := balanced.Clusters[i]; cluster > 0 && !nodes[i].carried && (needsOld || isTouched[cluster]) {
			node := degree.Node[K]{
				ID: id, In: balanced.Degrees[i], Out: balanced.Degrees[i], Witness: balanced.Witnesses[i], HasWitness: true,
			}
			node.Encode(suspects.To(id))
		}
	}
	suspects.Flush()
	if needsOld {
		step.Count(OldEdgesNeeded, 1)
	}
}
