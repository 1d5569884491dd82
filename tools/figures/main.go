// Command figures draws the paper's Figures 2, 3 and 4 from runs of our own.
//
//	go run ./tools/figures [flags] [FIGURE...]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"runtime"

	"gonum.org/v1/plot"

	"github.com/switchboard-dynamics/switchboard/internal/model/simulation"
	"github.com/switchboard-dynamics/switchboard/internal/model/theory"
)

type settings struct {
	output, networks string
	nodes            int64
	trials           simulation.Trials
}

var figures = map[string]struct {
	file   string
	panels func(context.Context, settings) ([]*plot.Plot, error)
}{
	"2": {"models.png", modelPanels},
	"3": {"correlation.png", correlationPanels},
	"4": {"edge-classes.png", edgeClassPanels},
}

func main() {
	s := settings{trials: simulation.Trials{Threads: runtime.GOMAXPROCS(0)}}
	flag.StringVar(&s.output, "output", "docs/figures", "write the images to `DIR`")
	flag.StringVar(&s.networks, "networks", "../shared/networks/table1",
		"`DIR` of real networks for Figure 4, named like 01-ownership.tsv.gz")
	flag.Int64Var(&s.nodes, "nodes", 100_000, "nodes in each model network")
	flag.IntVar(&s.trials.Count, "trials", 20, "networks for each point")
	flag.Int64Var(&s.trials.Seed, "seed", 0, "seed of the first trial")
	flag.Parse()
	numbers := flag.Args()
	if len(numbers) == 0 {
		numbers = []string{"2", "3", "4"}
	}
	log.SetOutput(os.Stderr) // importing Beam redirects it
	log.SetFlags(0)
	for _, number := range numbers {
		if err := redraw(context.Background(), s, number); errors.Is(err, errNoNetworks) {
			log.Printf("Figure %s: skipped: %v", number, err)
		} else if err != nil {
			log.Fatalf("Figure %s: %v", number, err)
		}
	}
}

func redraw(ctx context.Context, s settings, number string) error {
	figure, known := figures[number]
	if !known {
		return errors.New("choose from 2, 3 and 4")
	}
	if err := errors.Join(s.trials.Check(), os.MkdirAll(s.output, 0o755)); err != nil {
		return err
	}
	panels, err := figure.panels(ctx, s)
	if err != nil {
		return err
	}
	path := filepath.Join(s.output, figure.file)
	if err := save(path, panels); err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	log.Printf("Figure %s: wrote %s", number, path)
	return nil
}

func (s settings) network(params theory.Params) (simulation.Network, error) {
	params.Nodes = &s.nodes
	return simulation.NewNetwork(params)
}
