// Package wordlines reads the lines of formats that have no quoting, as words parted by blanks.
package wordlines

import (
	"bytes"
	"context"
	"math"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/textstream"
)

// Lines is a place in a text. Its strings are valid until the next line is read.
type Lines struct {
	*textstream.Lines
	// Raw is the current line, and Text the same without blanks around it.
	Raw, Text string

	file  string
	words []string
}

// Open starts at the top of a split.
func Open(ctx context.Context, out *format.Sink) (*Lines, error) {
	lines, err := out.Lines(ctx)
	return &Lines{Lines: lines, file: out.Source.File.Path}, err
}

// OfHead reads the whole lines in the head of a file.
func OfHead(probe *format.Probe) *Lines {
	return &Lines{Lines: textstream.NewLines(probe.File.Path, bytes.NewReader(probe.Head.Lines())), file: probe.File.Path}
}

// Next reads a line, which may be blank, or returns io.EOF.
func (l *Lines) Next() error {
	line, err := l.Lines.Next()
	// A byte-order mark is left inside a file when two are joined, and DOS ended files with Ctrl-Z.
	l.Raw = strings.TrimSuffix(strings.TrimPrefix(ids.View(line), textstream.ByteOrderMark), "\x1a")
	l.Text = strings.TrimSpace(l.Raw)
	return err
}

// NextFilled is Next, passing over blank lines and those that start with one of the comment marks.
func (l *Lines) NextFilled(comments string) error {
	for {
		if err := l.Next(); err != nil || l.Text != "" && !l.StartsWithAny(comments) {
			return err
		}
	}
}

// Each visits the remaining lines that NextFilled would stop at. visit may return io.EOF to end early.
func (l *Lines) Each(comments string, visit func() error) error {
	return format.UntilEOF(func() error {
		if err := l.NextFilled(comments); err != nil {
			return err
		}
		return visit()
	})
}

// StartsWithAny reports whether Text starts with one of the marks.
func (l *Lines) StartsWithAny(marks string) bool {
	return l.Text != "" && strings.IndexByte(marks, l.Text[0]) >= 0
}

// Words splits Text.
func (l *Lines) Words() []string {
	l.words = l.words[:0]
	for word := range strings.FieldsSeq(l.Text) {
		l.words = append(l.words, word)
	}
	return l.words
}

// Refuse returns an error about the current line.
func (l *Lines) Refuse(format string, args ...any) error {
	return fault.New(l.file, format, args...).At("line", max(l.Number, 1))
}

// Node reads a word as one of the nodes 1 to count.
func (l *Lines) Node(word string, count int64) (int64, error) {
	node, isCount := Count(word)
	if !isCount || node < 1 || node > count {
		return 0, l.Refuse("node %s is not from 1 to %d, as the file declares", fault.Quote(word), count)
	}
	return node, nil
}

// Count reads a canonical decimal that is not negative, and small enough to double.
func Count(word string) (count int64, isCount bool) {
	n, isInteger := ids.Parse(word)
	return int64(n.Bits), isInteger && n.Bits <= math.MaxInt64/2
}
