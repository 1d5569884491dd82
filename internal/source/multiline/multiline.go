// Package multiline reads networkx's multiline adjacency lists.
//
// A line with a node and a count is followed by that many lines, each with a
// target and perhaps its attributes in braces. The file does not say whether
// the graph is directed, so it is taken to be. Memory grows with the longest line.
package multiline

import (
	"context"
	"regexp"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/wordlines"
)

// Format is told by the braces, without which it could be any adjacency list.
var Format = format.Format{Name: "multiline-adjlist", Synonyms: []string{"multiline_adjlist"}, Recognises: recognises, Survey: survey}

const delimiters = " \t,;|"

// bracedTarget is a line that no plain adjacency list has.
var bracedTarget = regexp.MustCompile(`[\r\n][^\s#{]+[ \t,;|]\{('.*)?\}[\r\n]`)

func recognises(probe *format.Probe) bool {
	if strings.HasSuffix(probe.Extension(), "adjlist") && bracedTarget.Match(probe.Top()) {
		return true
	}
	lines, comments := wordlines.OfHead(probe), probe.Options.CommentMarks()
	for lines.NextFilled(comments) == nil {
		if _, count, valid := splitNode(lines.Text); !valid {
			return false
		} else if count > 0 {
			delimiter := lines.Text[strings.LastIndexAny(lines.Text, delimiters)] // the one before the count
			if lines.NextFilled(comments) != nil || !strings.HasSuffix(lines.Text, "}") {
				return false
			}
			// In an edge list, two ids stand before the braces.
			target, braced := splitTarget(lines.Text)
			return braced && (strings.IndexByte(target, delimiter) < 0 || strings.HasSuffix(probe.Extension(), "adjlist"))
		}
	}
	return false
}

func survey(_ context.Context, probe *format.Probe) (format.Survey, error) {
	found := probe.Whole(&reader{Comments: probe.Options.CommentMarks()})
	found.Splits[0].Literal = true
	return found, nil
}

func splitNode(line string) (node string, count int64, valid bool) {
	end := strings.LastIndexAny(line, delimiters)
	if end < 1 {
		return "", 0, false
	}
	count, valid = wordlines.Count(line[end+1:])
	return trimDelimiter(line[:end+1]), count, valid
}

func splitTarget(line string) (target string, braced bool) {
	for i := 1; i < len(line); i++ {
		if line[i] == '{' && strings.IndexByte(delimiters, line[i-1]) >= 0 {
			return trimDelimiter(line[:i]), true
		}
	}
	return line, false
}

func trimDelimiter(field string) string { return strings.TrimSpace(field[:len(field)-1]) }

// reader reads a whole file.
type reader struct{ Comments string }

func init() { format.Register(&reader{}) }

// Read implements format.Reader.
func (r *reader) Read(ctx context.Context, out *format.Sink) error {
	lines, err := wordlines.Open(ctx, out)
	if err != nil {
		return err
	}
	source, due, sawBraces := "", int64(0), false
	err = lines.Each(r.Comments, func() error {
		if due == 0 {
			node, count, valid := splitNode(lines.Text)
			if !valid {
				return lines.Refuse("%s should be a node and the number of its targets", fault.Quote(lines.Text))
			}
			source, due = strings.Clone(node), count
			return out.Node(lines.Number, source, "")
		}
		due--
		target, braced := splitTarget(lines.Text)
		if braced && !strings.HasSuffix(lines.Text, "}") || !braced && (strings.ContainsAny(target, delimiters) || lines.Ending == "" && sawBraces) {
			return lines.Refuse("%s should be a target of %s, with its attributes in braces", fault.Quote(lines.Text), fault.Quote(source))
		}
		sawBraces = sawBraces || braced
		if out.WantsAttributes() {
			if row, rest := out.EdgeRow(lines.Number), lines.Text[len(target):]; braced {
				row.AddDict(rest[strings.IndexByte(rest, '{'):])
			}
		}
		return out.Edge(lines.Number, source, target, false)
	})
	if err == nil && due > 0 {
		return lines.Refuse("node %s lacks %d of its targets: the file is cut short", fault.Quote(source), due)
	}
	return err
}
