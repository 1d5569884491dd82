package columns

import (
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// The words with which the names of a lookup table's columns end, as in gene_id and preferred_name.
var (
	lookupIDWords    = []string{"id", "node", "vertex"}
	lookupLabelWords = []string{"label", "name", "symbol", "title"}
)

// chooseLookup finds the ids and the labels, which such a table must have.
func (j *judge) chooseLookup() (Choice, error) {
	file, names, numbered := j.File, j.Names, j.wanted.IDsAreNumbers
	// pandas and R leave the column of row numbers unnamed.
	usable := positions(names, func(name string) bool { return len(names) == 2 || name != "" && !strings.HasPrefix(name, "Unnamed: ") })
	id, label := namedAs(names, lookupIDWords), namedAs(names, lookupLabelWords)
	switch {
	case len(usable) < 2:
		return Choice{}, fault.New(file, "--names needs a column of ids and one of labels (columns: %s)", fault.List(names))
	case len(usable) == 2 && labelComesFirst(names[usable[0]], names[usable[1]], numbered):
		id, label = usable[1:], usable[:1]
	case len(usable) == 2:
		id, label = usable[:1], usable[1:]
	case len(id) == 0 && !slices.Contains(label, usable[0]):
		id = usable[:1]
	}
	if len(id) != 1 || len(label) != 1 {
		return Choice{}, fault.New(file, "cannot tell which columns --names should read (columns: %s); call them id and label, or keep only those two", fault.List(names))
	}
	return Choice{
		Source: id[0], Target: id[0], Label: label[0], Weight: -1, Names: [2]string{names[id[0]], names[id[0]]},
		Headerless: j.Headerless, Why: "its labels are in " + fault.Quote(names[label[0]]),
	}, nil
}

// labelComesFirst holds for symbol,gene_id, and among numbers for name,entrez.
func labelComesFirst(first, second string, numbered bool) bool {
	if endsWith(first, lookupIDWords) {
		return false
	}
	onlyFirstIsLabel := endsWith(first, lookupLabelWords) && !endsWith(second, lookupLabelWords)
	return endsWith(second, lookupIDWords) || strings.EqualFold(first, "label") || onlyFirstIsLabel && numbered
}

// namedAs returns the column that is called by the earliest of some words, or else all whose names end with one.
func namedAs(names, endings []string) []int {
	for _, word := range endings {
		if found := positions(names, func(name string) bool { return strings.EqualFold(name, word) }); len(found) > 0 {
			return found
		}
	}
	return positions(names, func(name string) bool { return endsWith(name, endings) })
}

func endsWith(name string, endings []string) bool {
	parts := words(name)
	return len(parts) > 0 && slices.Contains(endings, parts[len(parts)-1])
}
