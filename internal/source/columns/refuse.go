package columns

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
)

// flagValue names a column so that resolve finds it and a shell leaves it alone.
func (j *judge) flagValue(column int) string {
	name, position := j.Names[column], strconv.Itoa(column+1)
	found, err := j.resolve(name, "")
	byPosition, _ := j.resolve(position, "")
	if err == nil && found == column && (fault.Shell(name) == name && name[0] != '-' && name != None || byPosition != column) {
		return fault.Shell(name)
	}
	return position
}

func (j *judge) composedFlags(p, kinds pair) string {
	return fmt.Sprintf("--source %s,%s --target %s,%s", j.flagValue(kinds[0]), j.flagValue(p[0]), j.flagValue(kinds[1]), j.flagValue(p[1]))
}

// flags is ready to paste: it has all that the first rows need to be read with these ends.
func (j *judge) flags(p pair) string {
	flags := "--source " + j.flagValue(p[0]) + " --target " + j.flagValue(p[1])
	if kinds, isThere := j.kindColumns(p); isThere && j.wanted.Bipartite == nil {
		flags = j.composedFlags(p, kinds)
	} else if j.wanted.Bipartite == nil && j.areTwoKinds(p, false) {
		flags += " --bipartite"
	}
	if j.either(p, func(column *profile) bool {
		return column.kind != lists && slices.Contains(j.Values(slices.Index(j.Names, column.name)), "")
	}) {
		flags += " --skip-invalid"
	}
	return flags
}

// refuse shows the readings that are left, in no order of merit, and the columns.
func (j *judge) refuse(reason string, readings ...pair) error {
	var text strings.Builder
	fmt.Fprintf(&text, "cannot tell which columns hold the edges: %s", reason)
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	readings = slices.DeleteFunc(readings, func(p pair) bool {
		return j.distinctPairs(p) == 0 && j.each(p, func(column *profile) bool { return column.present > 0 })
	})
	if len(readings) == 0 {
		text.WriteString(". If two do, name them with --source and --target")
	}
	const mostReadings, mostShown = 12, 30
	for _, p := range readings[:min(len(readings), mostReadings)] {
		fmt.Fprintf(table, "\n  %s\treads %s", j.flags(p), j.firstEdge(p))
	}
	described := fault.Abridge(len(j.Names), mostShown, func(position int) string {
		if j.Headerless {
			return fmt.Sprintf("%d\t%s", position+1, j.describe(position))
		}
		return fmt.Sprintf("%d\t%s\t%s", position+1, fault.Quote(j.Names[position]), j.describe(position))
	})
	fmt.Fprint(table, "\nThe columns are:\n  ", strings.Join(described, "\n  "))
	_ = table.Flush() // a Builder takes everything
	return fault.New(j.File, "%s", text.String())
}

func (j *judge) firstEdge(p pair) string {
	for source, target := range j.rows(p) {
		return fault.Quote(source) + " -> " + fault.Quote(target)
	}
	return j.both(p)
}

// describe gives a few values of a column, and what speaks against it.
func (j *judge) describe(position int) string {
	const few = 3
	column := j.column(position)
	var shown []string
	for _, value := range column.values {
		if len(shown) < few && value != "" && !slices.Contains(shown, value) {
			shown = append(shown, value)
		}
	}
	remark := column.bar()
	switch {
	case column.kind == lists:
		remark = Lists
	case column.allMatch(edgeName):
		remark = bothEnds
	case remark == "" && column.isUnique():
		remark = "all different"
	case remark == "":
		return fault.List(shown)
	}
	return strings.TrimSpace(fault.List(shown) + " (" + remark + ")")
}
