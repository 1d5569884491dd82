package filter

import (
	"errors"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/alecthomas/participle/v2"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

const (
	maxLength = 1 << 20
	maxDepth  = 100
)

// Parse reads a filter, in which the clock shows now. The empty text gives nil. Its errors are fault.Usage.
func Parse(text string, now time.Time) (*Filter, error) {
	switch {
	case text == "":
		return nil, nil
	case len(text) > maxLength:
		return nil, fault.Misuse("--where is %d bytes long; the limit is %d", len(text), maxLength)
	case !utf8.ValidString(text):
		return nil, fault.Misuse("--where is not UTF-8")
	}
	f, bad := parse(text, now.UTC())
	if bad == nil {
		// What literals alone get wrong is wrong whatever the input.
		if _, bad = f.given(nil); bad == nil {
			return f, nil
		}
	}
	return nil, fault.Misuse("%v", bad.in("", text))
}

func parse(text string, now time.Time) (*Filter, *mistake) {
	tokens, err := language().Lex("", strings.NewReader(text))
	if err != nil {
		return nil, mistakeAt(0, "%v", err)
	}
	if bad := screen(tokens); bad != nil {
		return nil, bad
	}
	tree, err := language().ParseString("", text)
	if failed, isBad := errors.AsType[participle.Error](err); isBad {
		return nil, unexpected(tokens, failed.Position())
	} else if err != nil {
		return nil, mistakeAt(0, "%v", err)
	}
	b := builder{now: now}
	root := b.disjunction(tree)
	if b.bad != nil {
		return nil, b.bad
	}
	return &Filter{root: root, written: text, wanted: distinct(root.columns()), now: now, readsClock: b.readsClock}, nil
}

// builder turns the parser's tree into nodes, and keeps the first mistake.
type builder struct {
	now        time.Time
	readsClock bool
	bad        *mistake
}

func (b *builder) refuse(at int, format string, args ...any) *node {
	if b.bad == nil {
		b.bad = mistakeAt(at, format, args...)
	}
	return &node{At: at}
}

// join flattens, so that the canonical text does not depend on needless parentheses.
func join(op operator, terms []*node) *node {
	if len(terms) == 1 {
		return terms[0]
	}
	joined := &node{Op: op, At: terms[0].At}
	for _, term := range terms {
		if term.Op == op {
			joined.Args = append(joined.Args, term.Args...)
		} else {
			joined.Args = append(joined.Args, term)
		}
	}
	return joined
}

func (b *builder) disjunction(tree *disjunction) *node {
	var alternatives []*node
	for _, alternative := range tree.Terms {
		var terms []*node
		for _, term := range alternative.Terms {
			terms = append(terms, b.negation(term))
		}
		alternatives = append(alternatives, join(and, terms))
	}
	return join(or, alternatives)
}

func (b *builder) negation(tree *negation) *node {
	n := b.sum(tree.Left)
	if tree.Comparison != nil {
		n = b.comparison(n, tree.Comparison)
	}
	if tree.Is != nil {
		n = &node{Op: is, Negated: tree.Is.Not, Args: []*node{n, {Value: keyword(tree.Is.What)}}, At: tree.Is.Pos.Offset}
	}
	// Two NOTs stay, since they make a condition of their operand.
	for range min(len(tree.Nots), 2-len(tree.Nots)%2) {
		n = &node{Op: not, Args: []*node{n}, At: tree.Pos.Offset}
	}
	return n
}

var comparisons = map[string]operator{
	"=": equal, "==": equal, "<>": unequal, "!=": unequal, "<": less, "<=": atMost, ">": greater, ">=": atLeast,
}

func (b *builder) comparison(left *node, tree *comparison) *node {
	n, others := &node{Op: in, Negated: tree.Not, Args: []*node{left}, At: tree.Pos.Offset}, tree.In
	if tree.Right != nil {
		n.Op, others = comparisons[tree.Operator], []*sum{tree.Right}
	} else if tree.Between != nil {
		n.Op, others = between, tree.Between
	}
	for _, other := range others {
		n.Args = append(n.Args, b.sum(other))
	}
	for _, arg := range n.Args {
		if !arg.isOperand() {
			return b.refuse(n.At, "comparing the results of conditions is not supported; join them with AND, OR and NOT")
		}
	}
	return n
}

func (b *builder) sum(tree *sum) *node {
	n := b.term(tree.First)
	for _, shift := range tree.Rest {
		if !n.Value.Kind.IsTime() {
			return b.refuse(shift.Pos.Offset, noArithmetic+"; a date goes in single quotes")
		}
		n = &node{Value: b.shift(n.Value, shift), At: n.At}
	}
	return n
}

func (b *builder) term(tree *term) *node {
	n := &node{At: tree.Pos.Offset}
	switch {
	case tree.Number != "":
		var isNumber bool
		digits := strings.ReplaceAll(tree.Number, "_", "")
		if n.Value, isNumber = scalar.ParseExact(digits); !isNumber {
			n.Value, isNumber = scalar.ParseDouble(digits)
		}
		if !isNumber {
			return b.refuse(n.At, "the number is too large")
		}
	case tree.Text != "":
		n.Value = scalar.Value{Kind: scalar.Text, Text: unquote(tree.Text)}
	case tree.Keyword != "":
		n.Value = keyword(tree.Keyword)
	case tree.Inner != nil:
		n = b.disjunction(tree.Inner)
	default:
		n = b.named(tree.Named, n.At)
	}
	switch {
	case tree.Sign != "" && (n.Op != literal || n.Value.Kind != scalar.Exact && n.Value.Kind != scalar.Double):
		return b.refuse(tree.Pos.Offset, noArithmetic)
	case tree.Sign == "-":
		return &node{Value: n.Value.Negated(), At: tree.Pos.Offset}
	}
	return n
}

func keyword(word string) scalar.Value {
	value, _ := scalar.ParseBoolean(word)
	return value
}

// unquote leaves a bare word as it is.
func unquote(token string) string {
	if quote := token[:1]; quote == "'" || quote == `"` {
		return strings.ReplaceAll(token[1:len(token)-1], quote+quote, quote)
	}
	return token
}

var (
	clocks = map[string]scalar.Kind{
		"current_date": scalar.Date, "current_date()": scalar.Date, "today()": scalar.Date,
		"current_timestamp": scalar.Zoned, "current_timestamp()": scalar.Zoned, "now()": scalar.Zoned,
	}
	timeTypes = map[string]scalar.Kind{
		"date": scalar.Date, "timestamp": scalar.Timestamp, "datetime": scalar.Timestamp, "timestamp without": scalar.Timestamp,
		"timestamptz": scalar.Zoned, "timestamp with": scalar.Zoned,
	}
)

func (b *builder) named(tree *named, at int) *node {
	word := strings.ToLower(strings.TrimSpace(strings.Join(tree.Path, ".") + " " + tree.Zone))
	if tree.Called {
		word += "()"
	}
	switch kind := timeTypes[word]; {
	case tree.Text != "" && kind != scalar.Null:
		moment, isMoment := scalar.ParseMoment(strings.TrimSpace(unquote(tree.Text)))
		if !isMoment {
			return b.refuse(at, "%s is not %s", fault.Quote(unquote(tree.Text)), expected(kind))
		}
		return &node{Value: b.inRange(at, moment.As(kind, scalar.MicroScale)), At: at}
	case word == "interval" && tree.Text != "":
		return b.refuse(at, noArithmetic)
	case tree.Text != "" || tree.Zone != "":
		return b.refuse(at, "a comparison such as = is missing after %s; only DATE, TIMESTAMP and TIMESTAMPTZ stand before a literal",
			fault.Printable(tree.Path[0]))
	case word == "make_date()":
		return b.makeDate(tree.Args, at)
	case clocks[word] != scalar.Null && tree.Args != nil:
		return b.refuse(at, "%s takes no arguments", word)
	case clocks[word] != scalar.Null:
		b.readsClock = true
		return &node{Value: scalar.FromTime(b.now, clocks[word]), At: at}
	case tree.Called:
		return b.refuse(at, "function %s is not supported", fault.Printable(word))
	}
	n := &node{Op: column, At: at}
	for _, part := range tree.Path {
		n.Path = append(n.Path, unquote(part))
	}
	return n
}

// span is an interval. Months differ in length, and in UTC days do not.
type span struct{ months, micros int64 }

const (
	second = int64(time.Second / time.Microsecond)
	day    = scalar.SecondsADay * second
	// longestYears is more than lies between any two dates.
	longestYears = 10_000
)

var (
	units = map[string]span{
		"year": {months: 12}, "quarter": {months: 3}, "month": {months: 1}, "week": {micros: 7 * day}, "day": {micros: day},
		"hour": {micros: 3600 * second}, "minute": {micros: 60 * second}, "second": {micros: second},
		"millisecond": {micros: 1000}, "microsecond": {micros: 1},
	}
	intervalPart = regexp.MustCompile(`\s*(-?\d+)\s*([a-z]+)\s*`)
)

// parseSpan reads such text as "1 month 2 days".
func parseSpan(text string) (total span, ok bool) {
	years := 0.0
	for _, part := range intervalPart.FindAllStringSubmatch(text, -1) {
		count, _ := strconv.ParseInt(part[1], 10, 64) // one that is too large is the largest
		unit := units[strings.TrimSuffix(part[2], "s")]
		if unit == (span{}) {
			return total, false
		}
		total = span{total.months + count*unit.months, total.micros + count*unit.micros}
		years += math.Abs(float64(count)) * (float64(unit.months)/12 + float64(unit.micros)/float64(365*day))
	}
	return total, text != "" && intervalPart.ReplaceAllString(text, "") == "" && years <= longestYears
}

// shift adds days or an interval to a time. An interval makes a timestamp of a date.
func (b *builder) shift(from scalar.Value, by *shift) scalar.Value {
	kind, text := from.Kind, ""
	if by.Interval != nil {
		kind, text = max(kind, scalar.Timestamp), strings.TrimSpace(unquote(by.Interval.Amount)+" "+by.Interval.Unit)
	} else if days := b.term(by.Days); days.Value.Kind != scalar.Exact {
		return b.refuse(by.Pos.Offset, noArithmetic).Value
	} else if kind != scalar.Date {
		return b.refuse(days.At, "a timestamp needs a unit, as in INTERVAL %s DAY", days.Value).Value
	} else {
		text = days.Value.String() + " days"
	}
	length, isSpan := parseSpan(strings.ToLower(text))
	if !isSpan {
		return b.refuse(by.Pos.Offset, "%s is not a whole number of any unit from microseconds to years, within %d years",
			fault.Quote(text), longestYears).Value
	}
	if by.Sign == "-" {
		length = span{-length.months, -length.micros}
	}
	t := from.Time()
	// A month later than 31 January is the end of February.
	first := t.AddDate(0, int(length.months), 1-t.Day())
	t = first.AddDate(0, 0, min(t.Day(), first.AddDate(0, 1, -1).Day())-1)
	return b.inRange(by.Pos.Offset, scalar.FromTime(time.UnixMicro(t.UnixMicro()+length.micros), kind))
}

func (b *builder) inRange(at int, moment scalar.Value) scalar.Value {
	if year := moment.Time().Year(); year < 1 || year > 9999 {
		return b.refuse(at, "the time lies outside the years 1 to 9999").Value
	}
	return moment
}
