package testgraph

import (
	"cmp"
	"maps"
	"slices"
)

// Without returns a copy of the graph without the edges that drop accepts.
func (g Graph[T]) Without(drop func(i int, e Edge[T]) bool) (kept Graph[T]) {
	for i, e := range g {
		if !drop(i, e) {
			kept = append(kept, e)
		}
	}
	return kept
}

// Nodes returns the ends of all edges, in order.
func (g Graph[T]) Nodes() []T {
	nodes := map[T]bool{}
	for _, e := range g {
		nodes[e.Source], nodes[e.Target] = true, true
	}
	return slices.Sorted(maps.Keys(nodes))
}

// Classes removes each edge in turn, and counts the drivers again.
func Classes[T cmp.Ordered](graph Graph[T]) (classes []string) {
	drivers := len(Solve(graph).Drivers)
	for removed := range graph {
		left := Solve(graph.Without(func(i int, _ Edge[T]) bool { return i == removed }))
		classes = append(classes, []string{"distinguished", "ordinary", "critical"}[1+cmp.Compare(len(left.Drivers), drivers)])
	}
	return classes
}

// MatchingSize returns the size of a maximum matching, by one augmenting path at a time.
func MatchingSize[T cmp.Ordered](graph Graph[T]) int {
	targets, sourceOf := map[T][]T{}, map[T]T{}
	for _, e := range graph {
		targets[e.Source] = append(targets[e.Source], e.Target)
	}
	var augment func(source T, seen map[T]bool) bool
	augment = func(source T, seen map[T]bool) bool {
		for _, target := range targets[source] {
			if seen[target] {
				continue
			}
			seen[target] = true
			if rival, taken := sourceOf[target]; !taken || augment(rival, seen) {
				sourceOf[target] = source
				return true
			}
		}
		return false
	}
	for source := range targets {
		augment(source, map[T]bool{})
	}
	return len(sourceOf)
}

// LiuClasses matches again without each edge, and then with that edge forced.
func LiuClasses[T cmp.Ordered](graph Graph[T]) []string {
	size, classes := MatchingSize(graph), make([]string, len(graph))
	for at, edge := range graph {
		switch {
		case MatchingSize(graph.Without(func(i int, _ Edge[T]) bool { return i == at })) < size:
			classes[at] = "critical"
		case 1+MatchingSize(graph.Without(func(_ int, e Edge[T]) bool {
			return e.Source == edge.Source || e.Target == edge.Target
		})) < size:
			classes[at] = "redundant"
		default:
			classes[at] = "ordinary"
		}
	}
	return classes
}
