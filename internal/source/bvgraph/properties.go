package bvgraph

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/store/storage"
)

const (
	mostPropertyBytes = 1 << 20
	mostWindow        = 1 << 16
	mostNodes         = 1 << 40
	mostArcs          = 1 << 50

	recompress = "write the graph again as a big-endian BVGraph with the default codes, or export its arcs as text"
)

// layout is what the .properties file says of the stream of bits.
type layout struct {
	Nodes, Arcs int64
	// Window is how far back a list may refer, and Chain how many references may follow one another.
	Window, Chain int64
	// LeastInterval is 0 if runs of successors are not stored as intervals.
	LeastInterval int64

	Degrees, References, BlockCounts, Blocks, Intervals, Residuals, Offsets code
}

// lead is how many lists before a node's own its references can reach.
func (l layout) lead() int64 { return l.Window * l.Chain }

// properties are the entries of a Java property file.
type properties map[string]string

func parseProperties(text string) properties {
	entries := properties{}
	text = strings.NewReplacer("\\\r\n", "", "\\\n", "").Replace(text)
	for _, line := range strings.FieldsFunc(text, func(r rune) bool { return r == '\n' || r == '\r' }) {
		line = strings.TrimSpace(line)
		if end := strings.IndexAny(line, "=: \t"); end > 0 {
			entries[line[:end]] = strings.TrimLeft(line[end:], "=: \t")
		}
	}
	return entries
}

func readLayout(ctx context.Context, graph, described storage.File) (layout, error) {
	if described.Size > mostPropertyBytes {
		return layout{}, fault.New(graph.Path, "its .properties file is larger than the limit of %d MiB", mostPropertyBytes>>20)
	}
	text, err := storage.ReadRange(ctx, described, 0, described.Size)
	if err != nil {
		return layout{}, err
	}
	found, err := parseProperties(string(text)).layout()
	if err != nil {
		return found, fault.New(graph.Path, "its .properties file %v", err)
	}
	return found, nil
}

func (p properties) layout() (l layout, err error) {
	err = p.checkKind()
	number := func(key string, most int64) int64 {
		value, bad := p.number(key, 0, most)
		err = cmp.Or(err, bad)
		return value
	}
	l.Nodes, l.Arcs = number("nodes", mostNodes), number("arcs", mostArcs)
	l.Window, l.LeastInterval = number("windowsize", mostWindow), number("minintervallength", math.MaxInt32)
	if err != nil {
		return l, err
	}
	// A chain of unknown length only rules out splitting.
	if l.Chain, err = p.number("maxrefcount", 0, math.MaxInt32); err != nil {
		l.Chain = math.MaxInt32
	}
	err = p.setCodes(&l)
	return l, err
}

func (p properties) checkKind() error {
	class := strings.TrimPrefix(p["graphclass"], "class ")
	name := class[strings.LastIndexByte(class, '.')+1:]
	switch version, order := p["version"], p["endianness"]; {
	case class == "":
		return errors.New("names no graphclass, so it is not WebGraph's; if the graph is text, pass --input-format")
	case !strings.EqualFold(name, "BVGraph"):
		return fmt.Errorf("says that this is WebGraph's %s, and only BVGraph is read; "+
			"convert it with: java it.unimi.dsi.webgraph.BVGraph NAME NEWNAME", fault.Quote(name))
	case order != "" && order != "big":
		return fmt.Errorf("gives the endianness %s, and only big is read; with webgraph-rs, %s", fault.Quote(order), recompress)
	case version != "" && version != "0" && (version != "1" || order == ""):
		return fmt.Errorf("gives the version %s, which is not read; %s", fault.Quote(version), recompress)
	}
	return nil
}

func (p properties) number(key string, least, most int64) (int64, error) {
	text, stated := p[key]
	if !stated {
		return 0, fmt.Errorf("lacks the entry %s", key)
	}
	value, err := strconv.ParseInt(text, 10, 64)
	if err != nil || value < least || value > most {
		return 0, fmt.Errorf("gives %s as %s; the limits are %d and %d", key, fault.Quote(text), least, most)
	}
	return value, nil
}

func (p properties) setCodes(l *layout) (err error) {
	k := int64(3)
	if _, stated := p["zetak"]; stated {
		if k, err = p.number("zetak", 1, math.MaxInt32); err != nil {
			return err
		}
	}
	l.References, l.Residuals = code{Kind: unary}, code{Kind: zeta, K: uint64(k)}
	components := map[string]*code{
		"OUTDEGREES": &l.Degrees, "REFERENCES": &l.References, "BLOCK_COUNT": &l.BlockCounts, "BLOCKS": &l.Blocks,
		"INTERVALS": &l.Intervals, "RESIDUALS": &l.Residuals, "OFFSETS": &l.Offsets,
	}
	for _, flag := range strings.FieldsFunc(p["compressionflags"], func(r rune) bool { return r == '|' || r == ' ' }) {
		cut := max(strings.LastIndexByte(flag, '_'), 0)
		component := components[flag[:cut]]
		named, known := codeNamed(flag[cut+1:], uint64(k))
		if component == nil || !known {
			return fmt.Errorf("has the compression flag %s, which is not read; %s", fault.Quote(flag), recompress)
		}
		*component = named
	}
	// webgraph-rs, which alone states an endianness, has one flag for blocks and their count.
	if p["endianness"] != "" && !strings.Contains(p["compressionflags"], "BLOCK_COUNT") {
		l.BlockCounts = l.Blocks
	}
	return nil
}
