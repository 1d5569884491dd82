package columns

import (
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// Wanted is what the user said about columns: a name, a 1-based position or nothing.
type Wanted struct {
	Source, Target string
	// Weight is the column in which a zero means no edge, or NoWeight.
	Weight string
	// Count says how many edges a row stands for, and Direction which way they point.
	Count, Direction string
	// Bipartite is nil unless the user has said whether the two ends share their ids.
	Bipartite *bool
	// NodeList asks for the one column of a file that lists nodes.
	NodeList bool
}

// NoWeight says that a row of zero weight is an edge like any other.
const NoWeight = "none"

// ByName reports whether the user named a column, which takes a header.
func (w Wanted) ByName() bool {
	return w.Source != "" && !isPosition(w.Source) || w.Target != "" && !isPosition(w.Target)
}

func isPosition(text string) bool {
	_, err := strconv.Atoi(text)
	return err == nil
}

// resolve returns the column that a flag's value means, or -1 for no value.
func resolve(file string, names []string, value, flag string) (int, error) {
	if value == "" {
		return -1, nil
	}
	found := positions(names, func(name string) bool { return name == value })
	if len(found) == 0 {
		found = positions(names, func(name string) bool { return strings.EqualFold(name, value) })
	}
	if len(found) > 1 {
		return 0, fault.New(file, "%s %s matches %d columns; give a position instead (columns: %s)", flag, fault.Quote(value), len(found), fault.List(names))
	}
	if len(found) == 1 {
		return found[0], nil
	}
	if position, err := strconv.Atoi(value); err == nil && position >= 1 && position <= len(names) {
		return position - 1, nil
	}
	return 0, fault.New(file, "no column %s for %s (columns: %s)", fault.Quote(value), flag, fault.List(names))
}
