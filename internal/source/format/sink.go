package format

import (
	"bytes"
	"cmp"
	"context"
	"io"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
)

// Sink takes what a reader finds. It copies the text that it is given. The
// argument at is a place in the split's Unit, or 0 for none.
type Sink struct {
	Split
	Rules edgebatch.Rules
	// Share tells how much of the split has been read, from 0 to 1. Open sets it; a binary reader sets its own.
	Share func() float64
	// StartsMidway means that the reader does not count lines from the top.
	StartsMidway bool
	// Converted, if set, is what Open returns: a reader may turn its file into text for another.
	Converted func(context.Context) (io.Reader, error)

	// One builder is set, as Rules.IDs says.
	integers *edgebatch.Builder[uint64]
	texts    *edgebatch.Builder[string]
	progress *edgebatch.Progress
	flush    func()
	text     *textstream.Stream
	glance   *glance
	// spelt holds the ids of the two ends, where those are put together.
	spelt [2][]byte
	// stopped tells whether the reading has been given up.
	stopped func() error
	// attributes is nil unless they are wanted.
	attributes *Attributes

	reportsProgress bool
}

// Read delivers a split to a visitor. K must suit rules.IDs.
func Read[K ids.Key](ctx context.Context, split Split, rules edgebatch.Rules, visitor edgebatch.Visitor[K]) error {
	return read(ctx, &Sink{Split: split, Rules: rules}, visitor)
}

func read[K ids.Key](ctx context.Context, s *Sink, visitor edgebatch.Visitor[K]) error {
	defer s.closeText()
	s.Unit, s.Share, s.stopped = cmp.Or(s.Unit, "line"), func() float64 { return 0 }, ctx.Err
	out := edgebatch.NewBuilder(visitor, s.Rules.Reverse, func() float64 { return s.Share() })
	s.progress, s.flush = &out.Progress, out.Flush
	s.integers, _ = any(out).(*edgebatch.Builder[uint64])
	s.texts, _ = any(out).(*edgebatch.Builder[string])
	err := s.Reader.Read(ctx, s)
	if err == nil && !s.reportsProgress {
		s.Share = func() float64 { return 1 }
		out.Flush()
	}
	return err
}

// ReportsProgress is for a reader that gives batches and progress straight to a builder's Visitor.
func (s *Sink) ReportsProgress() { s.reportsProgress = true }

// Integers and Texts are for readers that make keys themselves. One of them is nil.
func (s *Sink) Integers() *edgebatch.Builder[uint64] { return s.integers }

// Texts is described with Integers.
func (s *Sink) Texts() *edgebatch.Builder[string] { return s.texts }

// Open starts the text from the top, unpacked and in UTF-8. Its reads fail once ctx ends.
func (s *Sink) Open(ctx context.Context) (_ io.Reader, err error) {
	if s.glance != nil && s.glance.head != nil {
		return bytes.NewReader(s.glance.head), nil
	}
	if s.Converted != nil {
		return s.Converted(ctx)
	}
	s.closeText()
	if s.text, err = s.Source.Open(ctx); err != nil {
		return nil, err
	}
	s.Share = s.text.Share
	return s.text, nil
}

// Lines is Open for a format of lines.
func (s *Sink) Lines(ctx context.Context) (*textstream.Lines, error) {
	text, err := s.Open(ctx)
	return textstream.NewLines(s.Source.File.Path, text), err
}

func (s *Sink) closeText() {
	if s.text != nil {
		s.text.Close()
	}
}

// Refuse returns an error about a place in the file.
func (s *Sink) Refuse(at int64, format string, args ...any) *fault.Error {
	return s.place(at, fault.New(s.Source.File.Path, format, args...))
}

func (s *Sink) place(at int64, bad *fault.Error) *fault.Error {
	if at > 0 {
		return bad.At(s.Unit, at)
	}
	return bad
}

// Skip reports whether a row without an id may be left out, and counts it if so.
func (s *Sink) Skip() bool {
	if s.Rules.SkipInvalid {
		s.progress.Skipped++
	}
	return s.Rules.SkipInvalid
}

// Edge adds an edge. An empty id is a missing one.
func (s *Sink) Edge(at int64, source, target string, undirected bool) error {
	if s.IsMissing(source) || s.IsMissing(target) {
		if s.Skip() {
			return nil
		}
		return s.Refuse(at, "the edge lacks a source or a target (it has %s and %s); --skip-invalid leaves such edges out",
			fault.Quote(source), fault.Quote(target))
	}
	return s.WholeEdge(at, source, target, undirected)
}

// WholeEdge is Edge for a reader that has asked IsMissing itself.
func (s *Sink) WholeEdge(at int64, source, target string, undirected bool) error {
	return s.edges(at, source, target, undirected, 1)
}

func (s *Sink) edges(at int64, source, target string, undirected bool, copies int64) error {
	if s.glance != nil {
		return s.glance.edge(at, source, target, undirected)
	}
	from, badSource := s.key(source)
	to, badTarget := s.key(target)
	switch bad := cmp.Or(badSource, badTarget); {
	case bad != nil:
		return s.place(at, bad)
	case s.texts != nil:
		return addCopies(s, s.texts, source, target, undirected, copies)
	}
	return addCopies(s, s.integers, from, to, undirected, copies)
}

func addCopies[K ids.Key](s *Sink, to *edgebatch.Builder[K], source, target K, undirected bool, copies int64) error {
	for left := copies; left > 0; left-- {
		if left%edgebatch.BatchSize == 0 && s.stopped() != nil {
			return s.stopped()
		}
		to.Edge(source, target, undirected)
	}
	return nil
}

// ZeroEdge takes a row whose weight is zero: it keeps the nodes, and leaves the edge out.
func (s *Sink) ZeroEdge(at int64, source, target string) error {
	s.progress.Zeros++
	for _, id := range []string{source, target} {
		if !s.IsMissing(id) {
			if err := s.Node(at, id, ""); err != nil {
				return err
			}
		}
	}
	return nil
}

// Node adds a node, whether or not it has an edge. An empty label is none.
func (s *Sink) Node(at int64, id, label string) error {
	switch {
	case !s.IsMissing(id):
		return s.node(at, id, label)
	case s.Skip():
		return nil
	}
	return s.Refuse(at, "the node has no id")
}

func (s *Sink) node(at int64, id, label string) error {
	if s.glance != nil {
		return s.glance.node(at, id)
	}
	key, badID := s.key(id)
	switch bad := cmp.Or(badID, s.Source.CheckLabel(label)); {
	case bad != nil:
		return s.place(at, bad)
	case s.texts != nil:
		s.texts.Node(id, label)
	default:
		s.integers.Node(key, label)
	}
	return nil
}
