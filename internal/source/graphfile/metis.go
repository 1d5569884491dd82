package graphfile

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// METIS is the format of METIS and Chaco. It has no extensions of its own: .graph is also given to plain edge lists.
//
// The first line is "nodes edges [fmt [ncon]]", and the i-th line after it lists the neighbours of node i.
// An undirected edge stands at both of its ends, so each entry is one directed edge.
var METIS = define(kind{
	name: "metis", synonyms: []string{"chaco"}, literal: true,
	recognises: isMETIS, survey: surveyMETIS, parse: parseMETIS,
})

const metisComments = "%#"

type metisParser struct {
	*document
	edges int64
	// leading numbers stand before a node's neighbours, and each neighbour takes step numbers.
	leading, step int
	// hasSize says that the first is the node's size for METIS, and its number for Chaco.
	hasSize bool
	// source is the node whose line was read last.
	source, entries, loops int64
	neighbours             []int64
}

// startMETIS reads up to the line of counts.
func startMETIS(d *document) *metisParser {
	d.next(metisComments)
	p, words, valid := &metisParser{document: d, step: 1}, d.words(), false
	d.nodes, p.edges, valid = twoCounts(words)
	const mostWeights = 1 << 16
	weights, hasWeights := count(cmp.Or(wordAt(words, 3), "1"))
	flags, err := strconv.ParseUint(cmp.Or(wordAt(words, 2), "0"), 2, 3)
	if !valid || len(words) > 4 || err != nil || !hasWeights || weights > mostWeights {
		d.refuse("METIS starts with the numbers of nodes and edges, and perhaps fmt and ncon, not with %s", fault.Quote(d.text))
	}
	const sizes, nodeWeights, edgeWeights = 0b100, 0b010, 0b001
	if flags&sizes != 0 {
		p.hasSize, p.leading = true, 1
	}
	if flags&nodeWeights != 0 {
		p.leading += int(max(weights, 1))
	}
	if flags&edgeWeights != 0 {
		p.step++
	}
	return p
}

// nextNode reads the line of a node.
func (p *metisParser) nextNode() bool {
	for p.nextLine() {
		if p.startsWithAny(metisComments) || p.text == "" && (p.source == p.nodes || p.leading > 0) {
			continue
		}
		p.source++
		if p.source > p.nodes {
			p.refuse("the file has lines for more than the %d nodes that it declares; in METIS a blank line is a node too", p.nodes)
		}
		p.readNeighbours(p.words())
		return p.err == nil
	}
	return false
}

func (p *metisParser) readNeighbours(words []string) {
	if len(words) < p.leading || (len(words)-p.leading)%p.step != 0 {
		p.refuse("the line has %d numbers, but the first line promises %d for the node and %d for each neighbour",
			len(words), p.leading, p.step)
	}
	p.neighbours = p.neighbours[:0]
	for i, word := range words {
		if i >= p.leading && (i-p.leading)%p.step == 0 {
			p.neighbours = append(p.neighbours, p.declared(word))
		} else if !edgebatch.IsNumber(word) {
			p.refuse("weight %s is not a number", fault.Quote(word))
		}
	}
	p.entries += int64(len(p.neighbours))
}

func surveyMETIS(probe *format.Probe, _ *reader, found *format.Survey) error {
	p := startMETIS(headOf(probe))
	found.MostNodes = p.nodes
	found.Notices = []string{
		"reading a METIS graph: an edge that is listed at both ends stands for both directions, which leaves its nodes balanced",
	}
	return p.err
}

func parseMETIS(d *document) {
	p := startMETIS(d)
	d.declareNodes()
	var sources []int64
	for p.nextNode() {
		sources = sources[:0]
		for _, neighbour := range p.neighbours {
			sources = append(sources, p.source)
			if neighbour == p.source {
				p.loops++
			}
		}
		if d.out.WantsAttributes() {
			p.describe(p.words())
		} else {
			d.fail(format.Numbers(d.out, d.line, 0, sources, p.neighbours))
		}
	}
	// Editors drop blank lines at the end, and the first line of the directed variant counts entries.
	switch {
	case p.entries == 2*p.edges || p.entries+p.loops == 2*p.edges || p.entries == p.edges && p.source == p.nodes:
	case p.source < p.nodes:
		d.refuse("the METIS graph declares %d nodes and has lines for %d: it is cut short or damaged", p.nodes, p.source)
	default:
		d.refuse("the METIS graph declares %d edges, which take %d entries, and has %d: it is cut short or damaged",
			p.edges, 2*p.edges, p.entries)
	}
}

// describe delivers the node of the current line and its edges one by one, each with its weights.
func (p *metisParser) describe(words []string) {
	row, source := p.out.NodeRow(p.line), strconv.FormatInt(p.source, 10)
	for i, word := range words[:p.leading] {
		name := attribute.Weight
		if i == 0 && p.hasSize {
			name = "size"
		}
		row.Add(name, attribute.Spelt, word)
	}
	p.node(source, "")
	for entry := range slices.Chunk(words[p.leading:], p.step) {
		p.weigh(wordAt(entry, 1))
		p.edge(source, entry[0], false)
	}
}

// symmetry reads the remaining lines. It counts edges that stand at both ends, and entries that should have a twin
// and have none. It also returns the numbers of words on lines that are not blank.
func (p *metisParser) symmetry() (mirrored, lopsided int64, widths map[int]bool) {
	widths = map[int]bool{}
	unanswered := map[[2]int64]int64{} // entries that point to a later node
	for p.nextNode() {
		if p.text != "" {
			widths[p.leading+p.step*len(p.neighbours)] = true
		}
		for _, neighbour := range p.neighbours {
			switch twin := [2]int64{neighbour, p.source}; {
			case neighbour > p.source:
				unanswered[[2]int64{p.source, neighbour}]++
			case unanswered[twin] > 0:
				unanswered[twin]--
				mirrored++
			default:
				lopsided++
			}
		}
	}
	for ends, entries := range unanswered {
		if ends[1] <= p.source {
			lopsided += entries
		}
	}
	return mirrored, lopsided, widths
}

// isMETIS leans on symmetry, which an edge list below a line of counts has only by a rare accident.
func isMETIS(probe *format.Probe) bool {
	p := startMETIS(headOf(probe))
	if p.err != nil || p.Columns.Source != "" || p.Columns.Target != "" || p.Header != format.DetectHeader || p.SkipLines > 0 {
		return false
	}
	headerWidth, extension, whole := len(p.words()), probe.Extension(), probe.Head.Whole
	mirrored, lopsided, widths := p.symmetry()
	named, ragged := extension == ".graph" || extension == ".metis" || extension == ".chaco", len(widths) > 1
	const manyEdges, manyWidths = 8, 3
	switch {
	case named && ragged && (mirrored > 0 && mirrored >= lopsided || p.err == nil && (!whole || p.source == p.nodes)):
		return true
	case p.err != nil || lopsided > 0 || extension == ".adjlist":
		return false
	case whole && p.edges == 0:
		return named && p.nodes > 0 && p.source == p.nodes && p.entries == 0
	case whole && mirrored == p.edges && p.entries == 2*p.edges:
		// A ring has two numbers on every line, and is as good an edge list.
		return named || ragged || !widths[headerWidth] || mirrored >= manyEdges
	}
	return mirrored >= manyEdges || len(widths) >= manyWidths && (mirrored > 0 || !whole)
}
