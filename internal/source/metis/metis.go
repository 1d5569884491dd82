// Package metis reads the graph files of METIS and Chaco.
//
// The first line is "nodes edges [fmt [ncon]]", and the i-th line after it lists
// the neighbours of node i. An undirected edge stands at both of its ends, so
// each entry is one directed edge. Memory grows with the longest line.
package metis

import (
	"context"
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/wordlines"
)

// Format has no extensions of its own: .graph is also given to plain edge lists.
var Format = format.Format{Name: "metis", Synonyms: []string{"chaco"}, Recognises: recognises, Survey: survey}

func survey(_ context.Context, probe *format.Probe) (format.Survey, error) {
	p, err := newParser(wordlines.OfHead(probe))
	if err != nil {
		return format.Survey{}, err
	}
	found := probe.Whole(&reader{})
	found.Splits[0].Literal, found.MostNodes = true, p.nodes
	found.Notices = []string{"reading a METIS graph: an edge that is listed at both ends stands for both directions, which leaves its nodes balanced"}
	return found, nil
}

// reader reads a whole file.
type reader struct{}

func init() { format.Register(&reader{}) }

// Read implements format.Reader.
func (*reader) Read(ctx context.Context, out *format.Sink) error {
	lines, err := wordlines.Open(ctx, out)
	if err != nil {
		return err
	}
	p, err := newParser(lines)
	if err != nil {
		return err
	}
	if err := out.CheckDeclared(p.Number, p.nodes); err != nil {
		return err
	}
	out.Numbered(1, p.nodes)
	var sources []int64
	err = p.each(func(neighbours []int64) error {
		if out.WantsAttributes() {
			return p.describe(out, neighbours)
		}
		sources = sources[:0]
		for range neighbours {
			sources = append(sources, p.node)
		}
		return format.Numbers(out, p.Number, 0, sources, neighbours)
	})
	if err != nil {
		return err
	}
	return p.checkCounts()
}

const comments = "%#"

type parser struct {
	*wordlines.Lines
	nodes, edges int64
	// leading numbers stand before a node's neighbours, and each neighbour takes step numbers.
	leading, step int
	hasSize       bool
	// node is the one whose line was read last.
	node, entries, loops int64
}

// newParser reads up to the line of counts.
func newParser(lines *wordlines.Lines) (*parser, error) {
	if err := lines.NextFilled(comments); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	p := &parser{Lines: lines, step: 1}
	if !p.readHeader(lines.Words()) {
		return nil, lines.Refuse("METIS starts with the numbers of nodes and edges, and perhaps fmt and ncon, not with %s", fault.Quote(lines.Text))
	}
	return p, nil
}

func (p *parser) readHeader(words []string) (valid bool) {
	if len(words) < 2 || len(words) > 4 {
		return false
	}
	var hasNodes, hasEdges bool
	p.nodes, hasNodes = wordlines.Count(words[0])
	p.edges, hasEdges = wordlines.Count(words[1])
	flags, weights := "000", int64(1)
	if len(words) > 2 {
		if len(words[2]) > len(flags) || strings.Trim(words[2], "01") != "" {
			return false
		}
		flags = flags[len(words[2]):] + words[2]
	}
	if len(words) > 3 {
		const mostWeights = 1 << 16
		if weights, valid = wordlines.Count(words[3]); !valid || weights > mostWeights {
			return false
		}
	}
	if p.hasSize = flags[0] == '1'; p.hasSize { // the node's size for METIS, and its number for Chaco
		p.leading++
	}
	if flags[1] == '1' {
		p.leading += int(max(weights, 1))
	}
	if flags[2] == '1' {
		p.step++
	}
	return hasNodes && hasEdges
}

// each visits the neighbours of one node after another.
func (p *parser) each(visit func(neighbours []int64) error) error {
	var neighbours []int64
	return format.UntilEOF(func() (err error) {
		if err := p.Next(); err != nil || p.StartsWithAny(comments) || p.Text == "" && (p.node == p.nodes || p.leading > 0) {
			return err
		}
		p.node++
		if p.node > p.nodes {
			return p.Refuse("the file has lines for more than the %d nodes that it declares; in METIS a blank line is a node too", p.nodes)
		}
		if neighbours, err = p.appendNeighbours(neighbours[:0]); err != nil {
			return err
		}
		return visit(neighbours)
	})
}

