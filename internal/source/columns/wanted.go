package columns

import (
	"slices"
	"strconv"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// Wanted is what the user said about columns: a name, a 1-based position or nothing.
type Wanted struct {
	// Source and Target may list several columns, with commas.
	Source, Target string
	// These are the columns of those roles, or None.
	Weight, Count, Direction string
	// Bipartite is nil unless the user has said whether the two ends share their ids.
	Bipartite *bool
	// NodeList asks for the one column of a file that lists nodes.
	NodeList bool
	// Lookup says that the list is there for its labels, and IDsAreNumbers that the graph's ids are, unlike those.
	Lookup, IDsAreNumbers bool
}

// None says that no column has a role, however it looks.
const None = "none"

// IsBipartite reports that the ids of the two ends are to be kept apart.
func (w Wanted) IsBipartite() bool { return w.Bipartite != nil && *w.Bipartite }

// RowFlag returns a flag that only the rows of a table can obey, or "".
func (w Wanted) RowFlag() string {
	switch {
	case w.IsBipartite():
		return "--bipartite"
	case w.Count != "" && w.Count != None:
		return "--count"
	case w.Direction != "" && w.Direction != None:
		return "--direction"
	}
	return ""
}

// ByName reports whether the user named an end, which takes a header.
func (w Wanted) ByName() bool { return len(w.names()) > 0 }

func (w Wanted) names() []string {
	names := slices.Concat(strings.Split(w.Source, ","), strings.Split(w.Target, ","))
	names = slices.DeleteFunc(names, func(name string) bool { return name == "" || isPosition(name) })
	if len(names) == 0 {
		return nil
	}
	return append(names, w.Source, w.Target)
}

func isPosition(text string) bool {
	_, err := strconv.Atoi(text)
	return err == nil
}

func positions(names []string, match func(string) bool) (found []int) {
	for i, name := range names {
		if match(name) {
			found = append(found, i)
		}
	}
	return found
}

// resolve returns the column that a flag's value means.
func (j *judge) resolve(value, flag string) (int, error) {
	found := positions(j.Names, func(name string) bool { return name == value })
	if len(found) == 0 {
		found = positions(j.Names, func(name string) bool { return strings.EqualFold(name, value) })
	}
	if len(found) > 1 {
		return 0, fault.New(j.File, "%s %s matches %d columns; give a position instead (columns: %s)",
			flag, fault.Quote(value), len(found), fault.List(j.Names))
	}
	if len(found) == 1 {
		return found[0], nil
	}
	if position, err := strconv.Atoi(value); err == nil && position >= 1 && position <= len(j.Names) {
		return position - 1, nil
	}
	return 0, fault.New(j.File, "no column %s for %s (columns: %s)", fault.Quote(value), flag, fault.List(j.Names))
}

// resolveEnd returns the columns of an end, or none if it was not given.
func (j *judge) resolveEnd(value, flag string) (columns []int, err error) {
	if value == "" {
		return nil, nil
	}
	if whole, err := j.resolve(value, flag); err == nil { // a name may hold a comma
		return []int{whole}, nil
	}
	for part := range strings.SplitSeq(value, ",") {
		column, err := j.resolve(strings.TrimSpace(part), flag)
		if err != nil {
			return nil, err
		}
		columns = append(columns, column)
	}
	return columns, nil
}
