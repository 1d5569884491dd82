package reading

import (
	"context"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/engine/edgefeed"
	"github.com/switchboard-dynamics/switchboard/internal/source/format"
	"github.com/switchboard-dynamics/switchboard/internal/source/hexcase"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
)

// WarningKey is the attribute that tells a warning from a routine notice in a log.
const WarningKey = "warning"

// Warn records doubts, one of each kind, and logs them. With Strict it returns them as an error.
func (g *Graph) Warn(ctx context.Context, doubts ...fault.Doubt) error {
	var fresh []string
	for _, doubt := range doubts {
		switch {
		case doubt.Kind == format.RepeatsDoubt && !g.Dedupe: // a reader does not know of Dedupe, so it cannot refuse
			return &fault.Error{File: doubt.File, Cause: doubt.Cause}
		case doubt.Kind != format.RepeatsDoubt && !g.warned[doubt.Kind]:
			g.warned[doubt.Kind] = true
			fresh = append(fresh, g.run.Inputs.NameStreams(g.Plan.Locate(ctx, doubt).String()))
		}
	}
	if len(fresh) > 0 && g.Strict {
		return fmt.Errorf("%s\n--strict makes this an error", strings.Join(fresh, "\n"))
	}
	g.Warnings = append(g.Warnings, fresh...)
	g.logWarnings(fresh)
	return nil
}

// Repeat logs the warnings of a stored result again, with those that the listing has added since, and returns all.
func (g *Graph) Repeat(stored []string) []string {
	for _, doubt := range g.Files.Edges.Warnings {
		if !slices.Contains(stored, doubt.String()) {
			stored = append(stored, doubt.String())
		}
	}
	g.logWarnings(stored)
	return stored
}

func (g *Graph) logWarnings(warnings []string) {
	for _, warning := range warnings {
		if !g.told[warning] {
			g.told[warning] = true
			g.run.Logger.Warn(warning, WarningKey, true)
		}
	}
}

// HexPlace returns where the graph lies if it may have hexadecimal ids that differ only in case, and its first rows have shown none.
func (g *Graph) HexPlace() (place string, suspect bool) {
	if !g.Plan.MayHaveHexTwins() || g.warned[hexcase.Twins("", "").Kind] {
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

// WarnOfRows raises the doubts that take the totals of a whole reading.
func (g *Graph) WarnOfRows(ctx context.Context, nodes int64) error {
	counts := g.run.Job.Earlier.Counts
	doubts := g.Plan.CountLines(nodes, counts[edgefeed.RowsRead]+counts[edgefeed.SkippedRows]+counts[edgefeed.ZeroRows]+counts[edgefeed.FilteredRows])
	storedNodes, allStored := g.Plan.StoredRows()
	read := counts[edgefeed.RowsRead] - storedNodes
	if counts[edgefeed.FilteredRows]+int64(g.PrunedFiles()) > 0 && read+counts[edgefeed.SkippedRows]+counts[edgefeed.ZeroRows] == 0 {
		return g.warnOfNoMatch(ctx, counts[edgefeed.FilteredRows])
	}
	// Parquet's reader counts the rows that it leaves out as read.
	if skipped := counts[edgefeed.SkippedRows]; skipped > 0 && (counts[edgefeed.RowsRead] == 0 || allStored && storedNodes == 0 && read == skipped) {
		doubts = append(doubts, fault.Doubt{Kind: "all skipped", File: g.Plan.Edges[0].File.Path, Cause: fmt.Sprintf(
			"--skip-invalid has left out every row (%d); --source and --target choose other columns", skipped)})
	}
	return g.Warn(ctx, doubts...)
}

// CheckEmpty is for an input that holds nothing, as when the command before us in a pipe has failed.
func (g *Graph) CheckEmpty(ctx context.Context) error {
	if filtered, isAll := g.ruledOut(); isAll {
		return g.warnOfNoMatch(ctx, filtered)
	}
	for _, survey := range slices.Concat(g.Plan.Edges, g.Plan.Nodes) {
		if result := g.run.Replaces(); result != "" && survey.Empty && (g.Plan.IsEmpty() || g.run.Inputs.IsCopy(survey.File.Path)) {
			return fault.New(survey.File.Path, "the input is empty, so whatever wrote it may have failed, and %s is left as it is; delete that first if the graph really has no edges", fault.Printable(result))
		}
	}
	if !g.Plan.IsEmpty() || g.NodeCount > 0 || len(g.Plan.Nodes) > 0 {
		return nil
	}
	return g.Warn(ctx, fault.Doubt{Kind: "empty", File: g.Plan.Edges[0].File.Path,
		Cause: "the input is empty, so whatever wrote it may have failed; a header alone, --nodes or --node-count says that the graph has no edges"})
}

// StillHolds reports whether a stored result of the same inputs and options may stand for this run's.
func (g *Graph) StillHolds(ctx context.Context, stored *resultdir.Committed) (bool, error) {
	var made struct {
		IDType   string `json:"id_type"`
		Warnings []string
	}
	if json.Unmarshal(stored.Summary, &made) != nil {
		return true, nil //nolint:nilerr // adopting the result reports it
	}
	if made.Warnings != nil {
		// What is passed over is no part of the fingerprint, so it may have come or gone since.
		return !g.Strict || len(made.Warnings)+len(g.Files.Edges.Warnings) == 0, nil
	}
	// A summary without warnings is from a release that took more on trust.
	plan, err := input.NewPlan(ctx, g.Files, g.Options)
	if err != nil || plan.IsPlain() && string(plan.IDs) == made.IDType {
		return true, err
	}
	g.run.Notice("%s: an earlier release may have misread this input, so the result is made again", fault.Printable(stored.File.Path))
	return false, nil
}
