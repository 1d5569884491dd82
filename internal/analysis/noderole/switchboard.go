package noderole

import (
	"context"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/component"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/hashtable"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

// traits are those of a balanced component. One that does not branch is a simple cycle.
type traits uint64

const (
	hasCompany traits = 1 << iota
	branches
)

// Survey finds the Traits of components. A partition sends one record for each, so a giant one is no hot key.
type Survey struct {
	kernel.PerPartition[block.And[degree.Balanced, component.Labels], Traits]
}

// Run handles one partition of nodes.
func (Survey) Run(_ context.Context, step *kernel.Step, partition kernel.Partition) error {
	kernel.ByKey(step.Config, survey[uint64], survey[string])(step, partition.Blocks)
	return nil
}

func survey[K ids.Key](step *kernel.Step, blocks [][]byte) {
	members := component.ReadLabels[K](blocks)
	var found hashtable.Map[K, traits]
	for node := range block.Records[K, degree.Node[K]](blocks, degree.BalancedKind) {
		member := members.Find(node.ID)
		if member == hashtable.Missing {
			continue
		}
		least := members.Entries[member].Value
		known, _ := found.At(least)
		if least != node.ID {
			*known |= hasCompany
		}
		if node.Out > 1 {
			*known |= branches
		}
	}
	out := block.NewRouter[K](traitsKind, step.Route())
	for _, entry := range found.Entries {
		to := out.To(entry.Key)
		to.ID(entry.Key)
		to.Uint(uint64(entry.Value))
	}
	out.Flush()
}

// Assign gives nodes their roles in the switchboard model.
//
// It also counts what is needed if every switching matrix has rank one (Pang, Wang, Hao and Lai, Scientific Reports 7,
// 2017). A node with an in-edge then serves one out-edge, each other out-edge needs a signal, and so does a simple cycle.
type Assign struct {
	kernel.PerPartition[block.And[block.And[degree.Nodes, component.Labels], Traits], Assigned]
}

// Run handles one partition, whose nodes must fit in a thread's memory.
func (Assign) Run(_ context.Context, step *kernel.Step, partition kernel.Partition) error {
	kernel.ByKey(step.Config, assign[uint64], assign[string])(step, partition)
	return nil
}

func assign[K ids.Key](step *kernel.Step, partition kernel.Partition) {
	members := component.ReadLabels[K](partition.Blocks)
	var components hashtable.Map[K, traits]
	for from := range block.Each[K](partition.Blocks, traitsKind) {
		known, _ := components.At(from.ID())
		*known |= traits(from.Uint())
	}
	var drivers, signals uint64
	for _, entry := range components.Entries {
		if entry.Value&branches == 0 {
			drivers, signals = drivers+1, signals+1
		}
	}
	assigned := newAssigner[K](step, step.RouteHere(partition.Number))
	for _, kind := range degree.Classes {
		for from := range block.Each[K](partition.Blocks, kind) {
			id, in, out, _, _ := degree.DecodeNode(from)
			inComponent, isAlone := kind == degree.BalancedKind && members.Find(id) != hashtable.Missing, false
			if inComponent {
				own := components.Find(id)
				isAlone = own != hashtable.Missing && components.Entries[own].Value&hasCompany == 0
			}
			assigned.add(Node[K]{ID: id, In: in, Out: out, Role: switchboardRole(in, out, inComponent, inComponent && !isAlone)})
			unserved := out - min(1, in, out)
			drivers, signals = drivers+min(1, unserved), signals+unserved
		}
	}
	assigned.flush()
	step.Count(RankOneDrivers, int64(drivers))
	step.Count(RankOneSignals, int64(signals))
}
