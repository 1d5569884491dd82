package bvgraph

import (
	"context"
	"errors"
	"fmt"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

// part is the nodes from Start up to End.
//
// A part of a divided graph holds each of its lists to the length that .offsets
// gives. The first part starts at bit 0, so if all succeed, every offset is true.
type part struct {
	Layout     layout
	Start, End int64
	// Offsets and what follows are set only in a divided graph.
	Offsets storage.File
	// Lead is the earliest list that the part's references may reach.
	Lead mark
	// EndList and EndLength are the bits of the two files at which node End starts.
	EndList, EndLength int64
}

func init() { format.Register(&part{}) }

var errLength = errors.New("its list does not end where the .offsets file says")

// batchEdges keeps a batch in the L1 and L2 caches.
const batchEdges = 1 << 11

// partReader delivers one part.
type partReader struct {
	*part
	out   *format.Sink
	lists *decoder
	// lengths is nil unless the graph is divided. By it, the next list starts at bit due.
	lengths *bitReader
	due     int64

	sources, targets [batchEdges]int64
	batched          int
	edges            int64
}

// Read implements format.Reader.
func (p *part) Read(ctx context.Context, out *format.Sink) (err error) {
	r, file := &partReader{part: p, out: out, due: p.Lead.List}, out.Source.File
	end := 8 * file.Size
	if p.End < p.Layout.Nodes {
		end = p.EndList
	}
	if p.Offsets.Path != "" {
		if r.lengths, err = openBits(ctx, p.Offsets, p.Lead.Length, p.EndLength); err != nil {
			return err
		}
		defer r.lengths.close()
	}
	stream, err := openBits(ctx, file, p.Lead.List, end)
	if err != nil {
		return err
	}
	defer stream.close()
	r.lists = newDecoder(p.Layout, stream)
	out.Share = func() float64 { return float64(stream.position()-p.Lead.List) / float64(max(end-p.Lead.List, 1)) }
	if err := r.readLists(ctx); err != nil {
		return err
	}
	return r.checkEnd()
}

func (r *partReader) readLists(ctx context.Context) error {
	for node := r.Lead.Node; node < r.End; node++ {
		if node%batchEdges == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		successors, err := r.next(node)
		switch {
		case err != nil:
			return r.explain(node, err)
		case node < r.Start:
		case len(successors) == 0: // any other node is known by its edges
			r.out.Numbered(node, 1)
		default:
			if err := r.add(ctx, node, successors); err != nil {
				return err
			}
		}
	}
	return r.flush(ctx)
}

// next decodes a list. One that comes before the part is passed over if it copies from further back still.
func (r *partReader) next(node int64) ([]int64, error) {
	stream := r.lists.bits
	successors, err := r.lists.next(node)
	if r.lengths != nil {
		r.due += r.lengths.read(r.Layout.Offsets)
		if node < r.Start && errors.Is(err, errUnknown) && stream.position() <= r.due && r.due <= r.EndList {
			stream.skipTo(r.due)
			return nil, nil
		}
		if err == nil && stream.position() != r.due {
			err = errLength
		}
	}
	if err == nil && stream.overran() {
		err = errLength
	}
	return successors, err
}

func (r *partReader) add(ctx context.Context, node int64, successors []int64) error {
	for len(successors) > 0 {
		n := copy(r.targets[r.batched:], successors)
		sources := r.sources[r.batched:][:n]
		for i := range sources {
			sources[i] = node
		}
		r.batched, successors = r.batched+n, successors[n:]
		if r.batched == batchEdges {
			if err := r.flush(ctx); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *partReader) flush(ctx context.Context) error {
	n := r.batched
	r.batched, r.edges = 0, r.edges+int64(n)
	if r.edges > r.Layout.Arcs {
		return r.refuse("it has more than the %d edges that its .properties file states", r.Layout.Arcs)
	}
	if err := format.Numbers(r.out, 0, 0, r.sources[:n], r.targets[:n]); err != nil {
		return err
	}
	return ctx.Err()
}

// checkEnd holds the graph to its totals. No part of a divided graph knows the number of all edges.
func (r *partReader) checkEnd() error {
	switch stream := r.lists.bits; {
	case r.End == r.Layout.Nodes && !stream.onlyPadding():
		return r.refuse("it goes on after the %d nodes that its .properties file states", r.Layout.Nodes)
	case r.lengths == nil && r.edges != r.Layout.Arcs:
		return r.refuse("it has %d edges, and its .properties file states %d", r.edges, r.Layout.Arcs)
	}
	return r.lists.bits.err
}

func (r *partReader) explain(node int64, cause error) error {
	switch stream := r.lists.bits; {
	case stream.err != nil:
		return stream.err
	case r.lengths != nil && r.lengths.err != nil:
		return r.lengths.err
	case errors.Is(cause, errTooMany):
		return r.out.Refuse(0, "%v", cause).At("node", node)
	case r.lengths == nil && stream.overran():
		return r.out.Refuse(0, "the file ends before its %d nodes do: it is cut short, "+
			"or its .properties file describes another graph", r.Layout.Nodes).At("node", node)
	}
	return r.refuse("%v", cause).At("node", node)
}

func (r *partReader) refuse(cause string, args ...any) *fault.Error {
	suspects := "its .properties file belongs to another"
	if r.lengths != nil {
		suspects = "its .offsets or .properties file belongs to another; " + dropOffsets
	}
	return r.out.Refuse(0, "%s: the graph is damaged, or %s", fmt.Sprintf(cause, args...), suspects)
}
