package graphfile

import (
	"cmp"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// Multiline is networkx's multiline adjacency list. It is told by its braces, without which it could be any adjacency list.
//
// A line with a node and a count is followed by that many lines, each with a target and perhaps its attributes
// in braces. The file does not say whether the graph is directed, so it is taken to be.
var Multiline = define(kind{
	name: "multiline-adjlist", synonyms: []string{"multiline_adjlist"}, literal: true,
	recognises: isMultiline, parse: parseMultiline,
})

const multilineDelimiters = " \t,;|"

// hasBracedTarget finds a line that no plain adjacency list has.
var hasBracedTarget = matches(`[\r\n][^\s#{]+[ \t,;|]\{('.*)?\}[\r\n]`)

func isMultiline(probe *format.Probe) bool {
	d, named := headOf(probe), strings.HasSuffix(probe.Extension(), "adjlist")
	if named && hasBracedTarget(probe) {
		return true
	}
	for d.next(d.CommentMarks()) {
		_, delimiter, targets := splitNode(d)
		if targets > 0 && d.next(d.CommentMarks()) {
			// In an edge list, two ids stand before the braces.
			target, dict := splitTarget(d.text)
			return strings.HasSuffix(dict, "}") && (named || strings.IndexByte(target, delimiter) < 0)
		}
	}
	return false
}

func parseMultiline(d *document) {
	comments, sawBraces := d.CommentMarks(), false
	for d.next(comments) {
		source, _, due := splitNode(d)
		d.node(source, "")
		for ; due > 0 && d.next(comments); due-- {
			target, dict := splitTarget(d.text)
			mayBeCut := d.rows.Ending == "" && sawBraces
			if !strings.HasSuffix(dict, "}") && (dict != "" || strings.ContainsAny(target, multilineDelimiters) || mayBeCut) {
				d.refuse("%s should be a target of %s, with its attributes in braces", fault.Quote(d.text), fault.Quote(source))
			}
			sawBraces = sawBraces || dict != ""
			if d.out.WantsAttributes() {
				d.out.EdgeRow(d.line).AddDict(cmp.Or(dict, "{}"))
			}
			d.edge(source, target, false)
		}
		if due > 0 {
			d.refuse("node %s lacks %d of its targets: the file is cut short", fault.Quote(source), due)
		}
	}
}

// splitNode reads the current line as a node and the number of its targets.
func splitNode(d *document) (node string, delimiter byte, targets int64) {
	end := strings.LastIndexAny(d.text, multilineDelimiters)
	targets, isCount := count(d.text[end+1:])
	if end < 1 || !isCount {
		d.refuse("%s should be a node and the number of its targets", fault.Quote(d.text))
		return "", 0, 0
	}
	return strings.Clone(strings.TrimSpace(d.text[:end])), d.text[end], targets
}

func splitTarget(line string) (target, dict string) {
	for i := 1; i < len(line); i++ {
		if line[i] == '{' && strings.IndexByte(multilineDelimiters, line[i-1]) >= 0 {
			return strings.TrimSpace(line[:i-1]), line[i:]
		}
	}
	return line, ""
}
