// Package filter is --where: a subset of SQL that means what it means in DuckDB.
//
// [Parse] replaces the clock with literals. [Filter.Given] puts in a file's partition
// values, and [Filter.Bind] finds the columns of what is left. The [Bound] filter travels to
// workers, where an [Evaluator] tests a batch of rows at a time. A row passes only if the filter is TRUE.
package filter

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"unicode/utf8"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// Filter is a condition on rows. A nil Filter passes all. Its methods may be called from several goroutines.
type Filter struct {
	root *node
	// written is the user's text, for messages.
	written string
	// dropped has the tests of columns that partition values have made moot. A file must still suit them.
	dropped []*node

	spell sync.Once
	text  string

	// Files share their partitions and schemas, and so what follows from those.
	mutex              sync.Mutex
	byKeys, byResidual map[string]*Filter
	names              []string
	byColumns          map[string]*Bound
}

type operator byte

const (
	literal operator = iota
	column
	not
	and
	or
	// is has the tested value and then NULL, TRUE or FALSE.
	is
	// in and between have the tested value first.
	in
	between
	equal
	unequal
	less
	atMost
	greater
	atLeast
)

// node is a part of an expression. It is never changed once built.
type node struct {
	Op   operator
	Args []*node
	// Negated makes NOT IN, NOT BETWEEN and IS NOT.
	Negated bool
	Value   scalar.Value
	// Path is a column's name, after those of the structs around it.
	Path []string
	// At is the offset in the user's text.
	At int
}

func (n *node) name() string { return strings.Join(n.Path, ".") }

func (n *node) isOperand() bool { return n.Op == literal || n.Op == column }

// isLeaf reports a condition that is not made of conditions.
func (n *node) isLeaf() bool {
	return n.Op != not && n.Op != and && n.Op != or && (n.Op != is || n.Args[0].isOperand())
}

func (n *node) is(truth bool) bool { return n.Op == literal && n.Value == scalar.Bool(truth) }

func (n *node) columns() (found []*node) {
	if n.Op == column {
		return []*node{n}
	}
	for _, arg := range n.Args {
		found = append(found, arg.columns()...)
	}
	return found
}

// PassesAll reports a filter that is plainly TRUE.
func (f *Filter) PassesAll() bool { return f == nil || f.root.is(true) }

// PassesNone reports a filter that is plainly FALSE.
func (f *Filter) PassesNone() bool { return f != nil && f.root.is(false) }

// String returns the canonical text, or "" if every row passes.
func (f *Filter) String() string {
	if f.PassesAll() {
		return ""
	}
	f.spell.Do(func() { f.text = f.root.String() })
	return f.text
}

// NeedsColumns reports whether a file must have columns to suit the filter.
func (f *Filter) NeedsColumns() bool { return f != nil && len(f.mentions()) > 0 }

// Mentions reports whether the filter has a column of this name.
func (f *Filter) Mentions(name string) bool {
	return f != nil && slices.ContainsFunc(f.mentions(), func(n *node) bool { return strings.EqualFold(n.name(), name) })
}

func (f *Filter) mentions() []*node {
	return (&node{Op: and, Args: append([]*node{f.root}, f.dropped...)}).columns()
}

// Key is a value that all rows of a file share.
type Key struct {
	Name  string
	Type  scalar.Type
	Value scalar.Value
}

// find prefers the name itself to one that differs in case, and returns all that match equally well.
func find(names []string, wanted string) (positions []int) {
	for _, matches := range []func(a, b string) bool{func(a, b string) bool { return a == b }, strings.EqualFold} {
		for i, name := range names {
			if matches(name, wanted) {
				positions = append(positions, i)
			}
		}
		if positions != nil {
			break
		}
	}
	return positions
}

// FindKey looks a key up as a filter does.
func FindKey(keys []Key, name string) (Key, bool) {
	if positions := find(keyNames(keys), name); positions != nil {
		return keys[positions[0]], true
	}
	return Key{}, false
}

func keyNames(keys []Key) (names []string) {
	for _, key := range keys {
		names = append(names, key.Name)
	}
	return names
}

// mistake is an error at an offset of the user's text.
type mistake struct {
	at    int
	cause string
}

func mistakeAt(at int, format string, args ...any) *mistake {
	return &mistake{at, fmt.Sprintf(format, args...)}
}

// in points at the place, below a line of the text around it.
func (m *mistake) in(file, written string) *fault.Error {
	const margin = 50
	before, after := []rune(written[:m.at]), []rune(written[m.at:])
	if len(before) > margin {
		before = append([]rune("..."), before[len(before)-margin:]...)
	}
	if len(after) > margin {
		after = append(after[:margin], []rune("...")...)
	}
	line := slices.Concat(before, after)
	for i, r := range line {
		if fault.Printable(string(r)) != string(r) {
			line[i] = ' '
		}
	}
	bad := fault.New(file, "%s\n  %s\n  %s^", m.cause, string(line), strings.Repeat(" ", len(before)))
	return bad.At("--where, character", int64(utf8.RuneCountInString(written[:m.at])+1))
}
