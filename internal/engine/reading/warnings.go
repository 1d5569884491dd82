package reading

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

// WarningKey is the attribute that marks a warning about the input in a log.
const WarningKey = "warning"

// Warn records and logs what is amiss without putting the graph in doubt. With Strict it returns that as an error.
func (in *Input) Warn(warnings ...string) error {
	fresh := slices.DeleteFunc(slices.Clone(warnings), func(warning string) bool { return slices.Contains(in.Warnings, warning) })
	if len(fresh) > 0 && in.Strict {
		return fmt.Errorf("%s\n--strict makes this an error", strings.Join(fresh, "\n"))
	}
	for _, warning := range fresh {
		in.run.Logger.Warn(warning, WarningKey, true)
	}
	in.Warnings = append(in.Warnings, fresh...)
	return nil
}

// HexPlace returns where the graph lies if it may have hexadecimal ids that differ only in case.
func (g *Graph) HexPlace() (place string, suspect bool) {
	if !g.Plan.MayHaveHexTwins() {
		return "", false
	}
	place = g.Plan.Edges[0].File.Path
	for _, other := range g.Plan.Edges {
		for place != "" && !strings.HasPrefix(other.File.Path+"/", place+"/") {
			place = place[:max(0, strings.LastIndexByte(place, '/'))]
		}
	}
	return place, true
}

// CheckRows refuses what only the totals of a whole reading show.
func (g *Graph) CheckRows(counts kernel.Counts, nodes, edges int64) error {
	storedNodes, allStored := g.Plan.StoredRows()
	read := counts[edgefeed.RowsRead] - storedNodes
	if counts[edgefeed.FilteredRows]+int64(g.PrunedFiles()) > 0 && read+counts[edgefeed.SkippedRows]+counts[edgefeed.ZeroRows] == 0 {
		return g.warnOfNoMatch(counts[edgefeed.FilteredRows])
	}
	// Parquet's reader counts the rows that it leaves out as read.
	skipped := counts[edgefeed.SkippedRows]
	if skipped > 0 && (counts[edgefeed.RowsRead] == 0 || allStored && storedNodes == 0 && read == skipped) {
		return fault.New(g.Plan.Edges[0].File.Path,
			"--skip-invalid has left out every row (%d); --source and --target choose other columns", skipped)
	}
	rows := counts[edgefeed.RowsRead] + counts[edgefeed.SkippedRows] + counts[edgefeed.ZeroRows] + counts[edgefeed.FilteredRows]
	return cmp.Or(g.Plan.CheckCounts(nodes, rows), g.run.CheckEdges(edges))
}

const emptyInput = "the input is empty, as if whatever wrote it had failed"

// checkEmpty is for an input that holds nothing, as when the command before us in a pipe has failed.
func (g *Graph) checkEmpty() error {
	if filtered, isAll := g.ruledOut(); isAll {
		return g.warnOfNoMatch(filtered)
	}
	for _, survey := range slices.Concat(g.Plan.Edges, g.Plan.Nodes) {
		if !survey.Empty || !g.Plan.IsEmpty() && !g.run.Inputs.IsCopy(survey.File.Path) {
			continue
		}
		if err := g.run.RefuseNoEdge(fault.New(survey.File.Path, emptyInput).Error()); err != nil {
			return err
		}
	}
	if !g.Plan.IsEmpty() || g.NodeCount > 0 || len(g.Plan.Nodes) > 0 {
		return nil
	}
	return fault.New(g.Plan.Edges[0].File.Path,
		"%s; a header alone, --nodes or --node-count says that the graph has no edges", emptyInput).For(fault.NoData)
}
