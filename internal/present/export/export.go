// Package export writes a graph with the attributes of its input and those of
// the analysis, as GraphML, GML, GEXF or Cytoscape's JSON.
package export

import (
	"bufio"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
)

// Format is a file format, named by its extension.
type Format string

// The formats.
const (
	GraphML Format = "graphml"
	GML     Format = "gml"
	GEXF    Format = "gexf"
	CyJS    Format = "cyjs"
)

// Formats has the names of all, with the default first.
var Formats = []string{string(GraphML), string(GML), string(GEXF), string(CyJS)}

// dialect is all that differs between the formats.
type dialect struct {
	start func(output, header) writer
	// nodeNames and edgeNames are those that the format or its readers have a use for, besides ours.
	// multigraphNames override edgeNames if the graph has parallel edges.
	nodeNames, edgeNames, multigraphNames reserved
	// spell, if set, turns any name into one that the format allows.
	spell func(name string) string
	// foldsCase means that names may not differ in case alone.
	foldsCase bool
	lacksNaN  bool
}

var dialects = map[Format]dialect{GraphML: {start: newGraphML}, GML: gmlDialect, GEXF: gexfDialect, CyJS: cyjsDialect}

// header is what a writer must know before the first node.
type header struct {
	// id returns that of a node.
	id func(node uint32) string
	// nodes and edges start with our own columns. One without a name is not written, and has no cells.
	nodes, edges []attribute.Column
	multigraph   bool
}

// writer takes all nodes, and then all edges. Their text is such as XML can hold.
// An error is returned by the next edge, or by close.
type writer interface {
	node(node uint32, cells []attribute.Cell)
	edge(source, target uint32, cells []attribute.Cell) error
	close() error
}

// output keeps its first error, as bufio does.
type output struct{ buffer *bufio.Writer }

func newOutput(w io.Writer) output { return output{bufio.NewWriter(w)} }

func (o output) put(parts ...string) {
	for _, part := range parts {
		_, _ = o.buffer.WriteString(part)
	}
}

func (o output) err() error {
	_, err := o.buffer.Write(nil)
	return err
}

func number(n uint32) string { return strconv.FormatUint(uint64(n), 10) }

// textOf returns the value in a column, or "".
func textOf(cells []attribute.Cell, column int) string {
	for _, cell := range cells {
		if cell.Column == column {
			return cell.Text
		}
	}
	return ""
}

// find returns the position of a column of one of some kinds, or -1. It prefers the name itself to one in another case.
func find(columns []attribute.Column, name string, kinds ...attribute.Kind) int {
	at := slices.IndexFunc(columns, func(c attribute.Column) bool { return c.Name == name })
	if at < 0 {
		at = slices.IndexFunc(columns, func(c attribute.Column) bool { return strings.EqualFold(c.Name, name) })
	}
	if at >= 0 && !slices.Contains(kinds, columns[at].Kind) {
		return -1
	}
	return at
}

// numbers are columns that a format also has a place of its own for, such as x and y.
type numbers []int

func findNumbers(columns []attribute.Column, names ...string) (found numbers) {
	for _, name := range names {
		found = append(found, find(columns, name, attribute.Integer, attribute.Float))
	}
	return found
}

// in returns their values, or nil unless all are there and finite.
func (n numbers) in(cells []attribute.Cell) (values []string) {
	for _, column := range n {
		value := textOf(cells, column)
		if value == "" || value == attribute.NaN || strings.HasSuffix(value, attribute.Infinity) {
			return nil
		}
		values = append(values, value)
	}
	return values
}
