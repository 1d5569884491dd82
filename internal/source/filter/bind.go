package filter

import (
	"fmt"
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
	// Values, if set, returns the first values of a column, with "" for a null. It is called only for text that is compared with a date.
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
	// Named gives the index in Columns for each name in the filter.
	Named map[string]int

	once    sync.Once
	program program
	// byOutcomes lets files share the text of a long filter.
	mutex      sync.Mutex
	byOutcomes map[string]*Filter
}

func (b *Bound) compiled() *program {
	b.once.Do(func() { b.program, _ = compile(b.Root, b.Columns, b.Named) }) // Bind has seen it succeed
	return &b.program
}

// Bind checks the filter against a table. It returns nil if every row passes, and the same Bound for tables that are alike.
func (f *Filter) Bind(table Table) (*Bound, error) {
	if f == nil {
		return nil, nil
	}
	all, bad := f.findColumns(f.wanted, table)
	if bad == nil {
		bad = all.refuseNumbersAsDates(table)
	}
	if bad != nil {
		return nil, f.refuse(bad, table)
	}
	f.mutex.Lock()
	defer f.mutex.Unlock()
	schema := fmt.Sprintf("%#v", all.Columns)
	if bound, known := f.byColumns[schema]; known {
		return bound, nil
	}
	if _, bad := compile(f.root, all.Columns, all.Named); bad != nil {
		return nil, f.refuse(bad, table)
	}
	var bound *Bound
	if !f.PassesAll() {
		bound, _ = f.findColumns(f.root.columns(), table)
	}
	if f.byColumns == nil {
		f.byColumns = map[string]*Bound{}
	}
	f.byColumns[schema] = bound
	return bound, nil
}

func (f *Filter) findColumns(mentions []*node, table Table) (*Bound, *mistake) {
	b := &Bound{Root: f.root, Named: map[string]int{}}
	for _, mention := range mentions {
		name := mention.name()
		if _, known := b.Named[name]; known {
			continue
		}
		positions := find(table.Names, name)
		if len(positions) > 1 {
			return nil, mistakeAt(mention.At, "%s matches %d columns", fault.Quote(name), len(positions))
		} else if len(positions) == 0 {
			return nil, mistakeAt(mention.At, "no column %s%s", fault.Quote(name), hint(f.whole, mention, table))
		}
		found := Column{Name: table.Names[positions[0]], Position: positions[0], Type: table.Type(positions[0])}
		if found.Type.Kind == scalar.Other {
			return nil, mistakeAt(mention.At, "column %s holds %s, which a filter cannot test", fault.Quote(found.Name), table.Holds(found.Position))
		}
		if !slices.Contains(b.Columns, found) {
			b.Columns = append(b.Columns, found)
		}
		b.Named[name] = slices.Index(b.Columns, found)
	}
	return b, nil
}

func hint(root, unknown *node, table Table) string {
	switch {
	case standsRight(root, unknown):
		return "; if it is text, write " + fault.Printable(scalar.Value{Kind: scalar.Text, Text: unknown.name()}.SQL())
	case len(table.Names) > 0 && table.Names[0] == "1":
		return "; without a header, a column is its position in double quotes"
	}
	return ""
}

// standsRight reports a name that stands where a literal usually does, as when the shell has taken its quotes.
func standsRight(n, name *node) bool {
	if n.Op >= in {
		return slices.Contains(n.Args[1:], name)
	}
	return slices.ContainsFunc(n.Args, func(arg *node) bool { return standsRight(arg, name) })
}

func (f *Filter) refuse(bad *mistake, table Table) error {
	const most = 40
	var described []string
	for i, name := range table.Names[:min(len(table.Names), most)] {
		if t := table.Type(i); t.Kind == scalar.Other || t.Kind == scalar.Null {
			described = append(described, fault.Quote(name))
		} else {
			described = append(described, fault.Quote(name)+" "+t.String())
		}
	}
	if len(table.Names) > most {
		described = append(described, fmt.Sprintf("and %d more", len(table.Names)-most))
	}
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
