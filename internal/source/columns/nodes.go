package columns

import (
	"fmt"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// usualNodeColumn also knows the header of a lookup table, such as gene_id,symbol.
func usualNodeColumn(names []string) int {
	if column := plainNodeColumn(names); column >= 0 {
		return column
	}
	if id := namedAs(names, lookupIDWords); len(id) > 0 && len(namedAs(names, lookupLabelWords)) > 0 {
		return id[0]
	}
	return -1
}

func plainNodeColumn(names []string) int {
	for _, usual := range []string{"node", "id", "vertex", "name"} {
		if column := findUsual(names, usual); column >= 0 {
			return column
		}
	}
	return -1
}

// findUsual prefers a name itself to one such as node_id or NodeLabel, and finds nothing if two columns have an equal claim.
func findUsual(names []string, usual string) int {
	found := positions(names, func(name string) bool { return strings.EqualFold(name, usual) })
	if len(found) == 0 {
		found = positions(names, func(name string) bool {
			parts := words(name[strings.LastIndexByte(name, '.')+1:])
			return slices.Contains(parts, usual) && !slices.ContainsFunc(parts, func(word string) bool { return word != usual && !bareWords[word] }) || strings.EqualFold(name, usual+"id")
		})
	}
	if len(found) != 1 {
		return -1
	}
	return found[0]
}

// chooseNodes finds the ids in a list of nodes, and their labels.
func (j *judge) chooseNodes() (Choice, error) {
	column := plainNodeColumn(j.Names)
	choice := Choice{Weight: -1, Headerless: j.Headerless, Why: "it has a usual name"}
	if column < 0 {
		columns := j.conventional()
		if len(columns) == 0 {
			return choice, fault.New(j.File, "no column can hold node ids (columns: %s)", fault.List(j.Names))
		}
		if column = columns[0]; len(columns) > 1 && j.column(column).isIndex() && strings.HasPrefix(j.Names[column], "Unnamed") {
			column = columns[1]
		}
		choice.Why, choice.Guessed = "it is the first that can hold ids", len(j.Names) > 1
		if choice.Guessed {
			choice.Notices = []string{fmt.Sprintf("using column %s as node ids", fault.Quote(j.Names[column]))}
		}
	}
	choice.Source, choice.Target, choice.Names = column, column, [2]string{j.Names[column], j.Names[column]}
	choice.Label = usualLabelColumn(j.Names, column)
	return choice, nil
}

// usualLabelColumn passes over the column of ids. igraph and Cytoscape call a label a name.
func usualLabelColumn(names []string, ids int) int {
	if column := findUsual(names, "label"); column >= 0 && column != ids {
		return column
	}
	if column := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, "name") }); column != ids {
		return column
	}
	return -1
}

func isOurTableOfNodes(names []string) bool {
	return len(names) > 1 && names[0] == "node" && (names[1] == "change" || slices.Contains([]string{"reason", "role", "in_degree"}, names[1]) && slices.Contains(names, "out_degree"))
}
