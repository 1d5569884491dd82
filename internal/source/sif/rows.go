package sif

import (
	"cmp"
	"regexp"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
	"github.com/switchboard-dynamics/switchboard/internal/source/wordlines"
)

// headerNames matches the first three fields of a header, joined by tabs. It must
// not match "node1 typeA node2", the example in Cytoscape's manual.
var headerNames = regexp.MustCompile(`(?i)^(source|from|src|participant|node|gene|protein)[\w .]*\t` +
	`((interaction|relation|relationship|edge)([_ .]?type)?|type|sign|effect)\t` +
	`(target|to|dst|participant|node|gene|protein)[\w .]*$`)

// rows splits the lines of a file.
type rows struct {
	*wordlines.Lines
	*reader
	quoted textfile.Rows
	fields []string
	// started is set by the first row, and header is its text if it names the columns.
	started bool
	header  string
	// hasAttributes means that the header names more than three columns.
	hasAttributes bool
	// inNodeTable is set in the second table of Pathway Commons' extended SIF.
	inNodeTable bool
	// names are those in the header of the current table.
	names []string
}

func newRows(lines *wordlines.Lines, r *reader) *rows {
	return &rows{Lines: lines, reader: r, quoted: textfile.Rows{Lines: lines.Lines, Delimiter: cmp.Or(r.Delimiter, textfile.Blanks), OneLine: true}}
}

// each visits the fields of each row, which are nil for a comment.
func (r *rows) each(visit func(fields []string) error) error {
	return r.Each("", func() error {
		switch {
		case r.Number <= r.SkipLines:
			return nil
		case r.StartsWithAny(r.Comments):
			return visit(nil)
		}
		fields, first := r.split(), !r.started
		r.started = true
		switch {
		case len(fields) == 0:
			return nil
		case r.Text == r.header || first && (r.Header == format.HasHeader || r.Header == format.DetectHeader && isHeader(fields)):
			r.header, r.hasAttributes, r.inNodeTable = strings.Clone(r.Text), len(fields) > 3, false
			r.names = textfile.CloneAll(fields)
			return nil
		case r.header != "" && len(fields) > 1 && fields[0] == "PARTICIPANT" && fields[1] == "PARTICIPANT_TYPE":
			r.inNodeTable = true
			r.names = textfile.CloneAll(fields)
			return nil
		case r.inNodeTable:
			return visit(fields[:1])
		case r.hasAttributes && len(fields) > 3 && fields[2] == "":
			return visit(fields[:2])
		case r.hasAttributes && len(fields) > 3:
			return visit(fields[:3])
		}
		return visit(fields)
	})
}

func isHeader(fields []string) bool {
	return len(fields) >= 3 && headerNames.MatchString(strings.Join(fields[:3], "\t"))
}

// split drops the empty fields with which a spreadsheet pads a row.
func (r *rows) split() []string {
	fields := r.fields[:0]
	switch delimiter := r.quoted.Delimiter; {
	case strings.Contains(r.Text, `"`) && r.quoted.Split(r.Raw) == nil: // SIF has no quotes, but R writes them
		fields = append(fields, r.quoted.Fields...)
	case delimiter == textfile.Blanks:
		fields = append(fields, r.Words()...)
	default:
		for field := range strings.SplitSeq(r.Raw, string(delimiter)) {
			fields = append(fields, strings.TrimSpace(field))
		}
	}
	for len(fields) > 0 && fields[len(fields)-1] == "" {
		fields = fields[:len(fields)-1]
	}
	r.fields = fields
	return fields
}
