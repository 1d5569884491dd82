package pipelines

import (
	"context"
	"io"
	"log/slog"
	"slices"

	"github.com/dustin/go-humanize/english"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/internal/present/figure"
	"github.com/switchboard-dynamics/switchboard/internal/present/report"
)

// ReportParams configure [Report]. One of File and Print is required, unless Figures is set.
type ReportParams struct {
	// Results are result directories of drivers, nodes, edges, paths or significance, local, gs:// or s3://.
	Results []string
	// File is where the page goes, local, gs:// or s3://. It appears whole or not at
	// all. It may replace an earlier report or an empty file, but nothing else.
	File string
	// Print receives the page.
	Print io.Writer
	// Figures is a directory, local, gs:// or s3://, for each plot of the page as SVG and PDF.
	// Earlier figures there are replaced or removed, unless they were edited. No other file is touched.
	Figures string
	// Logger, if set, hears how many figures were written, and at warning level what they could not show.
	Logger *slog.Logger
	// Billing is for buckets that charge those who use them.
	Billing Billing
}

// Report draws results as one HTML page that needs no network, as figures for print, or both.
// Results of the same input by different commands or models are shown together as one run.
// Given several runs, or a directory that keeps several, the page shows their trend, and the latest in full.
//
// It reads only the summaries, and launches no job.
func Report(ctx context.Context, params ReportParams) error {
	ctx = params.Billing.in(ctx)
	if len(params.Results) == 0 || slices.Contains(params.Results, "") {
		return badParams("a result directory is needed")
	}
	if err := params.checkOutputs(); err != nil {
		return err
	}
	var results []*report.Result
	for _, given := range params.Results {
		held, err := report.Open(ctx, given)
		if err != nil {
			return err
		}
		results = append(results, held...)
	}
	return params.present(ctx, results)
}

func (p ReportParams) checkOutputs() error {
	switch hasPage := p.File != "" || p.Print != nil; {
	case p.File != "" && p.Print != nil, !hasPage && p.Figures == "":
		return badParams("a report is either printed or written to a file")
	case p.File != "" && p.Figures != "" && report.IsFigurePath(p.Figures, p.File):
		return badParams("the page and the figures cannot both go to %s", fault.Printable(p.File))
	}
	return nil
}

// present writes the page and the figures, or neither if it may not write one of them.
func (p ReportParams) present(ctx context.Context, results []*report.Result, omissions ...string) error {
	if p.File != "" && p.Figures != "" {
		if err := report.CheckPage(ctx, p.File, report.Inputs(results)); err != nil {
			return err
		}
	}
	if p.Figures != "" {
		if err := p.saveFigures(ctx, results); err != nil || p.File == "" && p.Print == nil {
			return err
		}
	}
	page, err := report.Render(results, omissions...)
	if err != nil {
		return err
	}
	if p.Print != nil {
		_, err = p.Print.Write(page)
		return err
	}
	return report.Save(ctx, p.File, page, results)
}

func (p ReportParams) saveFigures(ctx context.Context, results []*report.Result) error {
	files, notices, err := report.Figures(results)
	if err == nil {
		err = report.SaveFigures(ctx, p.Figures, files, results)
	}
	if err != nil || p.Logger == nil {
		return err
	}
	for _, notice := range notices {
		p.Logger.Warn(notice)
	}
	if len(files) == 0 {
		p.Logger.Warn("the network is empty, so there is no figure to write")
		return nil
	}
	figures := english.Plural(len(files)/len(figure.Formats), "figure", "")
	p.Logger.Info("wrote " + figures + " to " + fault.Printable(p.Figures) + ", as SVG and PDF")
	return nil
}
