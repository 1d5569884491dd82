package graphfile

import (
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
)

// eachRow visits the rows and comments below the lines that are skipped, each as d.rows.
func (d *document) eachRow(delimiter byte, comments string, visit func(*textfile.Rows) error) error {
	lines, err := d.Lines(d.ctx)
	if err != nil {
		return err
	}
	d.rows = &textfile.Rows{Lines: lines, File: d.Source.File.Path, Delimiter: delimiter, Comments: comments, Quoting: d.Quoting}
	return format.UntilEOF(func() error {
		if lines.Number < d.SkipLines {
			_, err := lines.Next()
			return err
		}
		if err := d.rows.Next(); err != nil {
			return err
		}
		return visit(d.rows)
	})
}

// parseAdjacencyList reads rows of a node, perhaps with a colon, and its targets.
func parseAdjacencyList(d *document) error {
	return d.eachRow(d.Delimiter, d.Comments, func(rows *textfile.Rows) error {
		if rows.Comment != "" {
			return nil
		}
		source, targets := rows.Fields[0], rows.Fields[1:]
		if before, first, found := strings.Cut(source, ": "); found && d.Delimiter != textfile.Blanks {
			source, targets = before, append(targets, strings.TrimSpace(first))
		}
		source = strings.TrimSpace(strings.TrimSuffix(source, ":"))
		err := d.Node(rows.Line, source, "")
		for _, target := range targets {
			if err == nil && !d.IsMissing(target) && target != ":" && target != "->" {
				err = d.Edge(rows.Line, source, target, false)
			}
		}
		return err
	})
}

// parseLGL reads lines of "# source", each followed by lines of a target and perhaps a weight.
func parseLGL(d *document) error {
	source := ""
	return d.eachRow(textfile.Blanks, "#", func(rows *textfile.Rows) error {
		switch {
		case rows.Comment != "":
			if source = strings.Clone(strings.TrimSpace(rows.Comment[1:])); strings.ContainsAny(source, " \t") {
				return rows.Refuse("%s is not one name", fault.Quote(source))
			}
			return d.Node(rows.Line, source, "")
		case source == "" || len(rows.Fields) > 2 || len(rows.Fields) == 2 && !edgebatch.IsNumber(rows.Fields[1]):
			return rows.Refuse(`LGL has a line of "# source" and then lines of a target and perhaps a weight`)
		}
		d.weigh(rows.Line, strings.Join(rows.Fields[1:], ""))
		return d.Edge(rows.Line, source, rows.Fields[0], false)
	})
}

// looksLikeLGL must tell LGL from an edge list with one-word comments.
func looksLikeLGL(text []byte) bool {
	sources, targets := map[string]bool{}, map[string]bool{}
	rows, likeEdges, last := 0, 0, ""
	lines := strings.FieldsFunc(ids.View(text), func(r rune) bool { return r == '\n' || r == '\r' })
	for i, line := range lines {
		name, isSource := strings.CutPrefix(strings.TrimSpace(line), "#")
		words := strings.Fields(name)
		switch {
		case len(words) == 0 && (!isSource || i == len(lines)-1):
		case isSource && len(words) == 1:
			sources[words[0]], last = true, words[0]
		case isSource || last == "" || len(words) > 2 || strings.ContainsAny(line, ",;|") || len(words) == 2 && !edgebatch.IsNumber(words[1]):
			return false
		default:
			_, isInteger := ids.Parse(words[len(words)-1])
			rows, targets[words[0]] = rows+1, true
			if len(words) == 2 && isInteger {
				likeEdges++
			}
		}
	}
	shared := false
	for source := range sources {
		shared = shared || targets[source]
	}
	// One odd row below a lone comment is a broken edge list.
	return rows > 0 && (likeEdges == 0 || len(sources) > 1 && shared)
}
