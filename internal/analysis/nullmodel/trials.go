package nullmodel

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/switchboard-dynamics/switchboard/internal/analysis/adjacency"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/degree"
	"github.com/switchboard-dynamics/switchboard/internal/analysis/liu"
	"github.com/switchboard-dynamics/switchboard/internal/base/block"
	"github.com/switchboard-dynamics/switchboard/internal/base/ids"
	"github.com/switchboard-dynamics/switchboard/internal/base/parallel"
	"github.com/switchboard-dynamics/switchboard/internal/engine/kernel"
)

// Outcomes are what randomised graphs showed.
type Outcomes struct{}

var outcomesKind = block.Declare[Outcomes]()

// Outcome is their record. Graphs are numbered through the models in turn.
type Outcome struct {
	Graph, Drivers uint64
	// Inputs is the number of control paths that need a signal of their own.
	Inputs uint64
}

// Encode implements block.Record.
func (o Outcome) Encode(to *block.Encoder[uint64]) {
	to.Uint(o.Graph)
	to.Uint(o.Drivers)
	to.Uint(o.Inputs)
}

// Decode implements block.Record.
func (Outcome) Decode(from *block.Decoder[uint64]) Outcome {
	return Outcome{from.Uint(), from.Uint(), from.Uint()}
}

// Share is the graphs that one worker makes.
type Share struct{ First, End int }

// Shares deals the graphs of so many trials of each model.
func Shares(trials, workers int) (shares []Share) {
	graphs := trials * len(Names)
	workers = min(workers, graphs)
	for i := range workers {
		shares = append(shares, Share{i * graphs / workers, (i + 1) * graphs / workers})
	}
	return shares
}

// Results are what the trials of one model showed, in order, so that sums round alike on every runner.
type Results struct{ Drivers, Inputs []int64 }

// ResultsIn sorts Outcomes by model. There are none without trials.
func ResultsIn(blocks [][]byte, trials int) ([]Results, error) {
	byGraph := func(a, b Outcome) int { return cmp.Compare(a.Graph, b.Graph) }
	outcomes := slices.SortedFunc(block.Records[uint64, Outcome](blocks, outcomesKind), byGraph)
	if len(outcomes) != trials*len(Names) {
		return nil, fmt.Errorf("the runner lost or doubled data: %d trials of each null model gave %d outcomes", trials, len(outcomes))
	}
	results := make([]Results, min(len(outcomes), len(Names)))
	for i, outcome := range outcomes {
		r := &results[i%len(Names)]
		r.Drivers, r.Inputs = append(r.Drivers, int64(outcome.Drivers)), append(r.Inputs, int64(outcome.Inputs))
	}
	return results, nil
}

// Need is the memory of one graph.
var Need = adjacency.Need{What: "a randomised trial", PerEdge: 4, PerNode: 48}

// ChooseTrials returns the number that was asked for, if a graph fits in memory, or a default with perhaps a notice.
func ChooseTrials(asked *int, nodes, edges, memory int64) (trials int, notice string, err error) {
	const usual, slowFrom = 100, 2e9
	switch tooLarge := Need.Check(nodes, edges, 0, memory); {
	case asked != nil && *asked == 0:
		return 0, "", nil
	case asked != nil:
		return *asked, "", tooLarge
	case tooLarge != nil:
		return 0, fmt.Sprintf("no trials are run: %v", tooLarge), nil
	case float64(edges)*usual > slowFrom:
		notice = fmt.Sprintf("making %d randomised graphs of %s edges takes a while; --trials 0 gives the expectations alone",
			usual*len(Names), humanize.Comma(edges))
	}
	return usual, notice, nil
}

// Run makes and solves graphs. Each depends only on the seed and its number.
type Run struct {
	kernel.WithBroadcast[kernel.Tasks[Share], degree.Histogram, Outcomes]
	Liu  bool
	Seed int64
	// Unnamed is the isolated nodes that the histogram lacks.
	Unnamed int64
}

// Start returns the kernel for one bundle.
func (r Run) Start(step *kernel.Step, broadcast [][]byte) kernel.Accumulator {
	histogram := Histogram(degree.CellsIn(broadcast)).WithIsolated(r.Unnamed)
	nodes, edges := histogram.Size()
	atOnce := step.Memory / max(1, Need.Bytes(int64(nodes), int64(edges)))
	return kernel.EachTask(func(ctx context.Context, mine Share) error {
		samplers := make([]*sampler, min(int64(step.Threads), atOnce))
		out := block.NewRouters[uint64](len(samplers), outcomesKind, step.RouteHere(0))
		defer out.Flush()
		return parallel.Each(ctx, mine.End-mine.First, len(samplers), func(ctx context.Context, thread, i int) error {
			if samplers[thread] == nil {
				samplers[thread] = newSampler(histogram)
			}
			outcome := Outcome{Graph: uint64(mine.First + i)}
			random := rand.New(rand.NewPCG(ids.Mix(uint64(r.Seed)), ids.Mix(outcome.Graph+1)))
			g := samplers[thread].sample(Model((mine.First+i)%len(Names)), random)
			err := r.solve(ctx, g, &outcome)
			outcome.Encode(out[thread].In(0))
			step.Watch.Advance(int64(len(g.Targets)), 1)
			return err
		})
	})
}

func (r Run) solve(ctx context.Context, g *adjacency.Graph, outcome *Outcome) error {
	if !r.Liu {
		drivers, err := adjacency.Drivers(ctx, g)
		for _, driver := range drivers {
			outcome.Drivers++
			outcome.Inputs += uint64(max(1, g.Surplus(driver)))
		}
		return err
	}
	m, err := liu.Maximum(ctx, g)
	if err == nil {
		outcome.Drivers = uint64(len(m.Drivers(false)))
		outcome.Inputs = outcome.Drivers
	}
	return err
}
