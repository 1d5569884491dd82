package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/switchboard-dynamics/switchboard/internal/model/generator"
	"github.com/switchboard-dynamics/switchboard/pipelines"
)

func newGenerateCommand(term *terminal) *cobra.Command {
	var network pipelines.Network
	command := &cobra.Command{
		Use:   "generate MODEL --nodes N --output DIR",
		Short: "Write a model network as sharded Parquet",
		Long: `Write a model network as Parquet files with the columns source and target. A
seed gives the same graph on every runner.

Models:
  er           Erdős–Rényi: each edge is there with chance mean-degree/nodes
  exponential  in- and out-degrees k with chance ~ exp(-k/κ), of a given mean
  power-law    in- and out-degrees k ≥ 1 with chance ~ k^-γ exp(-k/κ)
  regular      degree/2 edges in and degree/2 out at every node
  social       a heavy-tailed stand-in for Twitter, with 5 to 10% of nodes balanced

Edge files cannot show isolated nodes: give 'switchboard drivers' --node-count N.`,
		Example: `  switchboard generate er --nodes 100000 --mean-degree 4 --seed 1 -o er
  switchboard generate power-law --nodes 100000 --gamma 2.5 --kappa 100 -o scale-free
  switchboard generate social --nodes 41700000 --edges 1470000000 --planted 1000 -o twitter`,
		Args:      needs(1, "a MODEL: er, exponential, power-law, regular or social"),
		ValidArgs: generator.Names,
	}
	flags := newFlagGroup("Network")
	flags.Int64Var(&network.Nodes, "nodes", 0, "make `N` nodes")
	flags.Float64Var(&network.MeanDegree, "mean-degree", 0, "`K` edges a node (er, exponential, social)")
	flags.Int64Var(&network.Edges, "edges", 0, "`M` edges instead: exactly for social, on average for the others")
	flags.Float64Var(&network.Gamma, "gamma", 0, "the exponent `γ` (power-law)")
	flags.Float64Var(&network.Kappa, "kappa", 0, "the cutoff `κ` (power-law; default none)")
	flags.Int64Var(&network.Degree, "degree", 0, "the even total degree `K` (regular)")
	flags.Int64Var(&network.Planted, "planted", 0, "plant `C` balanced components (social)")
	flags.Int64Var(&network.Seed, "seed", 0, "any integer `S`")
	addChoice(flags, &network.IDs, "ids", generator.Dense, "0 to N-1, any int64, or names",
		generator.Dense, generator.Sparse, generator.Text)
	addChoice(flags, &network.Order, "order", "random", "order of the rows", "random", "source")
	flags.IntVar(&network.Shards, "shards", 0, "write `N` files (default one for every four million edges)")
	common := addCommonFlags(command, term, flags)
	common.output.Lookup("allow-shrink").Hidden = true // no edges are read
	common.finishForGraph()

	command.RunE = func(command *cobra.Command, args []string) error {
		network.Model = args[0]
		params := pipelines.GenerateParams{Network: network}
		params.Output, params.Execution = common.start()
		s, err := pipelines.Generate(command.Context(), params)
		if err != nil {
			return err
		}
		return report(common, s, s.Provenance, []string{
			fmt.Sprintf("%s and %s of the %s model in %s",
				count(s.Nodes, "node"), count(s.Edges, "edge"), network.Model, count(int64(len(s.Parts)), "file")),
		})
	}
	return command
}
