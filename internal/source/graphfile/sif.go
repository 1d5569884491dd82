package graphfile

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
)

// SIF is Cytoscape's simple interaction format.
//
// A line is a lone node, or a source, a relation and any number of targets. Tabs part the fields if the file has any,
// and otherwise blanks do. Every relation is directed, and every listed edge counts, though Cytoscape would drop a
// repeated one. Under a header, as in Pathway Commons' extended SIF, further columns are attributes.
var SIF = define(kind{name: "sif", recognises: isSIF, survey: refuseAttributes, parse: parseSIF})

// sifHeader matches the first three fields of a header, joined by tabs. It must
// not match "node1 typeA node2", the example in Cytoscape's manual.
var sifHeader = regexp.MustCompile(`(?i)^(source|from|src|participant|node|gene|protein)[\w .]*\t` +
	`((interaction|relation|relationship|edge)([_ .]?type)?|type|sign|effect)\t` +
	`(target|to|dst|participant|node|gene|protein)[\w .]*$`)

// mostRemembered bounds the relations and suspects that are kept.
const mostRemembered = 1000

type sifParser struct {
	*document
	// fields are all those of the current row.
	fields []string
	// started is set by the first row, and header is its text if it names the columns.
	started bool
	header  string
	// names are those in the header of the current table. hasAttributes means that the first has more than three.
	names         []string
	hasAttributes bool
	// inNodeTable is set in the second table of Pathway Commons' extended SIF.
	inNodeTable bool
	suspects    []suspect
}

// suspect is a line that is probably an edge, if its second word is a relation elsewhere.
type suspect struct {
	line            int64
	relation, cause string
}

// startSIF takes a pass to look for a tab, unless the user has given a delimiter.
func startSIF(d *document) *sifParser {
	delimiter := d.Delimiter
	if delimiter == 0 {
		d.skipLines()
		for delimiter == 0 && d.next(d.CommentMarks()) {
			if strings.Contains(d.text, "\t") {
				delimiter = '\t'
			}
		}
		d.rewind()
	}
	d.skipLines()
	d.rows.Delimiter, d.rows.OneLine = cmp.Or(delimiter, textfile.Blanks), true
	return &sifParser{document: d}
}

// nextFields returns a row without its attributes, or nil at the end.
func (p *sifParser) nextFields() []string {
	for p.next("") {
		if p.startsWithAny(p.CommentMarks()) {
			p.suspectUnless(p.Comments != "", "starts like a comment, but is shaped like an edge; "+
				"--comments none reads it, and --comments '#%' says that it is a comment")
			continue
		}
		fields, first := p.splitFields(), !p.started
		p.started = true
		switch {
		case len(fields) == 0:
		case p.text == p.header || first && p.isHeader(fields):
			p.header, p.names = strings.Clone(p.text), textfile.CloneAll(fields)
			p.hasAttributes, p.inNodeTable = len(fields) > 3, false
		case p.header != "" && fields[0] == "PARTICIPANT" && wordAt(fields, 1) == "PARTICIPANT_TYPE":
			p.inNodeTable, p.names = true, textfile.CloneAll(fields)
		case p.inNodeTable:
			return fields[:1]
		case p.hasAttributes && len(fields) > 3 && fields[2] == "":
			return fields[:2]
		case p.hasAttributes && len(fields) > 3:
			return fields[:3]
		default:
			return fields
		}
	}
	return nil
}

func (p *sifParser) isHeader(fields []string) bool {
	if p.Header != format.DetectHeader {
		return p.Header == format.HasHeader
	}
	return len(fields) >= 3 && sifHeader.MatchString(strings.Join(fields[:3], "\t"))
}

// splitFields drops the empty fields with which a spreadsheet pads a row.
func (p *sifParser) splitFields() []string {
	fields := p.fields[:0]
	switch delimiter := p.rows.Delimiter; {
	case strings.Contains(p.text, `"`) && p.rows.Split(p.raw) == nil: // SIF has no quotes, but R writes them
		fields = append(fields, p.rows.Fields...)
	case delimiter == textfile.Blanks:
		fields = append(fields, p.words()...)
	default:
		for field := range strings.SplitSeq(p.raw, string(delimiter)) {
			fields = append(fields, strings.TrimSpace(field))
		}
	}
	p.fields = withoutEmptyTail(fields)
	return p.fields
}

// suspectUnless remembers the current line, unless a flag has settled the doubt.
func (p *sifParser) suspectUnless(settled bool, cause string) {
	if words := p.words(); !settled && len(words) > 2 && len(p.suspects) < mostRemembered {
		p.suspects = append(p.suspects, suspect{p.line, strings.Clone(words[1]), fault.Quote(p.text) + " " + cause})
	}
}

func parseSIF(d *document) {
	p, relations := startSIF(d), map[string]bool{}
	for fields := p.nextFields(); fields != nil; fields = p.nextFields() {
		p.describe(len(fields) == 1)
		switch {
		case len(fields) == 1:
			p.suspectUnless(d.Delimiter != 0, "is shaped like an edge, but lacks the tabs of other lines; "+
				"--delimiter space parts fields at all blanks, and --delimiter tab at tabs only")
			d.node(fields[0], "")
		case len(fields) > 2:
			if len(relations) < mostRemembered && !relations[fields[1]] {
				relations[strings.Clone(fields[1])] = true
			}
			for _, target := range fields[2:] {
				if target != "" {
					d.edge(fields[0], target, false)
				}
			}
		case !d.out.Skip():
			d.refuse("%s has two fields, but a line of SIF is one node, or a source, a relation and targets", fault.Quote(d.text))
		}
	}
	for _, s := range p.suspects {
		if relations[s.relation] {
			d.refuseAt(s.line, "%s", s.cause)
		}
	}
}

// describe gives the sink the relation, under Cytoscape's name for it, and the columns that a header names.
func (p *sifParser) describe(isNode bool) {
	if !p.out.WantsAttributes() {
		return
	}
	row, first := p.out.TableRow(p.line, isNode), 1
	if !isNode {
		row.Add("interaction", attribute.Text, p.fields[1])
		first = 3
	}
	for i := first; i < len(p.fields) && (p.hasAttributes || p.inNodeTable); i++ {
		row.Add(cmp.Or(wordAt(p.names, i), attribute.Unnamed(i)), attribute.Spelt, p.fields[i])
	}
}
