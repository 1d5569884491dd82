package graphfile

import (
	"context"
	"regexp"
	"strconv"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/attribute"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
)

var (
	konectHeader = regexp.MustCompile(`^\s*%\s*(sym|asym|bip)\s[^\r\n]*(?:[\r\n]+%\s*\d+\s+(\d+)\s+(\d+))?`)
	snapHeader   = regexp.MustCompile(`(?i)^\s*#\s*undirected graph`)
)

// surveyTable decides between an edge list and an adjacency matrix.
func surveyTable(_ context.Context, probe *format.Probe) (format.Survey, error) {
	options := textfile.Options{Options: textfile.Own(probe)}
	sample, err := textfile.TakeSample(probe.Head, options)
	if err != nil {
		return format.Survey{}, err
	}
	layout, verdict := MatrixLayout{}, NotMatrix
	if wanted := options.Columns; wanted.Source == "" && wanted.Target == "" && !wanted.NodeList && wanted.Count == "" && wanted.Weight == "" && !options.Own && !sample.Dicts {
		layout, verdict = JudgeMatrix(sample)
	}
	switch verdict {
	case MaybeMatrix:
		return format.Survey{}, fault.New(probe.File.Path, "cannot tell whether this is an adjacency matrix or an edge list; pass --input-format matrix or --input-format edgelist")
	case IsMatrix:
		found := probe.Whole(&reader{Kind: matrix, Delimiter: sample.Delimiter, Quoting: sample.Quoting, Comments: options.CommentMarks(), SkipLines: sample.SkipLines, Layout: layout})
		found.Format, found.Notices = string(matrix), []string{"reading an adjacency matrix, with edges from row to column"}
		if !layout.ColumnNames && !layout.RowNames {
			found.Notices[0] += " and nodes numbered from 1"
		}
		return found, nil
	}
	findings, err := textfile.Detect(probe, sample, options)
	if verdict == SquareEdgeList {
		findings.Survey.Notices = append(findings.Survey.Notices, "reading a square table as an edge list; --input-format matrix reads it as a matrix")
	}
	findings.Undirected = !findings.NodeList && snapHeader.Match(probe.Top())
	return findings.Splits(probe.Head), err
}

func surveyKONECT(_ context.Context, probe *format.Probe) (format.Survey, error) {
	header := append(konectHeader.FindStringSubmatch(string(probe.Top())), "", "", "", "")
	if header[1] == "bip" && probe.Options.Columns.Bipartite == nil {
		return format.Survey{}, fault.New(probe.File.Path, "this KONECT network is bipartite, and numbers each side from 1; --bipartite reads its edges from the first side to the second")
	}
	findings, err := textfile.DetectRagged(probe, textfile.Pairs(probe.Options))
	findings.Undirected = header[1] == "sym"
	found := findings.Splits(probe.Head)
	found.Names = []string{2: attribute.Weight, 3: "time"}
	if nodes, err := strconv.ParseInt(header[2], 10, 64); err == nil && header[2] == header[3] && header[1] != "bip" {
		found.Splits = append(found.Splits, format.Split{Source: probe.Head.Source, Rows: 1 + min(nodes, probe.File.Size), Reader: &reader{Kind: numbered, Nodes: nodes}})
	}
	return found, err
}
