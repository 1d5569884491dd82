package filter

import (
	"regexp"
	"slices"
	"strings"
)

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
