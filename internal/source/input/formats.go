package input

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/arrowfile"
	"github.com/switchboard-dynamics/switchboard/internal/source/bvgraph"
	"github.com/switchboard-dynamics/switchboard/internal/source/foreign"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/graphfile"
	"github.com/switchboard-dynamics/switchboard/internal/source/jsongraph"
	"github.com/switchboard-dynamics/switchboard/internal/source/lake"
	"github.com/switchboard-dynamics/switchboard/internal/source/npz"
	"github.com/switchboard-dynamics/switchboard/internal/source/parquetfile"
	"github.com/switchboard-dynamics/switchboard/internal/source/textfile"
	"github.com/switchboard-dynamics/switchboard/internal/source/xlsx"
)

// formats are asked in this order whether they recognise a file. Among binary
// ones and among text, those with a signature come before those told by their shape.
var formats = []format.Format{
	parquetfile.Format, arrowfile.Format, npz.Format, xlsx.Format, bvgraph.Format,

	graphfile.GraphML, graphfile.GEXF, graphfile.MatrixMarket, graphfile.Pajek, graphfile.GML,
	graphfile.DOT, graphfile.TNTP, graphfile.NTriples, graphfile.DIMACS, jsongraph.Format, jsongraph.Lines,
	graphfile.KONECT, graphfile.Multiline, graphfile.METIS, graphfile.LGL, graphfile.SIF,
	textfile.EdgeList, textfile.NCOL, graphfile.AdjacencyList, graphfile.Matrix,
}

// FormatNames lists the values of --input-format.
func FormatNames() (names []string) {
	for _, f := range formats {
		names = append(names, f.Name)
	}
	for _, table := range lake.Formats {
		names = append(names, string(table))
	}
	slices.Sort(names)
	return names
}

// ParseFormat returns the name of the format that a name or synonym means. The empty name stands for detection.
func ParseFormat(name string) (string, error) {
	if table := strings.ToLower(name); slices.Contains(lake.Formats, lake.Format(table)) {
		return table, nil
	}
	found := findFormat(func(f format.Format) bool {
		return strings.EqualFold(name, f.Name) || slices.Contains(f.Synonyms, strings.ToLower(name))
	})
	if name != "" && found.Name == "" {
		return "", fmt.Errorf("unknown input format %q; the formats are %s", name, strings.Join(FormatNames(), ", "))
	}
	return found.Name, nil
}

// findFormat returns a format without a name if none matches.
func findFormat(matches func(format.Format) bool) format.Format {
	if i := slices.IndexFunc(formats, matches); i >= 0 {
		return formats[i]
	}
	return format.Format{}
}

// detect finds the format of a file, unless given names it, and reads the head of text.
func detect(ctx context.Context, probe *format.Probe, given string) (format.Format, error) {
	// Whoever names both the columns and the lines to leave out means a table, though it be DIMACS or TNTP.
	options := probe.Options
	isTable := options.Columns.NodeList || options.Columns.Source != "" && (options.Comments != "" || options.SkipLines > 0)
	suits := func(f format.Format) bool { return f.Tabular || !isTable }
	recognises := func(f format.Format) bool { return suits(f) && f.Recognises != nil && f.Recognises(probe) }
	found := findFormat(func(f format.Format) bool { return f.Name == given || given == "" && f.Binary && recognises(f) })
	if found.Binary {
		return found, nil
	}
	// A format of text that is given for a workbook says how its sheet is laid out.
	if sheets := findFormat(func(f format.Format) bool { return f.HoldsText && recognises(f) }); sheets.Name != "" {
		probe.Inner = found
		return sheets, nil
	}
	if err := foreign.Binary(probe); err != nil {
		return found, err
	}
	if err := probe.ReadHead(ctx); err != nil {
		return found, err
	}
	if parquetfile.HasMagic(probe.Head.Text) {
		return found, fault.New(probe.File.Path, "this is Parquet, not text; unpack it if it is compressed as a whole")
	}
	if err := foreign.Unpacked(ctx, probe); err != nil || given != "" {
		return found, err
	}
	if found = findFormat(func(f format.Format) bool { return !f.Binary && recognises(f) }); found.Name != "" {
		return found, nil
	}
	if err := foreign.Text(probe); err != nil {
		return found, err
	}
	hasExtension := func(f format.Format) bool { return suits(f) && slices.Contains(f.Extensions, probe.Extension()) }
	if found = findFormat(hasExtension); found.Name != "" {
		return found, nil
	}
	return graphfile.Table, nil
}
