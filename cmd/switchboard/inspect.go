package main

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
	"github.com/switchboard-dynamics/switchboard/pipelines"
	"github.com/switchboard-dynamics/switchboard/schema"
)

func newInspectCommand(term *terminal) *cobra.Command {
	var params pipelines.InspectParams
	command := &cobra.Command{
		Use:   "inspect INPUT...",
		Short: "Show how the input would be read",
		Long: `Show the files that would be read and passed over, their format, the columns
chosen and why, the partition keys, what --where rules out, the type of ids, the
first edges, and any warnings. Only heads and footers are read, so it is quick
at any size, and a run may find more.

` + inputHelp,
		Example: `  switchboard inspect transfers.csv
  switchboard inspect s3://bucket/delta/follows --table-version 41
  switchboard inspect gs://bucket/edges --json --strict`,
		Args: needsInput,
	}
	common := addCommonFlags(command, term, inputFlags(&params.Input))
	common.keepOutputFlags("json", "labels")
	common.output.Lookup("labels").Usage = "show the first edges by their labels, reading the files that have those"
	common.output.Lookup("json").Usage = "print it as JSON"
	common.running = newFlagGroup("Logging")
	addLogFlags(common.running, term)
	common.addGroups("")

	command.RunE = func(command *cobra.Command, args []string) error {
		params.Input.Paths, params.Input.Stdin = args, term.stdin
		params.Labels = common.out.Labels
		term.start()
		found, err := pipelines.Inspect(command.Context(), params)
		if err != nil {
			return err
		}
		if common.json {
			return printJSON(term, found)
		}
		_, err = io.WriteString(term.stdout, describeInspection(found))
		return err
	}
	return command
}

// mostListed keeps a folder of many shards to a screen; --json has them all.
const mostListed = 5

func describeInspection(found *pipelines.Inspection) string {
	var text strings.Builder
	section := func(title string, lines []string, most int) {
		for _, line := range fault.Abridge(len(lines), most, func(i int) string { return lines[i] }) {
			fmt.Fprintf(&text, "%-12s %s\n", title, nearby(line))
			title = ""
		}
	}
	for _, table := range found.Tables {
		section("table", []string{describeTable(table)}, 1)
	}
	for _, files := range groupAlike(found.Files) {
		first := files[0]
		var paths []string
		for _, file := range files {
			paths = append(paths, fmt.Sprintf("%s (%s)", fault.Printable(file.Path), humanize.IBytes(uint64(file.Size))))
		}
		section(first.Holds, paths, mostListed)
		section("  format", []string{strings.Join(append([]string{first.Format}, first.Details...), "; ")}, 1)
		if c := first.Columns; c != nil && first.Holds != "edges" {
			section("  column", []string{fault.Quote(c.Source) + ": " + c.Why}, 1)
		} else if c != nil {
			columns := fmt.Sprintf("%s as source and %s as target: %s", fault.Quote(c.Source), fault.Quote(c.Target), c.Why)
			section("  columns", []string{columns}, 1)
		}
	}
	var passed, edges []string
	for _, file := range found.PassedOver {
		passed = append(passed, fault.Printable(file.Path)+": "+file.Why)
	}
	for i, edge := range found.FirstEdges {
		if found.FirstLabels != nil {
			edge = [2]string{cmp.Or(found.FirstLabels[i][0], edge[0]), cmp.Or(found.FirstLabels[i][1], edge[1])}
		}
		edges = append(edges, tablefile.EscapeLine(edge[0])+" -> "+tablefile.EscapeLine(edge[1]))
	}
	orNone := func(lines []string, none string) []string {
		if len(lines) == 0 {
			return []string{none}
		}
		return lines
	}
	section("passed over", passed, 2*mostListed)
	section("partitions", describeKeys(found.PartitionKeys), len(found.PartitionKeys))
	if found.Filter != nil {
		lines := describeFilter(found)
		section("filter", lines, len(lines))
	}
	section("id type", []string{found.IDType}, 1)
	section("first edges", orNone(edges, "none in the part that was read"), mostListed)
	section("notes", found.Notices, len(found.Notices))
	section("warnings", orNone(found.Warnings, "none"), len(found.Warnings)+1)
	return text.String()
}

func describeTable(table schema.InputTable) string {
	path := fault.Printable(table.Path)
	switch {
	case table.Format == "delta":
		return path + ": Delta, version " + table.Version
	case table.Version == "":
		return path + ": Iceberg, without a snapshot"
	}
	return path + ": Iceberg, snapshot " + table.Version
}

func describeKeys(keys []pipelines.PartitionKey) (lines []string) {
	for _, key := range keys {
		values := key.Least
		if key.Values > 1 {
			values = fmt.Sprintf("%s from %s to %s", count(int64(key.Values), "value"), key.Least, key.Greatest)
		}
		lines = append(lines, fault.Printable(fmt.Sprintf("%s (%s): %s", key.Name, key.Type, values)))
	}
	return lines
}

func describeFilter(found *pipelines.Inspection) []string {
	var whole, none, tested int64
	for _, file := range found.Files {
		switch {
		case file.Holds != "edges":
		case file.Where == "":
			whole++
		case file.Where == "FALSE":
			none++
		default:
			tested++
		}
	}
	lines := []string{fault.Printable(found.Filter.Where)}
	add := func(n int64, noun, effect string) {
		if n > 0 {
			lines = append(lines, count(n, noun)+" "+effect)
		}
	}
	add(int64(found.Filter.PrunedFiles), "file", "passed over by partition keys, unopened")
	add(none, "file", "ruled out by statistics or a missing column")
	add(whole, "file", "taken whole")
	add(tested, "file", "tested row by row")
	add(found.Filter.RuledOutRows, "row", "in all ruled out by statistics")
	return lines
}

// groupAlike gathers the files that are read in the same way.
func groupAlike(files []pipelines.InspectedFile) (groups [][]pipelines.InspectedFile) {
	numbers := map[string]int{}
	for _, file := range files {
		key := fmt.Sprint(file.Holds, file.Format, file.Details, file.Columns)
		if _, known := numbers[key]; !known {
			numbers[key] = len(groups)
			groups = append(groups, nil)
		}
		groups[numbers[key]] = append(groups[numbers[key]], file)
	}
	return groups
}
