package main

import (
	"errors"
	"math"

	"github.com/spf13/cobra"
	xterm "golang.org/x/term"

	"github.com/switchboard-dynamics/switchboard/internal/base/fault"
	"github.com/switchboard-dynamics/switchboard/pipelines"
)

func newReportCommand(term *terminal) *cobra.Command {
	var params pipelines.ReportParams
	command := &cobra.Command{
		Use:   "report RESULT...",
		Short: "Draw results as one HTML page, or as figures for print",
		Long: `Draw results as one HTML page that needs no network and stays small however
large the graph is.

RESULT is a directory, local, gs:// or s3://, that drivers, nodes, edges,
paths or significance wrote with --output. Results of the same input are shown
together as one run. Given several runs, or a directory that was written with
--keep, the page shows their trend, and the latest in full.

The page goes to standard output unless that is a terminal. --output replaces
an earlier report, but no other file.

--figures writes each plot of the page as SVG and PDF, sized for a journal, and
without --output nothing else. It replaces or removes its own earlier figures,
but none that you have edited, and no other file.`,
		Example: `  switchboard drivers edges.csv -o result && switchboard report result -o report.html
  switchboard report result edge-classes null-models -o report.html
  switchboard report result edge-classes --figures figures
  switchboard report results/2026-* > trend.html`,
		Args: needs(math.MaxInt, "a RESULT: a directory that an analysis wrote with --output"),
	}
	flags := newFlagGroup("Flags")
	flags.StringVarP(&params.File, "output", "o", "", "write the page to `FILE`, local, gs:// or s3://")
	flags.StringVar(&params.Figures, "figures", "", "write each plot as SVG and PDF into `DIR`, local, gs:// or s3://")
	addLogFlags(flags, term)
	flags.AddFlagSet(billingFlags(command).FlagSet)
	command.Flags().AddFlagSet(flags.FlagSet)

	command.RunE = func(command *cobra.Command, args []string) error {
		if params.Figures == "-" || params.Figures == "" && command.Flags().Changed("figures") {
			return errors.New("--figures needs a directory")
		}
		byDefault := params.File == "" && params.Figures == ""
		if byDefault && xterm.IsTerminal(int(term.stdout.Fd())) {
			return errors.New("the page is HTML, not for a terminal; add -o report.html")
		}
		if params.Results = args; byDefault || params.File == "-" {
			params.File, params.Print = "", term.stdout
		}
		term.start()
		params.Logger = term.logger
		err := pipelines.Report(command.Context(), params)
		if err == nil && params.File != "" {
			term.logger.Info("wrote " + fault.Printable(params.File) + "; open it in a browser")
		}
		return err
	}
	return command
}
