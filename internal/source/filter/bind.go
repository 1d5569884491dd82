package filter

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/source/scalar"
)

// Table is what a file offers to a filter.
type Table struct {
	File  string
	Names []string
	// Type is called only for the columns that a filter or a message needs.
	Type func(position int) scalar.Type
	// Holds, if set, says what a column of kind Other holds, such as "lists".
	Holds func(position int) string
	// Values, if set, returns the first values of a column, with "" for a null. It is for text that is compared with a date.
	Values func(position int) []string
	// Keys are only for messages.
	Keys []Key
}

// Column is one that a filter tests.
type Column struct {
	Name string
	// Position is in Table.Names.
	Position int
	Type     scalar.Type
}

// Bound is a filter that has found its columns. It travels to workers, and may be shared by goroutines.
type Bound struct {
	Root    *node
	Columns []Column

	once    sync.Once
	program program
	// byOutcomes lets files share the text of a long filter.
	byOutcomes memo[*Filter]
}

func (b *Bound) compiled() *program {
	b.once.Do(func() { b.program, _ = compile(b.Root, b.Columns) }) // Bind has seen it succeed
	return &b.program
}

// indexOf returns the place among a filter's columns of one that it mentions.
func indexOf(columns []Column, mention *node) int {
	name := mention.name()
	if exact := slices.IndexFunc(columns, func(c Column) bool { return c.Name == name }); exact >= 0 {
		return exact
	}
	return slices.IndexFunc(columns, func(c Column) bool { return strings.EqualFold(c.Name, name) })
}

// Bind checks the filter against a table. It returns nil if every row passes, and the same Bound for tables that are alike.
func (f *Filter) Bind(table Table) (*Bound, error) {
	if f == nil {
		return nil, nil
	}
	columns, bad := f.findColumns(table)
	if bad == nil {
		bad = refuseNumbersAsDates(f.root, columns, table)
	}
	if bad != nil || f.PassesAll() {
		return nil, f.refuse(bad, table)
	}
	bound, bad := f.byColumns.get(fmt.Sprintf("%#v", columns), func() (*Bound, *mistake) {
		b := &Bound{Root: f.root}
		for _, mention := range f.root.columns() { // of which keys may have left fewer
			if found := columns[indexOf(columns, mention)]; !slices.Contains(b.Columns, found) {
				b.Columns = append(b.Columns, found)
			}
		}
		_, bad := compile(b.Root, b.Columns)
		return b, bad
	})
	return bound, f.refuse(bad, table)
}

func (f *Filter) findColumns(table Table) (columns []Column, _ *mistake) {
	for _, mention := range f.wanted {
		name, positions := fault.Quote(mention.name()), find(table.Names, mention.name())
		if len(positions) > 1 {
			return nil, mistakeAt(mention.At, "%s matches %d columns", name, len(positions))
		} else if len(positions) == 0 {
			return nil, mistakeAt(mention.At, "no column %s%s", name, f.hint(mention, table))
		}
		found := Column{Name: table.Names[positions[0]], Position: positions[0], Type: table.Type(positions[0])}
		if found.Type.Kind == scalar.Other {
			return nil, mistakeAt(mention.At, "column %s holds %s, which a filter cannot test", name, table.Holds(found.Position))
		}
		columns = append(columns, found)
	}
	return columns, nil
}

// beforeLiteral is where a name stands if the shell has taken the quotes of a text.
var beforeLiteral = regexp.MustCompile(`(?i)([=<>]|\bin\s*\([^)]*)\s*$`)

func (f *Filter) hint(unknown *node, table Table) string {
	switch {
	case beforeLiteral.MatchString(f.written[:unknown.At]):
		return "; if it is text, write " + fault.Printable(scalar.Value{Kind: scalar.Text, Text: unknown.name()}.SQL())
	case len(table.Names) > 0 && table.Names[0] == "1":
		return "; without a header, a column is its position in double quotes"
	}
	return ""
}

// refuse adds the table's columns to a mistake, if there is one.
func (f *Filter) refuse(bad *mistake, table Table) error {
	if bad == nil {
		return nil
	}
	const most = 40
	described := fault.Abridge(len(table.Names), most, func(i int) string {
		if t := table.Type(i); t.Kind != scalar.Other && t.Kind != scalar.Null {
			return fault.Quote(table.Names[i]) + " " + t.String()
		}
		return fault.Quote(table.Names[i])
	})
	bad.cause += " (columns: " + strings.Join(described, ", ")
	if len(table.Keys) > 0 {
		bad.cause += "; partition keys: " + DescribeKeys(table.Keys)
	}
	bad.cause += ")"
	return bad.in(table.File, f.written)
}

// DescribeKeys lists names and types, for a message.
func DescribeKeys(keys []Key) string {
	var described []string
	for _, key := range keys {
		described = append(described, fault.Quote(key.Name)+" "+key.Type.String())
	}
	return strings.Join(described, ", ")
}

// RefuseColumns is the error for a filter that NeedsColumns, and a file that has none. what names its format.
func (f *Filter) RefuseColumns(file, what string, keys []Key) error {
	mention, others := f.wanted[0], "it can be filtered only by partition keys, and has none"
	if len(keys) > 0 {
		others = "it can be filtered only by its partition keys (" + DescribeKeys(keys) + ")"
	}
	return mistakeAt(mention.At, "%s has no columns, and so no %s; %s", what, fault.Quote(mention.name()), others).in(file, f.written)
}
