// Package columns decides which columns of a table hold the ends of its edges, and what else a row says of them.
//
// Names propose pairs: two columns that differ only by a word of direction. Without such
// names, position proposes the first two, and every other pair that could as well be the ends.
// Values only strike proposals out. If one is left it is read, and otherwise the table is refused.
package columns

import (
	"cmp"
	"reflect"
	"slices"
)

// SampleRows is how many rows a table should offer, if it has them.
const SampleRows = 2000

// Table is what a choice is made on.
type Table struct {
	File string
	// Names are positions from 1 if the table has no header.
	Names      []string
	Headerless bool
	// Holds, if set, names what a column holds if its type rules out ids, such as "timestamp values", and is "" otherwise.
	// It is Lists for lists of what could be ids.
	Holds func(column int) string
	// Values returns a column's first values as text, with "" for a null, in the same rows
	// for every column. It is called only as far as needed, and not where Holds has an answer.
	Values func(column int) []string
	// These, if set, tell from a footer what would otherwise take a look at Values.
	IsInteger, MayBeZero, MayBeArrows func(column int) bool
	// IsFiltered, if set, reports a column by which the user chooses rows.
	IsFiltered func(name string) bool
	// Whole means that those are all the rows there are.
	Whole bool
}

// Lists is what Table.Holds says of a column that, as an end, gives an edge for each item.
const Lists = "lists"

// Choice is the positions of the id columns; a node list has its one column as both.
type Choice struct {
	// Source and Target are the first columns of the two ends.
	Source, Target int
	// Weight is the column in which a zero means no edge, or -1.
	Weight int
	// Label is the column of a node list that holds labels, or -1.
	Label int
	// Ones, if not 0, is a weight that has been 1 so far. Lists of all pairs often put those that are edges first.
	Ones int
	// Layout is empty for a node list.
	Layout Layout
	// Names are those of the two ends.
	Names      [2]string
	Headerless bool
	// Why gives the evidence.
	Why string
	// Guessed means that neither the user nor a pair of names settled it.
	Guessed bool
	Notices []string
}

// Bare returns the choice without its words for the user.
func (c Choice) Bare() Choice {
	c.Why, c.Notices = "", nil
	return c
}

// Chooser makes one choice for all the shards that have the columns of the first. It can be stored.
type Chooser struct {
	// IsSettled ends the first table's turn. From then on Choose may be called from several goroutines.
	IsSettled bool
	Names     []string
	First     Choice
}

// Header returns the names in the first table's header, if it has one, and whether it has had its turn.
func (c *Chooser) Header() (names []string, isSettled bool) {
	if c == nil || !c.IsSettled || c.First.Headerless {
		return nil, c != nil && c.IsSettled
	}
	return c.Names, true
}

// Choose picks the id columns of a table, or refuses it. A nil Chooser remembers nothing.
func (c *Chooser) Choose(table Table, wanted Wanted) (Choice, error) {
	c = cmp.Or(c, new(Chooser))
	if c.IsSettled && c.Names != nil && slices.Equal(c.Names, table.Names) {
		return c.First, nil
	}
	choice, err := (&judge{Table: table, wanted: wanted, profiles: map[int]*profile{}}).choose()
	if !c.IsSettled && err == nil {
		c.Names, c.First = table.Names, choice
	}
	return choice, err
}

// Agrees reports whether other tables would be read alike after either.
func (c *Chooser) Agrees(other Chooser) bool {
	return slices.Equal(c.Names, other.Names) && reflect.DeepEqual(c.First.Bare(), other.First.Bare())
}
