package reading

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/source/input"
)

// Small is a whole graph in the launcher's memory.
type Small struct {
	// Nodes are the ids as unescaped text, in order of id. Labels match them; "" is none.
	Nodes, Labels []string
	// Sources and Targets are positions in Nodes, in order of source and then target.
	Sources, Targets []int
}

// ReadSmall reads the input again, with all its options, and without a job. The
// caller has seen from the summary that it is small.
func (g *Graph) ReadSmall(ctx context.Context) (Small, error) {
	sample, err := g.Plan.Sample(ctx)
	if err != nil {
		return Small{}, err
	}
	return g.SmallOf(ctx, sample)
}

// SmallOf takes a sample of all files.
func (g *Graph) SmallOf(ctx context.Context, sample input.Sample) (small Small, err error) {
	nodes := slices.Sorted(maps.Keys(sample.Labels))
	for _, node := range nodes {
		small.Nodes = append(small.Nodes, input.SampledID(g.run.Job.IDs, node))
		small.Labels = append(small.Labels, sample.Labels[node])
	}
	byEnds := func(a, b [2]string) int { return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(a[1], b[1])) }
	for _, edge := range slices.SortedFunc(maps.Keys(sample.Copies), byEnds) {
		source, _ := slices.BinarySearch(nodes, edge[0])
		target, _ := slices.BinarySearch(nodes, edge[1])
		copies := sample.Copies[edge]
		if g.Dedupe {
			copies = 1
		}
		for range copies {
			small.Sources, small.Targets = append(small.Sources, source), append(small.Targets, target)
		}
	}
	if g.Plan.Names == nil {
		return small, nil
	}
	labels, err := g.Plan.LabelsOf(ctx, small.Nodes...)
	for i, node := range small.Nodes {
		small.Labels[i] = labels[node]
	}
	return small, err
}
