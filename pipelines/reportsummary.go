package pipelines

import (
	"encoding/json"
	"slices"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/present/report"
	"github.com/switchboard-dynamics/switchboard/internal/store/resultdir"
)

// ReportSummary is the counts of the run that a report shows in full.
type ReportSummary struct {
	FormatVersion int    `json:"format_version"`
	Command       string `json:"command"`
	// ModelCounts are those of the page's headline, and the first of Models.
	ModelCounts
	// Models has the switchboard model before the Liu model, where the run has results of both.
	Models []ModelCounts `json:"models"`
	// Runs is how many the trend has.
	Runs     int      `json:"runs"`
	Warnings []string `json:"warnings"`
	// Omissions are sentences on the analyses that did not fit.
	Omissions []string `json:"omissions"`
}

// ModelCounts gathers what the analyses of one model have counted, under the keys of their own summaries.
// A group is nil if the run has no result that tells it.
type ModelCounts struct {
	Model              string  `json:"model"`
	Nodes              int64   `json:"nodes"`
	Edges              int64   `json:"edges"`
	Divergent          int64   `json:"divergent"`
	Convergent         int64   `json:"convergent"`
	Balanced           int64   `json:"balanced"`
	Isolated           int64   `json:"isolated"`
	BalancedComponents int64   `json:"balanced_components"`
	Drivers            int64   `json:"drivers"`
	DriverFraction     float64 `json:"driver_fraction"`
	// Signals is one for each driver in the Liu model.
	Signals *int64 `json:"signals,omitempty"`

	CriticalNodes     *int64 `json:"critical_nodes,omitempty"`
	IntermittentNodes *int64 `json:"intermittent_nodes,omitempty"`
	RedundantNodes    *int64 `json:"redundant_nodes,omitempty"`
	*RankOne
	*Removals
	*ControlProfile

	Critical      *int64 `json:"critical,omitempty"`
	Ordinary      *int64 `json:"ordinary,omitempty"`
	Distinguished *int64 `json:"distinguished,omitempty"`
	Redundant     *int64 `json:"redundant,omitempty"`

	OpenWalks   *int64 `json:"open_walks,omitempty"`
	ClosedWalks *int64 `json:"closed_walks,omitempty"`

	*Expected
}

func summariseReport(results []*report.Result, omissions []string) (ReportSummary, error) {
	byModel, runs := report.Latest(results)
	summary := ReportSummary{
		FormatVersion: resultdir.FormatVersion, Command: "report", Runs: runs, Warnings: []string{}, Omissions: append([]string{}, omissions...),
	}
	for _, ofModel := range byModel {
		var counts ModelCounts
		for _, result := range ofModel {
			if err := json.Unmarshal(result.Stored, &counts); err != nil { // each adds its own keys
				return summary, fault.New(result.Name, "the summary is damaged: %v", err)
			}
			for _, warning := range result.Warnings {
				if !slices.Contains(summary.Warnings, warning) {
					summary.Warnings = append(summary.Warnings, warning)
				}
			}
		}
		if counts.Model == Liu {
			counts.Signals = new(counts.Drivers)
		}
		summary.Models = append(summary.Models, counts)
	}
	summary.ModelCounts = summary.Models[0]
	return summary, nil
}
