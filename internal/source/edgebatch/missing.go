package edgebatch

import (
	"cmp"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// Missing is what the user said about words that stand for no id.
type Missing struct {
	// Words are missing wherever they stand.
	Words []string
	// UsualAreIDs says that NA, NULL and their like are nodes.
	UsualAreIDs bool
}

// emptyWord is what --missing calls the empty text, which Parquet can tell from null.
const emptyWord = "empty"

// ParseMissing reads a list with commas, in which "none" clears the usual words.
func ParseMissing(list string) (m Missing) {
	for word := range strings.SplitSeq(list, ",") {
		switch word {
		case "":
		case "none":
			m.UsualAreIDs = true
		case emptyWord:
			m.Words = append(m.Words, "")
		default:
			m.Words = append(m.Words, word)
		}
	}
	return m
}

// cellErrors are what a spreadsheet writes for a failed formula.
var cellErrors = []string{"#N/A", "#DIV/0!", "#REF!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!"}

// StartsWithCellError tells a row whose first id is missing from a comment.
func StartsWithCellError(text string) bool {
	return slices.ContainsFunc(cellErrors, func(cellError string) bool { return strings.HasPrefix(text, cellError) })
}

// IsNullMark reports a field of text that is never an id: it is empty, the \N of database dumps, or a cell's error.
func IsNullMark(field string) bool {
	return field == "" || field == `\N` || field[0] == '#' && slices.Contains(cellErrors, field)
}

// LongestNullWord lets a reader pass longer ids without a look.
const LongestNullWord = len("(null)")

// IsNullWord reports what programs write for no value. Each is also somebody's name: NA is Namibia.
func IsNullWord(id string) bool {
	switch id {
	case "", "-", `\N`, "NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "None", "<NA>", "#N/A", "(null)":
		return true
	}
	return false
}

// IsNullAmongNumbers is IsNullWord where no name is expected, and so less strict. A row of totals has no ids either.
func IsNullAmongNumbers(id string) bool {
	if len(id) > LongestNullWord || id != "" && id[0]-'0' <= 9 {
		return false
	}
	return slices.ContainsFunc(amongNumbers, func(word string) bool { return strings.EqualFold(id, word) })
}

var amongNumbers = strings.Split(",-,?,.,na,n/a,nan,null,none,nil,<na>,(null),total,totals,sum,all", ",")

// Has reports whether the user named a word as missing.
func (m Missing) Has(id string) bool { return len(m.Words) > 0 && slices.Contains(m.Words, id) }

// Doubts reports a text id that is probably a missing one.
func (m Missing) Doubts(id string) bool {
	return len(id) <= LongestNullWord && !m.UsualAreIDs && IsNullWord(id)
}

// NullWord refuses an id that Doubts has reported.
func NullWord(file, id string) *fault.Error {
	return fault.New(file, "id %s may be a node, or stand for a missing id; "+
		"--missing %s --skip-invalid leaves such rows out, and --missing none says that it is a node",
		fault.Quote(id), fault.Shell(cmp.Or(id, emptyWord)))
}
