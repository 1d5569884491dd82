// Package sif reads Cytoscape's simple interaction format.
//
// A line is a lone node, or a source, a relation and any number of targets.
// Tabs part the fields if the file has any, and otherwise blanks do. Every
// relation is directed, and every listed edge counts, though Cytoscape would
// drop a repeated one. Under a header, as in Pathway Commons' extended SIF,
// further columns are attributes. Memory grows with the longest line.
package sif

import (
	"cmp"
	"context"
	"io"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
	"github.com/switchboard-dynamics/switchboard/internal/source/wordlines"
)

// Format leaves a file named .sif to the reader of tables if it is one, or if the user has chosen columns.
var Format = format.Format{Name: "sif", Recognises: recognises, Survey: survey}

func survey(_ context.Context, probe *format.Probe) (format.Survey, error) {
	r := newReader(probe)
	head := sampleOf(probe, r)
	found := probe.Whole(r)
	if r.Delimiter == 0 && probe.Head.Whole {
		r.Delimiter = textfile.Blanks
	}
	if at, field := head.attribute(); at > 0 && probe.Options.Delimiter == 0 {
		return found, fault.New(probe.File.Path, "%s is a further target in SIF, but looks like an attribute; "+
			"--source 1 --target 3 reads one edge a line, and --delimiter %s keeps all targets",
			fault.Quote(field), map[bool]string{true: "tab", false: "space"}[head.tabbed]).At("line", at)
	}
	return found, nil
}

// reader reads a whole file.
type reader struct {
	// Delimiter is 0 as long as no tab has been seen.
	Delimiter byte
	Comments  string
	Header    format.Header
	SkipLines int64
	// DelimiterGiven and CommentsGiven settle doubts.
	DelimiterGiven, CommentsGiven bool
}

func init() { format.Register(&reader{}) }

func newReader(probe *format.Probe) *reader {
	options := probe.Options
	r := &reader{
		Delimiter: options.Delimiter, Comments: options.CommentMarks(), Header: options.Header, SkipLines: options.SkipLines,
		DelimiterGiven: options.Delimiter != 0, CommentsGiven: options.Comments != "",
	}
	if r.Delimiter == 0 {
		_ = r.findTab(wordlines.OfHead(probe)) // the reading will meet any error again
	}
	return r
}

// findTab sets Delimiter if there is a tab between two fields.
func (r *reader) findTab(lines *wordlines.Lines) error {
	return lines.Each(r.Comments, func() error {
		if lines.Number <= r.SkipLines || !strings.Contains(lines.Text, "\t") {
			return nil
		}
		r.Delimiter = '\t'
		return io.EOF
	})
}

// Read implements format.Reader.
func (r *reader) Read(ctx context.Context, out *format.Sink) error {
	settled := *r
	lines, err := wordlines.Open(ctx, out)
	if err == nil && r.Delimiter == 0 {
		if err := settled.findTab(lines); err != nil {
			return err
		}
		lines, err = wordlines.Open(ctx, out)
	}
	if err != nil {
		return err
	}
	p := parser{rows: newRows(lines, &settled), out: out, relations: map[string]bool{}}
	if err := p.each(p.deliver); err != nil {
		return err
	}
	for _, s := range p.suspects {
		if p.relations[s.relation] {
			return out.Refuse(s.line, "%s", s.cause)
		}
	}
	return nil
}

// suspect is a line that is probably an edge, if its second word is a relation elsewhere.
type suspect struct {
	line            int64
	relation, cause string
}

// mostRemembered bounds the relations and suspects that are kept.
const mostRemembered = 1000

type parser struct {
	*rows
	out       *format.Sink
	relations map[string]bool
	suspects  []suspect
}

// describe gives the sink the relation, under Cytoscape's name for it, and the columns that a header names.
func (p *parser) describe(isNode bool) {
	row, first := p.out.TableRow(p.Number, isNode), 1
	if !isNode {
		row.Add("interaction", attribute.Text, p.fields[1])
		first = 3
	}
	for i := first; i < len(p.fields) && (p.hasAttributes || p.inNodeTable); i++ {
		name := attribute.Unnamed(i)
		if i < len(p.names) {
			name = cmp.Or(p.names[i], name)
		}
		row.Add(name, attribute.Spelt, p.fields[i])
	}
}

func (p *parser) deliver(fields []string) error {
	if fields != nil && p.out.WantsAttributes() {
		p.describe(len(fields) == 1)
	}
	switch {
	case fields == nil:
		if !p.CommentsGiven {
			p.suspect("starts like a comment, but is shaped like an edge; --comments none reads it, and --comments '#%' says that it is a comment")
		}
		return nil
	case len(fields) == 1:
		if !p.DelimiterGiven {
			p.suspect("is shaped like an edge, but lacks the tabs of other lines; --delimiter space parts fields at all blanks, and --delimiter tab at tabs only")
		}
		return p.out.Node(p.Number, fields[0], "")
	case len(fields) == 2 && p.out.Skip():
		return nil
	case len(fields) == 2:
		return p.Refuse("%s has two fields, but a line of SIF is one node, or a source, a relation and targets", fault.Quote(p.Text))
	}
	if len(p.relations) < mostRemembered && !p.relations[fields[1]] {
		p.relations[strings.Clone(fields[1])] = true
	}
	for _, target := range fields[2:] {
		if target == "" {
			continue
		}
		if err := p.out.Edge(p.Number, fields[0], target, false); err != nil {
			return err
		}
	}
	return nil
}

func (p *parser) suspect(cause string) {
	if words := p.Words(); len(words) > 2 && len(p.suspects) < mostRemembered {
		p.suspects = append(p.suspects, suspect{p.Number, strings.Clone(words[1]), fault.Quote(p.Text) + " " + cause})
	}
}
