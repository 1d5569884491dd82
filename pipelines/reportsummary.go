package pipelines

import (
	"cmp"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/present/report"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
	"github.com/switchboard-dynamics/switchboard/schema"
)

// ReportSummary is the counts of the run that a report shows in full.
type ReportSummary struct {
	FormatVersion int    `json:"format_version"`
	Command       string `json:"command"`
	// Counts are those of the page's headline, and the first of Models.
	schema.Counts
	// Models has the switchboard model before the Liu model, where the run has results of both.
	// Each gathers the groups of all its results, and has Signals in the Liu model too.
	Models []schema.Counts `json:"models"`
	// Runs is how many the trend has.
	Runs     int      `json:"runs"`
	Warnings []string `json:"warnings"`
	// Omissions are sentences on the analyses that did not fit.
	Omissions []string `json:"omissions"`
}

func summariseReport(results []*report.Result, omissions []string) ReportSummary {
	byModel, runs := report.Latest(results)
	summary := ReportSummary{
		FormatVersion: resultdir.FormatVersion, Command: "report", Runs: runs,
		Warnings: []string{}, Omissions: append([]string{}, omissions...),
	}
	for _, ofModel := range byModel {
		summary.Models = append(summary.Models, gatherCounts(ofModel))
		for _, result := range ofModel {
			for _, warning := range result.Warnings {
				if !slices.Contains(summary.Warnings, warning) {
					summary.Warnings = append(summary.Warnings, warning)
				}
			}
		}
	}
	summary.Counts = summary.Models[0]
	return summary
}

// gatherCounts takes the results of one model and graph, each of which adds the groups of its command.
func gatherCounts(results []*report.Result) schema.Counts {
	all := results[0].Counts
	for _, more := range results {
		all.Signals = cmp.Or(all.Signals, more.Signals)
		all.Roles = cmp.Or(all.Roles, more.Roles)
		all.RankOne = cmp.Or(all.RankOne, more.RankOne)
		all.Removals = cmp.Or(all.Removals, more.Removals)
		all.ControlProfile = cmp.Or(all.ControlProfile, more.ControlProfile)
		all.EdgeClasses = cmp.Or(all.EdgeClasses, more.EdgeClasses)
		all.Walks = cmp.Or(all.Walks, more.Walks)
		all.Expected = cmp.Or(all.Expected, more.Expected)
	}
	if all.Model == Liu {
		all.Signals = new(all.Drivers)
	}
	return all
}