func (p *parser) appendNeighbours(neighbours []int64) ([]int64, error) {
	words := p.Words()
	if len(words) < p.leading || (len(words)-p.leading)%p.step != 0 {
		return nil, p.Refuse("the line has %d numbers, but the first line promises %d for the node and %d for each neighbour", len(words), p.leading, p.step)
	}
	for i, word := range words {
		if i < p.leading || (i-p.leading)%p.step != 0 {
			if !edgebatch.IsNumber(word) {
				return nil, p.Refuse("weight %s is not a number", fault.Quote(word))
			}
			continue
		}
		neighbour, err := p.Node(word, p.nodes)
		if err != nil {
			return nil, err
		}
		p.entries++
		if neighbour == p.node {
			p.loops++
		}
		neighbours = append(neighbours, neighbour)
	}
	return neighbours, nil
}

// checkCounts allows for editors that drop blank lines at the end, and for
// the directed variant, whose first line counts entries.
func (p *parser) checkCounts() error {
	switch {
	case p.entries == 2*p.edges || p.entries+p.loops == 2*p.edges || p.entries == p.edges && p.node == p.nodes:
		return nil
	case p.node < p.nodes:
		return p.Refuse("the METIS graph declares %d nodes and has lines for %d: it is cut short or damaged", p.nodes, p.node)
	}
	return p.Refuse("the METIS graph declares %d edges, which take %d entries, and has %d: it is cut short or damaged", p.edges, 2*p.edges, p.entries)
}

// describe delivers the node of the current line and its edges one by one, each with its weights.
func (p *parser) describe(out *format.Sink, neighbours []int64) error {
	words, row := p.Words(), out.NodeRow(p.Number)
	for i, word := range words[:p.leading] {
		name := attribute.Weight
		if i == 0 && p.hasSize {
			name = "size"
		}
		row.Add(name, attribute.Spelt, word)
	}
	node := strconv.FormatInt(p.node, 10)
	if err := out.Node(p.Number, node, ""); err != nil {
		return err
	}
	for i, neighbour := range neighbours {
		if row := out.EdgeRow(p.Number); p.step > 1 {
			row.Add(attribute.Weight, attribute.Spelt, words[p.leading+i*p.step+1])
		}
		if err := out.WholeEdge(p.Number, node, strconv.FormatInt(neighbour, 10), false); err != nil {
			return err
		}
	}
	return nil
}

// evidence is what the head shows when it is read as METIS.
type evidence struct {
	// widths has the numbers of words on lines that are not blank.
	widths map[int]bool
	// unanswered counts entries that point to a later node and have no twin so far, by their ends.
	unanswered map[[2]int64]int
	// mirrored counts edges that stand at both ends, and lopsided entries that should have a twin and have none.
	mirrored, lopsided int
}

func (e *evidence) add(node int64, neighbours []int64) {
	for _, neighbour := range neighbours {
		switch twin := [2]int64{neighbour, node}; {
		case neighbour > node:
			e.unanswered[[2]int64{node, neighbour}]++
		case e.unanswered[twin] > 0:
			e.unanswered[twin]--
			e.mirrored++
		default:
			e.lopsided++
		}
	}
}

// recognises leans on symmetry, which an edge list below a line of counts has only by a rare accident.
func recognises(probe *format.Probe) bool {
	p, err := newParser(wordlines.OfHead(probe))
	if err != nil || probe.Options.Columns.Source != "" || probe.Options.Columns.Target != "" || probe.Options.Header != format.DetectHeader || probe.Options.SkipLines > 0 {
		return false
	}
	headerWidth, e := len(p.Words()), evidence{widths: map[int]bool{}, unanswered: map[[2]int64]int{}}
	err = p.each(func(neighbours []int64) error {
		if p.Text != "" {
			e.widths[p.leading+p.step*len(neighbours)] = true
		}
		e.add(p.node, neighbours)
		return nil
	})
	for ends, count := range e.unanswered {
		if ends[1] <= p.node {
			e.lopsided += count
		}
	}
	extension := probe.Extension()
	named, ragged := extension == ".graph" || extension == ".metis" || extension == ".chaco", len(e.widths) > 1
	const manyEdges, manyWidths = 8, 3
	switch {
	case named && ragged && (e.mirrored > 0 && e.mirrored >= e.lopsided || err == nil && (!probe.Head.Whole || p.node == p.nodes)):
		return true
	case err != nil || e.lopsided > 0 || extension == ".adjlist":
		return false
	case probe.Head.Whole && p.edges == 0:
		return named && p.nodes > 0 && p.node == p.nodes && p.entries == 0
	case probe.Head.Whole && int64(e.mirrored) == p.edges && p.entries == 2*p.edges:
		// A ring has two numbers on every line, and is as good an edge list.
		return named || ragged || !e.widths[headerWidth] || e.mirrored >= manyEdges
	}
	return e.mirrored >= manyEdges || len(e.widths) >= manyWidths && (e.mirrored > 0 || !probe.Head.Whole)
}
