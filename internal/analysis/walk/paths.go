package walk

import (
	"context"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/adjacency"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/liu"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

// Need is the memory that a cover takes.
var Need = adjacency.Need{What: "finding the control paths", PerEdge: 8, PerNode: kernel.RecordMemory}

// Model says which control paths are meant.
type Model struct {
	Liu bool
	// Unnamed is the number of isolated nodes that have no id.
	Unnamed int64
}

// Paths is a graph with the control paths of a model. Only Liu's has a matching and drivers.
type Paths[K ids.Key] struct {
	liu.Solved[K]
	// Kinds are the words for an open path and a closed one.
	Kinds [2]string
}

// Load takes adjacency.Whole blocks. In the Liu model it emits liu.Unmatched.
func Load[K ids.Key](ctx context.Context, step *kernel.Step, blocks [][]byte, model Model) (Paths[K], error) {
	if model.Liu {
		solved, err := liu.Solve[K](ctx, step, blocks, model.Unnamed)
		return Paths[K]{solved, [2]string{"stem", "bud"}}, err
	}
	graph, err := adjacency.Load[K](ctx, step, blocks, Need)
	return Paths[K]{liu.Solved[K]{Named: graph}, [2]string{"open", "closed"}}, err
}

// Kind returns one of Kinds.
func (g Paths[K]) Kind(closed bool) string {
	if closed {
		return g.Kinds[1]
	}
	return g.Kinds[0]
}

// Follow visits the paths.
func (g Paths[K]) Follow(ctx context.Context, visitor Visitor) error {
	if g.Matching == nil {
		return Cover(ctx, &g.Graph, visitor)
	}
	return g.Matching.Paths(g.Drivers, func(bud bool, nodes []uint32) error {
		if err := visitor.Begin(bud, nodes[0]); err != nil {
			return err
		}
		return visitor.Extend(nodes[1:])
	})
}

// Step is an edge of a path. Source and Target are numbers of nodes.
type Step struct{ Walk, Step, Source, Target uint32 }

// Numbering is a Visitor that numbers paths and their steps.
type Numbering struct {
	// begin and Visit may be nil.
	begin func(closed bool, first uint32) error
	Visit func(closed bool, at Step) error

	at           Step
	isClosed     bool
	open, closed int64
}

// Begin implements Visitor.
func (p *Numbering) Begin(closed bool, first uint32) error {
	p.at = Step{Walk: uint32(p.open + p.closed), Source: first}
	p.isClosed = closed
	if closed {
		p.closed++
	} else {
		p.open++
	}
	if p.begin == nil {
		return nil
	}
	return p.begin(closed, first)
}

// Extend implements Visitor.
func (p *Numbering) Extend(nodes []uint32) error {
	if p.Visit == nil {
		return nil
	}
	for _, p.at.Target = range nodes {
		if err := p.Visit(p.isClosed, p.at); err != nil {
			return err
		}
		p.at.Source = p.at.Target
		p.at.Step++
	}
	return nil
}
