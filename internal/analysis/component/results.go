package component

import (
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

// results is where a kernel puts components and, for a caller who wants every
// node's component, the trail that leads from a node to it.
type results[K ids.Key] struct {
	step                        *kernel.Step
	trace                       bool
	found                       int64
	components, labels, renames *block.Router[K]
}

func newResults[K ids.Key](step *kernel.Step, partition int, trace bool) *results[K] {
	return &results[K]{
		step: step, trace: trace,
		components: block.NewRouter[K](FoundKind, step.RouteHere(partition)),
		labels:     block.NewRouter[K](LabelsKind, step.Route()),
		renames:    block.NewRouter[K](renamesKind, step.Route()),
	}
}

// inParts shares the numbers below n among threads. The components of each part go to
// another partition, so that few make one file and many are written on every thread.
func inParts[K ids.Key](step *kernel.Step, n int, trace bool, do func(thread int, out *results[K], start, end int)) {
	const length = 1 << 17
	parallel.Spans(n, length, step.Threads, func(thread, start, end int) {
		out := newResults[K](step, start/length%step.Partitions, trace)
		do(thread, out, start, end)
		out.flush()
	})
}

func (r *results[K]) component(members Members[K]) {
	Cluster[K]{members.Least, members}.Encode(r.components.In(0))
	r.found++
}

func (r *results[K]) label(name, driver K) {
	if r.trace {
		Label[K]{name, driver}.Encode(r.labels.To(name))
	}
}

// rename goes to the owner of the new name, which is where its label will arrive.
func (r *results[K]) rename(old, name K) {
	if r.trace {
		Label[K]{old, name}.Encode(r.renames.To(name))
	}
}

func (r *results[K]) flush() {
	r.components.Flush()
	r.labels.Flush()
	r.renames.Flush()
	r.step.Count(Count, r.found)
}
