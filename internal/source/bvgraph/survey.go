// Package bvgraph reads the compressed graphs of Boldi and Vigna's WebGraph
// framework ("The WebGraph Framework I: Compression Techniques", WWW 2004).
//
// A .graph file is a stream of bits with a sorted list of successors for each
// node in turn. A list may copy from one of the few before it, so a reader holds
// that window of lists and nothing else. The .properties file names the codes,
// and the optional .offsets file says where each list starts.
package bvgraph

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"unicode/utf8"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
)

// Format is BVGraph. It has no signature, so formats that have one should be asked first.
var Format = format.Format{Name: "bvgraph", Synonyms: []string{"webgraph"}, Binary: true, Survey: survey, Recognises: recognises}

// packedText starts a text file that only looks binary.
var packedText = []string{"\x1f\x8b", "\x28\xb5\x2f\xfd", "\xfd7zXZ\x00", "PK\x03\x04", "BZh", "\xff\xfe", "\xfe\xff"}

// recognises leaves a .graph of text, such as METIS writes, to other formats.
func recognises(probe *format.Probe) bool {
	start := probe.Start
	if probe.Extension() != ".graph" {
		return false
	}
	// Text may hold NUL in UTF-16, Ctrl-A from Hive and Ctrl-Z from DOS.
	hasControls := slices.ContainsFunc(start, func(b byte) bool { return b > 1 && b < '\t' || b > '\r' && b < ' ' && b != 0x1a })
	if _, described := probe.Sidecars[".properties"]; described {
		isASCII := !slices.ContainsFunc(start, func(b byte) bool { return b >= utf8.RuneSelf })
		return hasControls || !isASCII || !bytes.Contains(start, []byte("\n"))
	}
	isGarbled := !utf8.Valid(start) && !bytes.ContainsAny(start, "\r\n")
	isPacked := slices.ContainsFunc(packedText, func(magic string) bool { return bytes.HasPrefix(start, []byte(magic)) })
	return (hasControls || isGarbled) && !isPacked
}

func survey(ctx context.Context, probe *format.Probe) (found format.Survey, err error) {
	file := probe.File
	described, exists := probe.Sidecars[".properties"]
	if !exists {
		return found, fault.New(file.Path, "a BVGraph cannot be read without its .properties file; "+
			"put NAME.properties beside NAME.graph, and give the path of the .graph")
	}
	layout, err := readLayout(ctx, file, described)
	if err != nil {
		return found, err
	}
	if layout.Nodes > 8*file.Size {
		return found, fault.New(file.Path, "the file is too short for the %d nodes of its .properties: "+
			"it is cut short, or they describe another graph", layout.Nodes)
	}
	parts, how := []*part{{Layout: layout, End: layout.Nodes}}, "none, so one thread reads the graph"
	if offsets, exists := probe.Sidecars[".offsets"]; exists && layout.lead() > mostLead {
		how = "not used, since chains of references may be too long"
	} else if exists {
		if parts, err = divide(ctx, file, offsets, layout); err != nil {
			return found, err
		}
		how = fmt.Sprintf("used, for %d splits", len(parts))
	}
	for _, p := range parts {
		found.Splits = append(found.Splits, format.Split{
			Source: textstream.Source{File: file}, Reader: p, Rows: 1 + (layout.Arcs+layout.Nodes)/int64(len(parts)), Literal: true,
		})
	}
	found.Types, found.MostNodes = []tablefile.Type{tablefile.Int64}, layout.Nodes
	found.Details = []string{
		fmt.Sprintf("nodes: %d", layout.Nodes), fmt.Sprintf("edges: %d", layout.Arcs),
		fmt.Sprintf("window: %d", layout.Window), "offsets: " + how,
	}
	return found, nil
}
