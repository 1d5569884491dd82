// Package ntriples reads RDF in N-Triples and N-Quads, as edges from subject to object.
//
// An IRI is an id without its angle brackets and with its escapes resolved. A
// blank node is its label, such as _:b0. A literal is a value and not a node, so
// such a triple gives no edge and only declares its subject. Predicates and
// the names of graphs are ignored. Memory grows with the longest line, so
// a triple that is written twice counts twice.
//
// The parser in gonum's rdf is not used: it refuses the relative and ill-formed
// IRIs that real dumps have, and copies each line several times.
package ntriples

import (
	"context"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/foreign"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/wordlines"
)

// Format leaves a file to the reader of tables if the user has chosen columns.
var Format = format.Format{Name: "ntriples", Synonyms: []string{"nt", "n-triples", "nquads", "nq", "n-quads"}, Recognises: recognises, Survey: survey}

const comments = "#"

func recognises(probe *format.Probe) bool {
	lines := wordlines.OfHead(probe)
	if wanted := probe.Options.Columns; wanted.Source != "" || wanted.Target != "" || lines.NextFilled(comments) != nil {
		return false
	}
	if _, err := parse(lines.Text); err == nil {
		return true
	}
	return slices.Contains([]string{".nt", ".nq"}, probe.Extension()) && lines.StartsWithAny("<_") && foreign.Text(probe) == nil
}

func survey(_ context.Context, probe *format.Probe) (format.Survey, error) {
	found := probe.Whole(&reader{})
	const leastTripleSize = 16
	found.Splits[0].Literal, found.Splits[0].Rows = true, 1+probe.Head.Size()/leastTripleSize
	var literals, blanks, repeats bool
	lines, seen := wordlines.OfHead(probe), map[triple]bool{}
	for lines.NextFilled(comments) == nil {
		if t, err := parse(strings.Clone(lines.Text)); err == nil { // the reading will meet any error again
			literals, repeats = literals || t.isValue, repeats || seen[t] && !t.isValue
			blanks, seen[t] = blanks || strings.HasPrefix(t.subject, "_:") || strings.HasPrefix(t.object, "_:"), true
		}
	}
	if literals || !probe.Head.Whole {
		found.Notices = append(found.Notices, "a triple whose object is a literal gives no edge, and is left out; its subject is still a node")
	}
	if blanks {
		found.Notices = append(found.Notices, "blank nodes are known by their labels, so files that are read together share them")
	}
	if repeats {
		found.Notices = append(found.Notices, "a triple that is written twice counts twice; sort -u keeps one of equal lines")
	}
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
	var declared []byte // a subject's triples mostly stand together
	return lines.Each(comments, func() error {
		t, err := parse(lines.Text)
		switch {
		case err != nil && isTurtle(lines.Text):
			return lines.Refuse("%s is Turtle, not N-Triples; %s", fault.Quote(lines.Text), foreign.ToNTriples("turtle"))
		case err != nil:
			return lines.Refuse("%s is not a whole triple: %v", fault.Quote(lines.Text), err)
		case !t.isValue:
			if out.WantsAttributes() {
				out.EdgeRow(lines.Number).Add("predicate", attribute.Text, t.predicate)
			}
			return out.Edge(lines.Number, t.subject, t.object, false)
		case string(declared) == t.subject:
			return nil
		}
		out.Lose("literals")
		declared = append(declared[:0], t.subject...)
		return out.Node(lines.Number, t.subject, "")
	})
}

func isTurtle(line string) bool {
	words := strings.Fields(strings.ToLower(line))
	return slices.Contains([]string{"@prefix", "@base", "prefix", "base"}, words[0]) || len(words) > 1 && words[1] == "a" ||
		strings.ContainsAny(line[len(line)-1:], ";,[") || strings.Contains(line, `"""`)
}
