// Package foreign names the formats that switchboard knows but does not read,
// and says how to convert each into one that it does.
package foreign

import (
	"bytes"
	"context"
	"io"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
)

// stranger is a format that is refused. Its advice calls the file FILE.
type stranger struct {
	what, advice string
	pattern      *regexp.Regexp
	// A file must also have one of extensions, and pass test, if those are set.
	extensions []string
	test       func(*format.Probe) bool
}

// known takes a pattern in which a dot also matches the end of a line.
func known(what, pattern, advice string) stranger {
	return stranger{what: what, advice: advice, pattern: regexp.MustCompile("(?s)" + pattern)}
}

func (s stranger) named(extensions ...string) stranger {
	s.extensions = extensions
	return s
}

func (s stranger) when(test func(*format.Probe) bool) stranger {
	s.test = test
	return s
}

// find returns the first in a table that fits a file and the text that is shown of it, or nil.
func find(table []stranger, probe *format.Probe, shown []byte) *stranger {
	extension := probe.Extension()
	for _, s := range table {
		isNamed := s.extensions == nil || slices.Contains(s.extensions, extension)
		if isNamed && s.pattern.Match(shown) && (s.test == nil || s.test(probe)) {
			return new(s)
		}
	}
	return nil
}

// asCharacters lets a pattern, which knows only UTF-8, match any byte.
func asCharacters(start []byte) (text []byte) {
	for _, b := range start {
		text = utf8.AppendRune(text, rune(b))
	}
	return text
}

func (s *stranger) refuse(probe *format.Probe) error {
	if s == nil {
		return nil
	}
	return fault.New(probe.File.Path, "this is %s, which switchboard does not read; %s", s.what, s.advice)
}

// Binary refuses a file that no binary format has recognised, before it is taken for text.
func Binary(probe *format.Probe) error {
	if probe.Members != nil {
		names := strings.Join(slices.Sorted(slices.Values(probe.Members)), "\n") + "\n"
		return find(zipped, probe, []byte(names)).refuse(probe)
	}
	return find(binaries, probe, asCharacters(probe.Start)).refuse(probe)
}

// Text refuses text that no format has recognised, and that would pass for an edge list.
func Text(probe *format.Probe) error { return find(texts, probe, probe.Top()).refuse(probe) }

// tarArchive is unpacked by the same command, whether or not it is compressed.
const tarArchive = "a tar archive"

// Unpacked refuses a file whose head, once unpacked, is not text.
func Unpacked(ctx context.Context, probe *format.Probe) error {
	if compression := probe.Head.Source.Compression; compression != "" {
		start, err := unpackedStart(ctx, probe)
		if err != nil {
			return err
		}
		if found := find(packed, probe, asCharacters(start)); found != nil {
			return fault.New(probe.File.Path, "this is %s, packed as a whole with %s; unpack it, and name the file that comes out",
				found.what, compression)
		}
		if found := find(binaries, probe, asCharacters(start)); found != nil {
			if found.what != tarArchive {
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
	return fault.New(probe.File.Path, "the file is neither Parquet nor text nor any other format that switchboard knows, "+
		"or it is damaged; text in UTF-16 without a byte-order mark needs --encoding utf-16le or utf-16be")
}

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

var oddControls = regexp.MustCompile(oddControl)

// isTextButForZeros allows a run of zeros to a line, as a crash or a padded field leaves them.
func isTextButForZeros(text []byte) bool {
	const bytesPerOdd, runsPerLine = 100, 4
	pieces := bytes.FieldsFunc(text, func(r rune) bool { return r == 0 })
	lines := bytes.Count(text, []byte("\n")) + bytes.Count(text, []byte("\r"))
	return len(pieces) > 0 && len(oddControls.FindAllIndex(text, -1))*bytesPerOdd < len(text) && len(pieces) <= 2+runsPerLine*lines
}

func choosesNoColumns(probe *format.Probe) bool { return probe.Options.Columns.Source == "" }

func listsNodes(probe *format.Probe) bool { return probe.Options.Columns.NodeList }

// isTGF looks for lines of a node and its label, a lone #, and edges between those nodes.
// An edge list with such a comment repeats ids in its first column, or has them in its second.
func isTGF(probe *format.Probe) bool {
	named := probe.Extension() == ".tgf"
	if !named && bytes.IndexByte(probe.Head.Text, '#') < 0 {
		return false
	}
	nodes, labels, edges, parted := map[string]bool{}, map[string]bool{}, 0, false
	for line := range strings.FieldsFuncSeq(string(probe.Head.Lines()), func(r rune) bool { return r == '\n' || r == '\r' }) {
		switch words := strings.Fields(line); {
		case len(words) == 0:
		case len(words) == 1 && words[0] == "#" && len(nodes) > 0 && !parted:
			parted = true
			if named {
				return true
			}
		case parted && len(words) > 1 && nodes[words[0]] && nodes[words[1]]:
			edges++
		case parted || nodes[words[0]] || line[0] == '#':
			return false
		default:
			nodes[words[0]] = true
			if len(words) > 1 && words[1] != words[0] {
				labels[words[1]] = true
			}
		}
	}
	for label := range labels {
		if nodes[label] {
			return false
		}
	}
	return edges > 0 || named && !probe.Head.Whole
}
