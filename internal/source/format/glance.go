package format

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
)

// Seen is an id as the file spells it, and its place.
type Seen struct {
	ID string
	At int64
}

// Glimpse is the first ids of a split, before any rule is applied to them.
type Glimpse struct {
	IDs []Seen
	// Parts are what they were put together from, if they were.
	Parts []Seen
	edges []seenEdge
	// Numbered means that the file declares a range of integer nodes.
	Numbered bool
	// Mismatch is set by a cell that is not of the type that the filter needs.
	Mismatch *fault.Error
}

type seenEdge struct {
	source, target Seen
	undirected     bool
}

// Read delivers the edges again, now under the rules of out.
func (g *Glimpse) Read(_ context.Context, out *Sink) error {
	for _, edge := range g.edges {
		if err := out.Edge(edge.source.At, edge.source.ID, edge.target.ID, edge.undirected); err != nil {
			return err
		}
	}
	return nil
}

type glance struct {
	Glimpse
	head []byte
	most int
}

var errEnough = errors.New("enough has been seen")

func (g *glance) node(at int64, id string) error {
	if g.IDs = append(g.IDs, Seen{strings.Clone(id), at}); len(g.IDs) >= g.most {
		return errEnough
	}
	return nil
}

func (g *glance) edge(at int64, source, target string, undirected bool) error {
	_ = g.node(at, source)
	err := g.node(at, target)
	g.edges = append(g.edges, seenEdge{g.IDs[len(g.IDs)-2], g.IDs[len(g.IDs)-1], undirected})
	return err
}

// reachedEnd reports an error that may come only of where the head was cut.
func (g *glance) reachedEnd(err error) bool {
	bad, isFault := errors.AsType[*fault.Error](err)
	if !isFault || len(g.IDs) == 0 {
		return true
	}
	var line int
	_, _ = fmt.Sscanf(bad.Place, "line %d", &line)
	const longestRecord = 100 // lines
	return line == 0 || line+longestRecord >= bytes.Count(g.head, []byte("\n"))
}

// Glancing reports that only the first ids are wanted, through Edge, Node and
// Numbers. Open then gives the head alone, and a binary reader should read little.
func (s *Sink) Glancing() bool { return s.glance != nil }

// Glance returns about the first most ids of a split, and what went wrong
// among them. Text is read no further than its head, which may end anywhere,
// so errors near its end are left to the real reading.
func Glance(ctx context.Context, split Split, head textstream.Head, rules edgebatch.Rules, most int) (Glimpse, error) {
	g := &glance{most: most}
	if head.Source.File.Path != "" {
		g.head = head.Lines()
	}
	rules = edgebatch.Rules{
		IDs: ids.Text, Missing: rules.Missing, SkipInvalid: rules.SkipInvalid, IDsGiven: rules.IDsGiven, FoldHex: rules.FoldHex,
	}
	nobody := edgebatch.Visitor[string]{Visit: func(edgebatch.Batch[string]) {}, Advance: func(edgebatch.Progress) {}}
	err := read(ctx, &Sink{Split: split, Rules: rules, glance: g}, nobody)
	if errors.Is(err, errEnough) || g.head != nil && !head.Whole && g.reachedEnd(err) {
		err = nil
	}
	return g.Glimpse, err
}
