package bvgraph

import (
	"cmp"
	"context"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

const (
	// mostLead bounds the lists that a part decodes only to fill its window.
	mostLead = 1 << 14
	// mostParts keeps the plan of a graph of a trillion edges small.
	mostParts = 1 << 14
	// mostPadding is more bits than any writer adds to round a file up to its words.
	mostPadding = 1 << 10

	dropOffsets = "without the .offsets file the graph is read on one thread"
)

// partEdges is small enough to even out threads, and large enough to hide the cost of opening. Tests lower it.
var partEdges int64 = 1 << 21

// mark is a node, the bit at which its list starts, and the bit of .offsets that gives the list's length.
type mark struct{ Node, List, Length int64 }

// divide cuts a graph into parts of about equal size. Offsets are coded as gaps,
// so it must pass over all of them, but it keeps only one mark for each part.
func divide(ctx context.Context, graph, offsets storage.File, l layout) ([]*part, error) {
	lengths, err := openBits(ctx, offsets, 0, 8*offsets.Size)
	if err != nil {
		return nil, err
	}
	defer lengths.close()
	size, list := 8*graph.Size, lengths.read(l.Offsets)
	step := 1 + size/min(1+(l.Arcs+l.Nodes)/partEdges, mostParts)
	last := &part{Layout: l, Offsets: offsets, Lead: mark{Length: lengths.position()}}
	parts, fits := []*part{last}, list == 0
	node := int64(0)
	// advance passes over lists until it reaches a node or a bit.
	advance := func(toNode, toBit int64) {
		n, at := node, list
		for ; n < toNode && at < toBit; n++ {
			at += lengths.read(l.Offsets)
		}
		node, list = n, at
	}
	for fits && node < l.Nodes {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		advance(l.Nodes, min(list+step, size+1))
		lead := mark{Node: node, List: list, Length: lengths.position()}
		advance(min(node+l.lead(), l.Nodes), size+1)
		fits = list <= size && !lengths.overran()
		last.End, last.EndList, last.EndLength = node, list, lengths.position()
		if node < l.Nodes {
			last = &part{Layout: l, Offsets: offsets, Lead: lead, Start: node}
			parts = append(parts, last)
		}
	}
	if !fits || size-list > mostPadding || !lengths.onlyPadding() || lengths.err != nil {
		return nil, cmp.Or[error](lengths.err, fault.New(graph.Path, "its .offsets file does not describe %d nodes in %d bytes: "+
			"one of the files is cut short, or belongs to another graph; %s", l.Nodes, graph.Size, dropOffsets))
	}
	if len(parts) == 1 { // read without offsets, so that its edges are counted
		parts[0] = &part{Layout: l, End: l.Nodes}
	}
	return parts, nil
}
