package graphfile

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"iter"
	"math"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
)

// maxNesting is far above real use.
const maxNesting = 1000

const manyGraphs = "the file holds more than one graph; save each in a file of its own"

// document is a place in a file that is being parsed. Like bufio.Scanner it keeps the first
// failure, after which it has no more lines and delivers nothing, so parsers return no errors.
type document struct {
	*reader
	out     *format.Sink
	open    func() (io.Reader, error)
	stopped func() error
	err     error

	// input is for a parser that does not go by lines.
	input io.Reader
	rows  textfile.Rows
	// line is the place of the nodes, edges and refusals that follow, or 0 for none.
	line int64
	// raw is the current line, and text the same without blanks around it. They and their words are valid until the next.
	raw, text string
	split     []string
	// nodes is how many the file says that it has, numbered from 1.
	nodes int64
}

func newDocument(settings *reader, out *format.Sink, open func() (io.Reader, error)) *document {
	d := &document{reader: settings, out: out, open: open}
	d.rewind()
	return d
}

// headOf has the whole lines in the head of a file, and takes no nodes or edges.
func headOf(probe *format.Probe) *document {
	out := &format.Sink{Split: format.Split{Source: textstream.Source{File: probe.File}, Unit: "line"}}
	return newDocument(&reader{Options: probe.Options}, out, func() (io.Reader, error) { return bytes.NewReader(probe.Head.Lines()), nil })
}

// rewind starts a pass from the top.
func (d *document) rewind() {
	if d.out.Glancing() { // the last pass may have failed only because the head ends
		d.err = nil
	}
	input, err := d.open()
	d.fail(err)
	file := d.out.Source.File.Path
	d.input, d.rows = input, textfile.Rows{Lines: textstream.NewLines(file, input), File: file}
}

func (d *document) fail(err error) { d.err = cmp.Or(d.err, err) }

func (d *document) refuse(cause string, args ...any) { d.refuseAt(d.line, cause, args...) }

func (d *document) refuseAt(line int64, cause string, args ...any) {
	d.fail(d.out.Refuse(line, cause, args...))
}

// goesOn takes the outcome of a read, and reports whether it gave anything.
func (d *document) goesOn(err error) bool {
	if err != nil && !errors.Is(err, io.EOF) {
		d.fail(err)
	}
	return err == nil
}

// nextLine reads a line, which may be blank.
func (d *document) nextLine() bool {
	if d.err != nil {
		return false
	}
	line, err := d.rows.Lines.Next()
	// A byte-order mark is left inside a file when two are joined, and DOS ended files with Ctrl-Z.
	d.raw = strings.TrimSuffix(strings.TrimPrefix(ids.View(line), textstream.ByteOrderMark), "\x1a")
	d.text, d.line = strings.TrimSpace(d.raw), d.rows.Number
	return d.goesOn(err)
}

// next is nextLine, passing over blank lines and those that start with one of the comment marks.
func (d *document) next(comments string) bool {
	for d.nextLine() {
		if d.text != "" && !d.startsWithAny(comments) {
			return true
		}
	}
	return false
}

// nextRow reads a row or a comment into d.rows, by the rules for a table.
func (d *document) nextRow(delimiter byte, comments string) bool {
	d.rows.Delimiter, d.rows.Comments = delimiter, comments
	found := d.err == nil && d.goesOn(d.rows.Next())
	d.line = d.rows.Line
	return found
}

// skipLines is for the formats that obey --skip-lines.
func (d *document) skipLines() {
	for d.rows.Number < d.SkipLines {
		if !d.nextLine() {
			return
		}
	}
}

// tableRows gives the fields of each row, as the survey of a table has said to split them.
func (d *document) tableRows() iter.Seq[[]string] {
	return func(yield func([]string) bool) {
		d.skipLines()
		d.rows.Quoting = d.Quoting
		for d.nextRow(d.Delimiter, d.CommentMarks()) {
			if d.rows.Comment == "" && !yield(d.rows.Fields) {
				return
			}
		}
	}
}

func (d *document) startsWithAny(marks string) bool {
	return d.text != "" && strings.IndexByte(marks, d.text[0]) >= 0
}

// words splits text at blanks.
func (d *document) words() []string {
	d.split = d.split[:0]
	for word := range strings.FieldsSeq(d.text) {
		d.split = append(d.split, word)
	}
	return d.split
}

func (d *document) node(id, label string) {
	if d.err == nil {
		d.err = d.out.Node(d.line, id, label)
	}
}

func (d *document) edge(source, target string, undirected bool) {
	if d.err == nil {
		d.err = d.out.Edge(d.line, source, target, undirected)
	}
}

// weigh gives the next edges a weight, which may be empty.
func (d *document) weigh(weight string) {
	if !d.out.WantsAttributes() {
		return
	}
	kind := attribute.Spelt
	if strings.Contains(weight, ",") {
		kind = attribute.SpeltWithCommas
	}
	d.out.EdgeRow(d.line).Add(attribute.Weight, kind, strings.TrimPrefix(weight, "+"))
}

// declareNodes adds the nodes 1 to d.nodes.
func (d *document) declareNodes() {
	d.fail(d.out.CheckDeclared(d.line, d.nodes))
	if d.err != nil {
		return
	}
	if d.out.WantsAttributes() {
		d.out.NodeRow(d.line) // they have none
	}
	d.out.Numbered(1, d.nodes)
}

func (d *document) isDeclared(word string) (node int64, is bool) {
	node, is = count(word)
	return node, is && node >= 1 && node <= d.nodes
}

// declared reads a word that must be one of the nodes 1 to d.nodes.
func (d *document) declared(word string) int64 {
	node, is := d.isDeclared(word)
	if !is {
		d.refuse("node %s is not from 1 to %d, as the file declares", fault.Quote(word), d.nodes)
	}
	return node
}

// refuseCount is for a file that has not as many things as it states in some place.
func (d *document) refuseCount(things string, stated, found int64, place string) {
	d.refuse("the file declares %d %s and has %d: it is cut short or damaged; if it is whole, put %[3]d in %s",
		stated, things, found, place)
}

// count reads a canonical decimal that is not negative, and small enough to double.
func count(word string) (_ int64, isCount bool) {
	n, isInteger := ids.Parse(word)
	return int64(n.Bits), isInteger && n.Bits <= math.MaxInt64/2
}

// twoCounts reads the first two words as counts.
func twoCounts(words []string) (first, second int64, valid bool) {
	first, hasFirst := count(wordAt(words, 0))
	second, hasSecond := count(wordAt(words, 1))
	return first, second, hasFirst && hasSecond
}

// wordAt is empty past the end.
func wordAt(words []string, position int) string {
	if position >= len(words) {
		return ""
	}
	return words[position]
}
