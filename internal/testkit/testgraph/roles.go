package testgraph

import (
	"cmp"
	"math/rand/v2"
)

// Roles returns each node's role in the switchboard model. A minimum set of drivers has
// every divergent node, and any one node of each balanced component.
func Roles[T cmp.Ordered](graph Graph[T]) map[T]string {
	answer := Solve(graph)
	roles := map[T]string{}
	sizes := map[T]int{}
	for _, least := range answer.Component {
		sizes[least]++
	}
	for _, node := range graph.Nodes() {
		switch least, inComponent := answer.Component[node]; {
		case answer.Out[node] > answer.In[node] || inComponent && sizes[least] == 1:
			roles[node] = "critical"
		case inComponent:
			roles[node] = "intermittent"
		default:
			roles[node] = "redundant"
		}
	}
	return roles
}

// LiuRoles matches again for each node: without its in-edges, with each of them forced, and without the node.
func LiuRoles[T cmp.Ordered](graph Graph[T]) (roles, removals map[T]string) {
	size := MatchingSize(graph)
	roles, removals = map[T]string{}, map[T]string{}
	for _, node := range graph.Nodes() {
		roles[node] = "redundant"
		if MatchingSize(graph.Without(func(_ int, e Edge[T]) bool { return e.Target == node })) == size {
			roles[node] = "critical"
		}
		for _, forced := range graph {
			rivals := func(_ int, e Edge[T]) bool { return e.Source == forced.Source || e.Target == node }
			if roles[node] == "critical" && forced.Target == node && 1+MatchingSize(graph.Without(rivals)) == size {
				roles[node] = "intermittent"
			}
		}
		lost := size - MatchingSize(graph.Without(func(_ int, e Edge[T]) bool { return e.Source == node || e.Target == node }))
		removals[node] = []string{"dispensable", "neutral", "indispensable"}[lost]
	}
	return roles, removals
}

// Layered has a perfect matching and few cycles besides, so the classes of its nodes hang on long alternating paths.
func Layered(random *rand.Rand, n int) (graph Graph[int64]) {
	sources, targets := random.Perm(n), random.Perm(n)
	for i := range n {
		for _, j := range []int{i, i + random.IntN(3), i + random.IntN(n/4+1), i - random.IntN(12)/11} {
			if j >= 0 && j < n {
				graph = append(graph, Edge[int64]{int64(sources[i]), int64(targets[j])})
			}
		}
	}
	return graph.Shuffled(random)
}

// Random has edges drawn evenly, loops and parallel ones among them.
func Random(random *rand.Rand, nodes, edges int) (graph Graph[int64]) {
	for range edges {
		graph = append(graph, Edge[int64]{random.Int64N(int64(nodes)), random.Int64N(int64(nodes))})
	}
	return graph
}
