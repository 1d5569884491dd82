// Command shuffle measures what the degree count shuffles when a graph is cut
// into so many tasks, and prints it as Markdown. It needs no runner.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/dustin/go-humanize"
	"github.com/spf13/pflag"

	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
	"github.com/switchboard-dynamics/switchboard/internal/source/input"
	"github.com/switchboard-dynamics/switchboard/internal/source/listing"
)

func main() {
	tasks := pflag.IntSlice("tasks", []int{2, 8, 32, 128}, "the numbers of tasks")
	size := pflag.String("memory", humanize.IBytes(kernel.ClusterMemory), "the budget of each task")
	pflag.Parse()
	memory, err := humanize.ParseBytes(*size)
	if err != nil || pflag.NArg() == 0 || slices.Min(*tasks) < 1 {
		fmt.Fprintln(os.Stderr, "usage: shuffle [--tasks 2,8,32,128] [--memory 2GiB] GRAPH...")
		os.Exit(2)
	}
	if err := printTable(context.Background(), os.Stdout, pflag.Args(), *tasks, int64(memory)); err != nil {
		fmt.Fprintln(os.Stderr, "shuffle:", err)
		os.Exit(1)
	}
}

func printTable(ctx context.Context, out io.Writer, graphs []string, tasks []int, memory int64) error {
	fmt.Fprintln(out, "| Graph | Tasks | Bytes | Records | Bytes an edge | Records an edge | Bytes a record | Spills |")
	fmt.Fprintln(out, "|---|---|---|---|---|---|---|---|")
	for _, graph := range graphs {
		files, err := listing.List(ctx, []string{graph}, listing.Options{})
		if err != nil {
			return err
		}
		plan, err := input.NewPlan(ctx, input.Files{Edges: files}, input.Options{})
		if err != nil {
			return err
		}
		for _, n := range tasks {
			s, err := measure(ctx, plan, n, memory)
			if err != nil {
				return err
			}
			if s.edges == 0 {
				return errors.New(graph + " has no edges")
			}
			if s.tasks != n {
				return fmt.Errorf("%s can be cut into only %d tasks of %d; generate it with more --shards", graph, s.tasks, n)
			}
			edges, records, bytes := float64(s.edges), float64(s.records), float64(s.bytes)
			fmt.Fprintf(out, "| %s | %d | %d | %d | %.2f | %.3f | %.1f | %d |\n",
				filepath.Base(graph), n, s.bytes, s.records, bytes/edges, records/edges, bytes/records, s.spills)
		}
	}
	return nil
}
