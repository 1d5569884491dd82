package main

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/driverset"
	"github.com/switchboard-dynamics/switchboard/internal/model/dynamics"
	"github.com/switchboard-dynamics/switchboard/internal/store/tablefile"
	"github.com/switchboard-dynamics/switchboard/pipelines"
)

func newVerifyCommand(term *terminal) *cobra.Command {
	var params pipelines.VerifyParams
	command := &cobra.Command{
		Use:   "verify INPUT...",
		Short: "Test whether a set of drivers controls the network",
		Long: fmt.Sprintf(`Build the switchboard dynamics with random switching matrices, and run Kalman's
rank test exactly, over a prime field. Above %s edges, check the theorem's
conditions instead. The exit status is 0 if the drivers control every edge;
otherwise it is 1, and the first %s missing nodes are printed.

With --model liu, test whether they control every node. The proof is a matching
and a cover of equal size, checked by a pass of its own over the edges, and up
to %s nodes the rank test too. The graph must then fit one worker. A set given
by --drivers must itself reach every node. For the default set, verify says how
many further nodes must share its signals.

`, humanize.Comma(dynamics.MostRankEdges), humanize.Comma(driverset.MostNamed), humanize.Comma(dynamics.MostRankNodes)) + inputHelp,
		Example: `  switchboard verify edges.csv
  switchboard verify edges.csv --drivers mine.txt
  switchboard verify genes.graphml --model liu --drivers symbols.txt --labels
  switchboard verify shards/ --drivers result --json`,
		Args: needsInput,
	}
	own := dynamicsFlags(&params.Drivers, &params.Seed)
	own.AddFlagSet(inputFlags(&params.Input).FlagSet)
	common := addCommonFlags(command, term, own)
	common.keepOutputFlags("json", "labels")
	common.output.Lookup("labels").Usage = "print labels in place of ids, and take a driver for a label first"
	common.addModel(&params.Model)
	common.finish()

	command.RunE = func(command *cobra.Command, args []string) error {
		if err := refuseEmpty(command, "drivers"); err != nil {
			return err
		}
		params.Input.Paths, params.Input.Stdin = args, term.stdin
		params.Labels = common.out.Labels
		_, params.Execution = common.start()
		s, err := pipelines.Verify(command.Context(), params)
		if err != nil {
			return err
		}
		missing := slices.Clone(s.Missing)
		for i := 0; i < len(s.MissingLabels) && params.Labels; i++ {
			missing[i] = cmp.Or(s.MissingLabels[i], missing[i])
		}
		if !common.json {
			_, err = fmt.Fprint(term.stdout, describeVerdict(s, missing))
		}
		err = errors.Join(err, report(common, s, s.Provenance, describeCheck(s)))
		switch { // whatever became of the output, a closed pipe included
		case s.Controllable:
			return err
		case s.DriversModel != "":
			return fmt.Errorf("the drivers are a result of the %s model, and do not control the network in the %s model; "+
				"--model %[1]s checks them in their own", s.DriversModel, s.Model)
		}
		return fmt.Errorf("the drivers do not control the network; they lack %s", driverset.List(missing, s.MissingCount))
	}
	return command
}

// dynamicsFlags are those that verify and steer share.
func dynamicsFlags(drivers *string, seed *int64) flagGroup {
	flags := newFlagGroup("Dynamics and input")
	flags.StringVar(drivers, "drivers", "",
		"`FILE` with an id or label a line, - or a result directory (default the set that 'drivers' finds)")
	flags.Int64Var(seed, "seed", 0, "any integer `S`, which fixes all that is random")
	return flags
}

func describeCheck(s *pipelines.VerifySummary) []string {
	fewest := humanize.Comma(s.MinimumDrivers)
	if s.Certificate != nil && s.MinimumActuated > s.MinimumDrivers {
		fewest = count(s.MinimumDrivers, "signal") + " at " + count(s.MinimumActuated, "node")
	}
	lines := []string{
		fmt.Sprintf("checked %s on %s; the fewest that can do is %s", count(s.Drivers, "driver"), count(s.Edges, "edge"), fewest),
	}
	if s.Certificate != nil {
		return append(lines, fmt.Sprintf("  proof    a matching of %s and a cover of as many ends, among %s",
			count(s.Matching, "edge"), count(s.Nodes, "node")))
	}
	if !s.Controllable {
		lines = append(lines, fmt.Sprintf("  missing  drivers for %s and %s",
			count(s.MissingDivergent, "divergent node"), count(s.MissingComponents, "balanced component")))
	}
	return lines
}

func describeVerdict(s *pipelines.VerifySummary, missing []string) string {
	var text strings.Builder
	if !s.Controllable {
		text.WriteString("not ")
	}
	states, method := s.Edges, "the theorem's conditions"
	if s.Model == pipelines.Liu {
		states, method = s.Nodes, "a matching and a cover"
	}
	if s.Rank != nil {
		fmt.Fprintf(&text, "controllable: rank %d of %d\n", *s.Rank, states)
	} else {
		fmt.Fprintf(&text, "controllable: by %s\n", method)
	}
	if s.Certificate != nil && s.SharingNodes > 0 {
		fmt.Fprintf(&text, "provided that the drivers' signals are shared with %s, on cycles that they do not reach\n",
			count(s.SharingNodes, "further node"))
	}
	for _, node := range missing {
		fmt.Fprintf(&text, "missing\t%s\n", tablefile.EscapeLine(node))
	}
	return text.String()
}
