package main

import (
	"context"
	"encoding/csv"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/switchboard-dynamics/switchboard/internal/model/generator"
	"github.com/switchboard-dynamics/switchboard/internal/model/simulation"
	"github.com/switchboard-dynamics/switchboard/internal/model/theory"
)

const seriesHelp = `A parameter takes a number, a list such as 1,2,4 or a range FIRST:LAST:STEP, and
every combination is run. The same seed gives the same table.`

func newSweepCommand(term *terminal) *cobra.Command {
	return experiment[simulation.Comparison]{
		run: func(ctx context.Context, network simulation.Network, trials simulation.Trials) ([]simulation.Comparison, error) {
			comparison, err := simulation.Compare(ctx, network, trials)
			return []simulation.Comparison{comparison}, err
		},
		columns: []string{"driver_fraction", "simulated", "standard_deviation", "difference"},
		cells: func(c simulation.Comparison) []float64 {
			return []float64{c.Formula, c.Mean, c.Deviation, c.Difference}
		},
		conclude: func(rows []simulation.Comparison) string {
			var largest float64
			for _, row := range rows {
				largest = max(largest, math.Abs(row.Difference))
			}
			return fmt.Sprintf("simulation and formula differ by at most %.2g", largest)
		},
	}.attach(term, &cobra.Command{
		Use:   "sweep MODEL",
		Short: "Set simulation beside the formula",
		Long: `Draw model networks, count their drivers exactly, and print as CSV the formula's
driver_fraction beside the simulated one.

` + seriesHelp,
		Example: `  switchboard theory sweep er --mean-degree 0.5:10:0.5
  switchboard theory sweep power-law --gamma 2:4:0.25 --kappa 10,100 --json
  switchboard theory sweep regular --degree 2 --nodes 10,100,1000 --trials 1000`,
	})
}

func newCorrelationCommand(term *terminal) *cobra.Command {
	command := experiment[simulation.Correlated]{
		check:   simulation.Network.CheckSwappable,
		run:     simulation.Correlate,
		columns: []string{"correlation", "simulated", "standard_deviation"},
		cells:   func(c simulation.Correlated) []float64 { return []float64{c.Correlation, c.Mean, c.Deviation} },
		conclude: func(rows []simulation.Correlated) string {
			least, most := rows[0], rows[0]
			for _, row := range rows {
				if row.Correlation < least.Correlation {
					least = row
				} else if row.Correlation > most.Correlation {
					most = row
				}
			}
			return fmt.Sprintf("the driver fraction is %.3g at a correlation of %.3f, and %.3g at %.3f",
				least.Mean, least.Correlation, most.Mean, most.Correlation)
		},
	}.attach(term, &cobra.Command{
		Use:   "correlation MODEL",
		Short: "Simulate how the correlation of in- and out-degrees changes the fraction",
		Long: `Draw er, exponential or power-law networks, and swap out-degrees between nodes to
lower, and then to raise, their correlation with the in-degrees. Print as CSV the
simulated driver fraction at every 0.01 of correlation.

` + seriesHelp,
		Example: `  switchboard theory correlation er --mean-degree 2,4
  switchboard theory correlation power-law --gamma 2.5 --kappa 100 --trials 20`,
	})
	command.ValidArgs = slices.DeleteFunc(slices.Clone(theory.Models), func(model string) bool { return model == generator.Regular })
	return command
}

// experiment is a subcommand that simulates every combination of parameters and prints a table.
type experiment[Row simulation.Comparison | simulation.Correlated] struct {
	check    func(simulation.Network) error // may be nil
	run      func(context.Context, simulation.Network, simulation.Trials) ([]Row, error)
	columns  []string // after those of the parameters
	cells    func(Row) []float64
	conclude func([]Row) string
}

func (e experiment[Row]) attach(term *terminal, command *cobra.Command) *cobra.Command {
	const paperNodes = 100_000
	flags := addTheoryFlags(command, term, "print JSON instead of CSV")
	flags.nodes = series[int64]{paperNodes}
	nodes := command.Flags().Lookup("nodes")
	nodes.Usage, nodes.DefValue = "`N` nodes in each network", flags.nodes.String()
	var trials simulation.Trials
	command.Flags().IntVar(&trials.Count, "trials", 5, "average over `N` networks")
	command.Flags().Int64Var(&trials.Seed, "seed", 0, "any integer `S`; the trials take S, S+1 and so on")
	command.Flags().IntVar(&trials.Threads, "threads", 0, "run `N` trials at once (default every core)")

	command.RunE = func(command *cobra.Command, args []string) error {
		if trials.Threads == 0 {
			trials.Threads = runtime.GOMAXPROCS(0)
		}
		grid, err := flags.grid(args[0])
		if err != nil {
			return err
		}
		networks, err := e.plan(grid, trials)
		if err != nil {
			return err
		}
		term.start()
		var rows []Row
		table := [][]string{slices.Concat(parameterColumns, e.columns)}
		for i, network := range networks {
			term.logger.Info(fmt.Sprintf("simulating %s (%d of %d)", describeNetwork(grid[i]), i+1, len(grid)))
			more, err := e.run(command.Context(), network, trials)
			if err != nil {
				return err
			}
			for _, row := range more {
				rows = append(rows, row)
				table = append(table, record(grid[i], e.cells(row)))
			}
		}
		if flags.json {
			err = printJSON(term, struct {
				Trials int   `json:"trials"`
				Seed   int64 `json:"seed"`
				Rows   []Row `json:"rows"`
			}{trials.Count, trials.Seed, rows})
		} else {
			err = csv.NewWriter(term.stdout).WriteAll(table)
		}
		if err == nil {
			term.logger.Info(e.conclude(rows))
		}
		return err
	}
	return command
}

// plan finds wrong parameters before anything runs.
func (e experiment[Row]) plan(grid []theory.Params, trials simulation.Trials) (networks []simulation.Network, err error) {
	for _, params := range grid {
		network, err := simulation.NewNetwork(params)
		if err == nil && e.check != nil {
			err = e.check(network)
		}
		if err != nil {
			return nil, err
		}
		networks = append(networks, network)
	}
	return networks, trials.Check()
}

var parameterColumns = []string{"model", "mean_degree", "gamma", "kappa", "degree", "nodes"}

// record has an empty field for each parameter that the model lacks.
func record(p theory.Params, cells []float64) []string {
	whole := func(value int64) string { return strconv.FormatInt(value, 10) }
	fields := []string{
		p.Model, optional(p.MeanDegree, formatNumber), optional(p.Gamma, formatNumber), optional(p.Kappa, formatNumber),
		optional(p.Degree, whole), optional(p.Nodes, whole),
	}
	for _, cell := range cells {
		fields = append(fields, formatNumber(cell))
	}
	return fields
}

func optional[T int64 | float64](value *T, format func(T) string) string {
	if value == nil {
		return ""
	}
	return format(*value)
}
