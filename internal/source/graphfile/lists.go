package graphfile

import (
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/edgebatch"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
)

var (
	// AdjacencyList has rows of a node, perhaps with a colon, and its targets.
	AdjacencyList = define(kind{name: "adjlist", extensions: []string{".adjlist"}, survey: surveyAdjacencyList, parse: parseAdjacencyList})
	// LGL has lines of "# source", each followed by lines of a target and perhaps a weight.
	LGL = define(kind{name: "lgl", extensions: []string{".lgl"}, recognises: isLGL, parse: parseLGL})
)

func surveyAdjacencyList(probe *format.Probe, settings *reader, _ *format.Survey) error {
	sample, _ := textfile.TakeSample(probe.Head, textfile.Options{Options: probe.Options}) // its rows are ragged, and need not make a table
	settings.follow(sample)
	if settings.Header == format.HasHeader && len(sample.Rows) > 0 {
		settings.SkipLines = sample.Rows[0].Line
	}
	if probe.Options.Delimiter == 0 {
		settings.Delimiter = listDelimiter(headOf(probe))
	}
	return nil
}

// listDelimiter finds the delimiter of an adjacency list, most of whose rows may have none.
func listDelimiter(d *document) byte {
	for d.next(d.CommentMarks()) {
		if at := strings.IndexAny(d.raw, ",;|"); at > 0 {
			return d.raw[at]
		}
	}
	return textfile.Blanks
}

func parseAdjacencyList(d *document) {
	for fields := range d.tableRows() {
		source, targets := fields[0], fields[1:]
		if before, first, found := strings.Cut(source, ": "); found && d.Delimiter != textfile.Blanks {
			source, targets = before, append(targets, strings.TrimSpace(first))
		}
		source = strings.TrimSpace(strings.TrimSuffix(source, ":"))
		d.node(source, "")
		for _, target := range targets {
			if !d.out.IsMissing(target) && target != ":" && target != "->" {
				d.edge(source, target, false)
			}
		}
	}
}

func parseLGL(d *document) {
	source := ""
	for d.nextRow(textfile.Blanks, "#") {
		switch fields := d.rows.Fields; {
		case d.rows.Comment != "":
			source = strings.Clone(strings.TrimSpace(d.rows.Comment[1:]))
			if strings.ContainsAny(source, " \t") {
				d.refuse("%s is not one name", fault.Quote(source))
			}
			d.node(source, "")
		case source == "" || !isLGLTarget(fields):
			d.refuse(`LGL has a line of "# source" and then lines of a target and perhaps a weight`)
		default:
			d.weigh(wordAt(fields, 1))
			d.edge(source, fields[0], false)
		}
	}
}

func isLGLTarget(words []string) bool {
	return len(words) == 1 || len(words) == 2 && edgebatch.IsNumber(words[1])
}

// isLGL must tell LGL from an edge list with one-word comments.
func isLGL(probe *format.Probe) bool {
	sources, targets := map[string]bool{}, map[string]bool{}
	rows, likeEdges, last := 0, 0, ""
	lines := strings.FieldsFunc(ids.View(probe.Top()), func(r rune) bool { return r == '\n' || r == '\r' })
	for i, line := range lines {
		name, isSource := strings.CutPrefix(strings.TrimSpace(line), "#")
		words := strings.Fields(name)
		switch {
		case len(words) == 0 && (!isSource || i == len(lines)-1):
		case isSource && len(words) == 1:
			sources[words[0]], last = true, words[0]
		case isSource || last == "" || !isLGLTarget(words) || strings.ContainsAny(line, ",;|"):
			return false
		default:
			_, isInteger := ids.Parse(words[len(words)-1])
			rows, targets[words[0]] = rows+1, true
			if len(words) == 2 && isInteger {
				likeEdges++
			}
		}
	}
	// One odd row below a lone comment is a broken edge list.
	return rows > 0 && (likeEdges == 0 || len(sources) > 1 && shared(sources, targets) > 0)
}
