// Package format is the one interface behind which every kind of file is read.
//
// A [Format] recognises a file and surveys it in the launcher, from its head or
// footer. That yields splits, each with a [Reader] that travels to a worker and
// delivers edges to a [Sink]. The sink turns their text into ids, so that all
// formats share one set of rules.
package format

import (
	"context"
	"encoding/gob"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/columns"
	"github.com/switchboard-dynamics/switchboard/internal/source/filter"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// Format is a kind of file.
type Format struct {
	// Name and Synonyms are values of --input-format.
	Name     string
	Synonyms []string
	// Binary formats are asked first, and their probe has no Head.
	Binary bool
	// HoldsText marks a binary format that is turned into a table of text, to be read as Probe.Inner if that has a name.
	HoldsText bool
	// Tabular formats have columns for --source and --target, and may hold a list of nodes.
	Tabular bool
	// Weighted formats take --drop-zeros although they are not Tabular.
	Weighted bool
	// Recognises, if set, reports a file that can be of no other format.
	Recognises func(*Probe) bool
	// Extensions, such as ".gml", settle it when no format recognises the file.
	Extensions []string
	// Survey reads no more than heads and footers.
	Survey func(context.Context, *Probe) (Survey, error)
}

// Survey is what planning learns from one file.
type Survey struct {
	// Format names what was found, if that is more precise than the format's name.
	Format string
	Splits []Split
	// Types are those of the id columns. Without them, the first ids that the splits give decide.
	Types []tablefile.Type
	// MostNodes, if not 0, bounds the nodes better than the rows do.
	MostNodes int64
	// Columns is set for a table.
	Columns *columns.Choice
	// Names are those of all columns by position, for a reader of attributes that cannot find them in its split.
	Names []string
	// Details describe the reading for inspect, such as "delimiter: tab".
	Details []string
	Notices []string
	// CountLine is set if the first row may hold the numbers of nodes and edges.
	CountLine *CountLine
	// Narrowed, if set, is what the file's statistics leave of the filter.
	Narrowed *filter.Filter
	// Projection says which stored columns and constants a file of a lake table is read by, and what is deleted from it.
	Projection string
}

// Split is a part of a file that one thread reads.
type Split struct {
	// Source needs only its File for a binary format.
	Source textstream.Source
	Reader Reader
	// Rows estimates the edges and nodes, to share out work and show progress. It is at least 1.
	Rows int64
	// Unit is what the reader's places count. The default is "line".
	Unit string
	// Labelled splits give nodes labels.
	Labelled bool
	// Literal ids are typed or declared, so that 2.0 is not 2 and NA is not missing.
	Literal bool
	// Typed ids come from a binary column, which has nulls of its own, and may hold any bytes or none.
	Typed bool
	// Own splits are tables of a result. Their ids are literal, and above all doubt.
	Own bool
	// Filter, if set, and KeyEnds are for a reader of tables to apply.
	Filter  *filter.Bound
	KeyEnds KeyEnds
	// Layout is set for a table of edges. Undirected says that all of them are.
	Layout     columns.Layout
	Undirected bool
}

// Reader delivers the nodes and edges of a split. It is a pointer to a struct
// with exported fields, passed to [Register]. It may be called many times, also at once.
type Reader interface {
	Read(ctx context.Context, out *Sink) error
}

// Register lets a reader travel to workers. Call it from init.
func Register(reader Reader) { gob.Register(reader) }

// CountLine is a line of integers at the top of a file. Only counting can show whether it is an edge.
type CountLine struct {
	Line    int64
	Numbers []int64
	// IsPassedOver is set for a line of another width than the edges. Any other is read as one.
	IsPassedOver bool
}

// Check refuses the line if the rows below it show that it may be misread. Nodes that no row names may be counted too.
func (c CountLine) Check(file string, nodes, rows int64) error {
	if c.IsPassedOver {
		if slices.Contains(c.Numbers, rows) || slices.Equal(c.Numbers, []int64{nodes}) {
			return nil
		}
		return fault.New(file, "the row of %v is not like those below, and does not count their %d nodes or %d edges, "+
			"so the file may be cut short; --skip-lines %d passes over it", c.Numbers, nodes, rows, c.Line).At("line", c.Line)
	}
	if c.Numbers[1] == rows && c.Numbers[0] >= nodes || slices.Equal(c.Numbers, []int64{rows, nodes}) {
		return fault.New(file, "%d and %d may be an edge, or the numbers of nodes and edges below; "+
			"--skip-lines %d passes over the line, and --header=false reads it as an edge",
			c.Numbers[0], c.Numbers[1], c.Line).At("line", c.Line)
	}
	return nil
}
