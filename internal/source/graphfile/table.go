package graphfile

import (
	"cmp"
	"context"
	"regexp"
	"strconv"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
)

var (
	// Table is any text that no other format takes: an edge list or an adjacency matrix.
	Table = format.Format{Name: textfile.EdgeList.Name, Tabular: true, Survey: surveyTable}
	// KONECT is an edge list below comments that give its direction, and perhaps the numbers of edges and of nodes at each end.
	KONECT = format.Format{Name: "konect", Tabular: true, Survey: surveyKONECT, Recognises: func(probe *format.Probe) bool {
		return !probe.Options.Columns.NodeList && konectHeader.Match(probe.Top())
	}}

	konectHeader = regexp.MustCompile(`^\s*%\s*(sym|asym|bip)\s[^\r\n]*(?:[\r\n]+%\s*\d+\s+(\d+)\s+(\d+))?`)
	snapHeader   = regexp.MustCompile(`(?i)^\s*#\s*undirected graph`)
)

func surveyTable(ctx context.Context, probe *format.Probe) (format.Survey, error) {
	options := textfile.Options{Options: textfile.Own(probe)}
	sample, err := textfile.TakeSample(probe.Head, options)
	if err != nil {
		return format.Survey{}, err
	}
	layout, judged := matrixLayout{}, notMatrix
	wanted := options.Columns
	if cmp.Or(wanted.Source, wanted.Target, wanted.Count, wanted.Weight) == "" && !wanted.NodeList && !options.Own && !sample.Dicts {
		layout, judged = judgeMatrix(sample)
	}
	switch judged {
	case maybeMatrix:
		return format.Survey{}, fault.New(probe.File.Path,
			"cannot tell whether this is an adjacency matrix or an edge list; pass --input-format matrix or --input-format edgelist")
	case isMatrix:
		found, err := Matrix.Survey(ctx, probe)
		found.Format, found.Notices = Matrix.Name, []string{"reading an adjacency matrix, with edges from row to column"}
		if !layout.ColumnNames && !layout.RowNames {
			found.Notices[0] += " and nodes numbered from 1"
		}
		return found, err
	}
	findings, err := textfile.Detect(probe, sample, options)
	if judged == squareEdgeList {
		const notice = "reading a square table as an edge list; --input-format matrix reads it as a matrix"
		findings.Survey.Notices = append(findings.Survey.Notices, notice)
	}
	findings.Undirected = !findings.NodeList && snapHeader.Match(probe.Top())
	return findings.Splits(probe.Head), err
}

func surveyKONECT(_ context.Context, probe *format.Probe) (format.Survey, error) {
	header := konectHeader.FindStringSubmatch(string(probe.Top()))
	direction, sources, targets := wordAt(header, 1), wordAt(header, 2), wordAt(header, 3)
	if direction == "bip" && probe.Options.Columns.Bipartite == nil {
		return format.Survey{}, fault.New(probe.File.Path,
			"this KONECT network is bipartite, and numbers each side from 1; --bipartite reads its edges from the first side to the second")
	}
	findings, err := textfile.DetectRagged(probe, textfile.Pairs(probe.Options))
	findings.Undirected = direction == "sym"
	found := findings.Splits(probe.Head)
	found.Names = []string{2: attribute.Weight, 3: "time"}
	if nodes, err := strconv.ParseInt(sources, 10, 64); err == nil && sources == targets && direction != "bip" {
		declared := format.Split{Source: probe.Head.Source, Rows: 1 + min(nodes, probe.File.Size), Reader: &numberedNodes{nodes}}
		found.Splits = append(found.Splits, declared)
	}
	return found, err
}

// numberedNodes declares the nodes 1 to Count, and reads nothing.
type numberedNodes struct{ Count int64 }

func init() { format.Register(&numberedNodes{}) }

// Read implements format.Reader.
func (n *numberedNodes) Read(_ context.Context, out *format.Sink) error {
	d := document{out: out, nodes: n.Count}
	d.declareNodes()
	return d.err
}
