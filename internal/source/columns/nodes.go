package columns

import (
	"fmt"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

func usualNodeColumn(names []string) int {
	for _, usual := range []string{"node", "id", "vertex", "name"} {
		if column := findUsual(names, usual); column >= 0 {
			return column
		}
	}
	return -1
}

// chooseNodes finds the ids in a list of nodes, and their labels.
func (j *judge) chooseNodes() (Choice, error) {
	column := usualNodeColumn(j.Names)
	choice := Choice{Weight: -1, Headerless: j.Headerless, Why: "it has a usual name", Plain: true}
	if column < 0 {
		columns := j.conventional()
		if len(columns) == 0 {
			return choice, fault.New(j.File, "no column can hold node ids (columns: %s)", fault.List(j.Names))
		}
		if column = columns[0]; len(columns) > 1 && j.column(column).isIndex() && strings.HasPrefix(j.Names[column], "Unnamed") {
			column, choice.Plain = columns[1], false
		}
		if choice.Why, choice.Guessed = "it is the first that can hold ids", len(j.Names) > 1; choice.Guessed {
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
	return len(names) > 1 && names[0] == "node" && (names[1] == "change" || slices.Contains(names, "in_degree") && slices.Contains(names, "out_degree"))
}
