// Package filter is --where: a subset of SQL that means what it means in DuckDB.
//
// [Parse] replaces the clock with literals. [Filter.Given] puts in a file's partition
// values, and [Filter.Bind] finds the columns of what is left. The [Bound] filter travels to
// workers, where an [Evaluator] tests a batch of rows at a time. A row passes only if the filter is TRUE.
package filter

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// Filter is a condition on rows. A nil Filter passes all. Its methods may be called from several goroutines.
type Filter struct {
	root *node
	// written is the user's text, for messages.
	written string
	// wanted has the first mention of each name that is no key.
	// Keys may have made a mention moot, but a misspelt name must still be noticed.
	wanted []*node
	// now is what the clock showed, whether or not the text reads it.
	now        time.Time
	readsClock bool

	spell sync.Once
	text  string

	// Files share their partitions and schemas, and so what follows from those.
	byKeys, byResidual memo[*Filter]
	byColumns          memo[*Bound]
}

// memo has what was first worked out for each key.
type memo[V any] struct {
	mutex sync.Mutex
	known map[string]V
}

func (m *memo[V]) get(key string, workOut func() (V, *mistake)) (value V, bad *mistake) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.known == nil {
		m.known = map[string]V{}
	}
	if value, isKnown := m.known[key]; isKnown {
		return value, nil
	}
	if value, bad = workOut(); bad == nil {
		m.known[key] = value
	}
	return value, bad
}

// shared returns the first value that was offered for a key.
func (m *memo[V]) shared(key string, offered V) V {
	first, _ := m.get(key, func() (V, *mistake) { return offered, nil })
	return first
}

type operator byte

const (
	literal operator = iota
	column
	// makeDate has a year, a month and a day, each a literal or a column.
	makeDate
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

func (n *node) isOperand() bool { return n.Op <= makeDate }

// isQuoted reports a literal in quotes, which takes the type of what it is compared with.
func (n *node) isQuoted() bool { return n.Op == literal && n.Value.Kind == scalar.Text }

func (n *node) isOrdering() bool { return n.Op == between || n.Op >= less }

// isLeaf reports a condition that is not made of conditions.
func (n *node) isLeaf() bool {
	return n.Op != not && n.Op != and && n.Op != or && (n.Op != is || n.Args[0].isOperand())
}

func (n *node) is(truth bool) bool { return n.Op == literal && n.Value == scalar.Bool(truth) }

func (n *node) has(matches func(arg *node) bool) bool { return slices.ContainsFunc(n.Args, matches) }

// all returns the outermost nodes that match, in the order of the text.
func (n *node) all(matches func(*node) bool) (found []*node) {
	if matches(n) {
		return []*node{n}
	}
	for _, arg := range n.Args {
		found = append(found, arg.all(matches)...)
	}
	return found
}

func (n *node) columns() []*node { return n.all(func(n *node) bool { return n.Op == column }) }

// distinct keeps the first of the nodes that are spelt alike.
func distinct(nodes []*node) []*node {
	seen := map[string]bool{}
	return slices.DeleteFunc(nodes, func(n *node) bool {
		text := n.String()
		isRepeat := seen[text]
		seen[text] = true
		return isRepeat
	})
}

// mapped returns a copy with other arguments.
func (n *node) mapped(change func(arg *node) *node) *node {
	changed := *n
	changed.Args = make([]*node, len(n.Args))
	for i, arg := range n.Args {
		changed.Args[i] = change(arg)
	}
	return &changed
}

// ReadsClock reports whether the text as written has current_date, today(), now() or current_timestamp.
func (f *Filter) ReadsClock() bool { return f != nil && f.readsClock }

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
func (f *Filter) NeedsColumns() bool { return f != nil && len(f.wanted) > 0 }

// Mentions reports whether the filter has a column of this name.
func (f *Filter) Mentions(name string) bool {
	return f != nil && slices.ContainsFunc(f.wanted, func(n *node) bool { return strings.EqualFold(n.name(), name) })
}

// Columns parts the names of the filter's columns into those that are among names, and those that are not.
func (f *Filter) Columns(names []string) (found, lacking []string) {
	if f == nil {
		return nil, nil
	}
	for _, mention := range f.wanted {
		if name := mention.name(); find(names, name) != nil {
			found = append(found, name)
		} else {
			lacking = append(lacking, name)
		}
	}
	return found, lacking
}

// Key is a value that all rows of a file share.
type Key struct {
	Name  string
	Type  scalar.Type
	Value scalar.Value
	// Local marks a time that was written in a zone that is not known. Value takes that for UTC.
	Local bool
}

// find prefers the name itself to one that differs in case, and returns all that match equally well.
func find(names []string, wanted string) (positions []int) {
	isThere := slices.Contains(names, wanted)
	for i, name := range names {
		if name == wanted || !isThere && strings.EqualFold(name, wanted) {
			positions = append(positions, i)
		}
	}
	return positions
}

// FindKey looks a key up as a filter does.
func FindKey(keys []Key, name string) (found Key, isKey bool) {
	for _, key := range slices.Backward(keys) {
		if key.Name == name || found.Name != name && strings.EqualFold(key.Name, name) {
			found, isKey = key, true
		}
	}
	return found, isKey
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

var (
	// reserved are the words that DuckDB or Parse would not take for a column.
	reserved = strings.Fields(`
all analyse analyze and anti any array as asc asof asymmetric at authorization between binary both by case cast check collate
collation column concurrently constraint create cross current_date current_timestamp default deferrable desc describe distinct do
else end except false fetch for foreign freeze from full glob group having ilike in initially inner intersect interval into is isnull
join lambda lateral leading left like limit natural not notnull null offset on only or order outer overlaps pivot pivot_longer
pivot_wider placing positional primary qualify references returning right select semi show similar some summarize symmetric table
tablesample then to trailing true union unique unpack unpivot using variadic verbose when where window with`)
	plainName = regexp.MustCompile(`^[A-Za-z_]\w*$`)
)

func quoteName(name string) string {
	if plainName.MatchString(name) && !slices.Contains(reserved, strings.ToLower(name)) {
		return name
	}
	return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
}

var spellings = [...]string{and: "AND", or: "OR", equal: "=", unequal: "<>", less: "<", atMost: "<=", greater: ">", atLeast: ">="}

// binding is higher for what binds more tightly.
func (n *node) binding() int {
	return slices.Index([]bool{n.Op == or, n.Op == and, n.Op == not, n.Op == is, true}, true)
}

func (n *node) String() string {
	args := make([]string, len(n.Args))
	for i, arg := range n.Args {
		args[i] = arg.String()
		if arg.binding() < n.binding() || n.Op == is && !arg.isOperand() {
			args[i] = "(" + args[i] + ")"
		}
	}
	negated := ""
	if n.Negated {
		negated = " NOT"
	}
	switch n.Op {
	case literal:
		return n.Value.SQL()
	case column:
		for _, part := range n.Path {
			args = append(args, quoteName(part))
		}
		return strings.Join(args, ".")
	case makeDate:
		return "make_date(" + strings.Join(args, ", ") + ")"
	case not:
		if inner := n.Args[0]; inner.Op == not && inner.Args[0].Op == not {
			return inner.Args[0].String()
		}
		return "NOT " + args[0]
	case is:
		return args[0] + " IS" + negated + " " + args[1]
	case in:
		return args[0] + negated + " IN (" + strings.Join(args[1:], ", ") + ")"
	case between:
		return args[0] + negated + " BETWEEN " + args[1] + " AND " + args[2]
	}
	return strings.Join(args, " "+spellings[n.Op]+" ")
}
