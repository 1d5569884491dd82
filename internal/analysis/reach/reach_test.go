package reach

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"

	"github.com/switchboard-dynamics/switchboard/internal/testkit/testgraph"
)

type lists struct {
	arcs   [][]uint32
	visits atomic.Int64
}

func (l *lists) Nodes() uint32        { return uint32(len(l.arcs)) }
func (l *lists) Cost(u uint32) uint32 { return uint32(len(l.arcs[u])) }

func (l *lists) Successors(to []uint32, u uint32) []uint32 {
	l.visits.Add(1)
	return append(to, l.arcs[u]...)
}

func TestAnswersAgreeWithTheTransitiveClosure(t *testing.T) {
	for seed := range 60 {
		random := testgraph.Seeded(seed)
		n, window := 1+random.IntN(200), 1+random.IntN(100)
		g, closure := &lists{arcs: make([][]uint32, n)}, make([]map[uint32]bool, n)
		var questions []Question
		for u := range n {
			closure[u] = map[uint32]bool{uint32(u): true}
			for range min(u, random.IntN(2+seed%4)) {
				v := u - 1 - random.IntN(min(u, window))
				g.arcs[u] = append(g.arcs[u], uint32(v))
				for w := range closure[v] {
					closure[u][w] = true
				}
			}
			for v := range n {
				questions = append(questions, Question{uint32(u), uint32(v)})
			}
		}
		answers, err := Answer(t.Context(), g, questions, 3)
		testgraph.Must(t, err)
		for i, q := range questions {
			if answers[i] != closure[q.From][q.To] {
				t.Fatalf("seed %d: got %v for %+v", seed, answers[i], q)
			}
		}
	}
}

// A search for each question would make billions of visits here.
func TestALongPathNeedsNoSearch(t *testing.T) {
	const n = 100_000
	g, random, questions := &lists{arcs: make([][]uint32, n)}, testgraph.Seeded(1), make([]Question, n)
	for u := uint32(1); u < n; u++ {
		g.arcs[u], questions[u] = []uint32{u - 1}, Question{u, random.Uint32N(n)}
	}
	answers, err := Answer(t.Context(), g, questions, 2)
	testgraph.Must(t, err)
	for i, q := range questions {
		if answers[i] != (q.From >= q.To) {
			t.Fatalf("got %v for %+v", answers[i], q)
		}
	}
	if visits := g.visits.Load(); visits > 2*n {
		t.Errorf("got %d visits to %d nodes", visits, n)
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Answer(ctx, &lists{arcs: [][]uint32{nil, {0}}}, []Question{{1, 0}}, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
