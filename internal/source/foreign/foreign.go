// Package foreign names the formats that switchboard knows but does not read,
// and says how to convert each into one that it does.
package foreign

import (
	"bytes"
	"context"
	"fmt"
	"io"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// stranger is a format that is refused. Its advice calls the file FILE.
type stranger struct{ what, advice string }

func (s stranger) refuse(probe *format.Probe) error {
	if s.what == "" {
		return nil
	}
	return fault.New(probe.File.Path, "this is %s, which switchboard does not read; %s", s.what, s.advice)
}

// Binary refuses a file that no binary format has recognised, before it is taken for text.
func Binary(probe *format.Probe) error {
	if probe.Members != nil {
		return zipped(probe.Members).refuse(probe)
	}
	return binaryStranger(probe.Start, probe.Extension()).refuse(probe)
}

// Unpacked refuses a file whose head, once unpacked, is not text.
func Unpacked(ctx context.Context, probe *format.Probe) error {
	if compression := probe.Head.Source.Compression; compression != "" {
		start, err := unpackedStart(ctx, probe)
		if err != nil {
			return err
		}
		if what := readUnpacked(start, probe.Extension()); what != "" {
			return fault.New(probe.File.Path, "this is %s, packed as a whole with %s; unpack it, and name the file that comes out", what, compression)
		}
		if found := binaryStranger(start, probe.Extension()); found.what != "" {
			if found != tarArchive {
				found.what, found.advice = found.what+" packed with "+compression, "unpack it, then "+found.advice
			}
			return found.refuse(probe)
		}
	}
	text := probe.Head.Text
	before, _, hasZero := bytes.Cut(text, []byte{0})
	switch {
	case !hasZero:
		return nil
	case isTextButForZeros(text):
		line := 1 + bytes.Count(before, []byte("\n")) + bytes.Count(before, []byte("\r")) - bytes.Count(before, []byte("\r\n"))
		return fault.New(probe.File.Path, "the text holds a zero byte (NUL), so it may be damaged; "+
			`if the rest of the line is sound, tr -d '\000' removes such bytes`).At("line", int64(line))
	}
	return fault.New(probe.File.Path, "the file is neither Parquet nor text nor any other format that switchboard knows, or it is damaged; "+
		"text in UTF-16 without a byte-order mark needs --encoding utf-16le or utf-16be")
}

// Text refuses text that no format has recognised, and that would pass for an edge list.
func Text(probe *format.Probe) error { return textStranger(probe).refuse(probe) }

// unpackedStart returns the first bytes inside a compressed file, not decoded.
func unpackedStart(ctx context.Context, probe *format.Probe) ([]byte, error) {
	const size = 512
	source, text := probe.Head.Source, probe.Head.Text
	if source.Encoding == "" {
		return text[:min(len(text), size)], nil
	}
	source.Encoding = ""
	unpacked, err := source.Open(ctx)
	if err != nil {
		return nil, err
	}
	defer unpacked.Close()
	return io.ReadAll(io.LimitReader(unpacked, size))
}

// isOddControl leaves out zero, and the control characters that part fields and lines.
func isOddControl(b byte) bool {
	return b < ' ' && bytes.IndexByte([]byte("\x00\x01\t\n\v\f\r\x1a\x1b\x1e\x1f"), b) < 0
}

func looksBinary(start []byte) bool {
	return bytes.ContainsFunc(start, func(r rune) bool { return r == 0 || r < ' ' && isOddControl(byte(r)) })
}

// isTextButForZeros allows a run of zeros to a line, as a crash or a padded field leaves them.
func isTextButForZeros(text []byte) bool {
	var plain, odd, runs, lines int
	for i, b := range text {
		switch {
		case b == 0 && (i == 0 || text[i-1] != 0):
			runs++
		case b == '\n' || b == '\r':
			lines++
		case isOddControl(b):
			odd++
		case b >= ' ':
			plain++
		}
	}
	const plainPerOdd, runsPerLine = 100, 4
	return plain > plainPerOdd*odd && runs <= 1+runsPerLine*lines
}

// python is a command that finds the file's name in f.
func python(modules, program string) string {
	return fmt.Sprintf(`python -c 'import sys, %s; f = sys.argv[1]; %s' FILE`, modules, program)
}

// viaPandas advises on a table that an expression reads.
func viaPandas(modules, table string) string {
	return "convert it with " + python(modules, table+`.to_csv("edges.csv", index=False)`)
}

// viaNetworkX advises on a graph that an expression reads. GraphML keeps direction and isolated nodes.
func viaNetworkX(graph string) string {
	return "convert it with " + python("networkx as nx", `nx.write_graphml(`+graph+`, "graph.graphml")`)
}

// viaCut advises on text that has a section of nodes and one of edges, each of which a filter cuts out.
func viaCut(edges, nodes string) string {
	return fmt.Sprintf("cut it in two with %s FILE > edges.txt and %s FILE > nodes.txt, and read edges.txt --source 1 --target 2 --header=false --nodes nodes.txt", edges, nodes)
}

func viaExport(program, target string) string {
	return fmt.Sprintf("open it in %s and export it as %s", program, target)
}

// ToNTriples says how to convert RDF from a syntax that rdflib knows by the name given.
func ToNTriples(syntax string) string {
	return "convert it with " + python("rdflib", fmt.Sprintf(`rdflib.Graph().parse(f, format=%q).serialize("graph.nt", format="nt", encoding="utf-8")`, syntax))
}
